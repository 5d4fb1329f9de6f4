"""Several sets of lives on one probability paper: the levels of an accelerated test, or modes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from zerofail.arrays import Floats
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.distributions import title_of
from zerofail.lifemodels.predict import named, setting_phrase
from zerofail.reports import paper
from zerofail.reports.drawing import COLOURS, GREY, LINES, Plot, drawn, name_label, scale
from zerofail.reports.tables import timed

MOST_SETS = 9
_MARKERS, _COLOURS = "os^Dv<>Ph", (*COLOURS, GREY)
# From times to reliabilities.
Reliability = Callable[[Floats], Floats]


class LifeSet(NamedTuple):
    name: str
    table: LifeTable | None
    """None for the conditions of use, at which nothing ran."""
    reliability: Reliability


def stress_levels(
    table: LifeTable, use: Floats, at: Callable[[Floats], Reliability]
) -> list[LifeSet]:
    """Empty unless the units ran at a few conditions."""
    conditions = list(table.conditions()) if table.names else []
    if not 1 < len(conditions) <= MOST_SETS:
        return []

    def name(setting: Floats) -> str:
        return setting_phrase(named(table.names, setting)).removeprefix(" with ")

    found = [LifeSet(name(each), table.at(each), at(each)) for each in conditions]
    return [*found, LifeSet(f"Answer: {name(use)}", None, at(use))]


def sets_plot(
    plots: list[Plot], title: str, distribution: str, sets: Sequence[LifeSet], unit: str | None
) -> None:
    dots = {
        index: paper.points(each.table, distribution)
        for index, each in enumerate(sets)
        if each.table and each.table.failures
    }
    if not dots:
        return
    times, heights = (np.concatenate(each) for each in zip(*dots.values(), strict=True))
    middle = np.median(heights)
    wide = np.geomspace(times.min() / 2, times.max() * 1e6, 400)
    last = 1.5 * times.max()
    for each in sets:
        if each.table is None:  # The axis must run far enough to show its line.
            line_heights = paper.heights(distribution, each.reliability(wide))
            last = max(last, wide[np.argmin(abs(line_heights - max(middle, -1)))])
    span = np.geomspace(times.min() / 1.5, last, 60)
    caption = f"On {title_of(distribution)} paper. Each set of points should follow its own line."
    with drawn(plots, title, caption, height=3.8) as (axes,):
        for index, each in enumerate(sets):
            reliabilities = each.reliability(span)
            is_shown = (reliabilities > 1e-5) & (reliabilities < 1 - 1e-12)
            colour = _COLOURS[index % len(_COLOURS)] if each.table else "black"
            line = span[is_shown], paper.heights(distribution, reliabilities[is_shown])
            label = f" {name_label(each.name)}"
            axes.plot(
                *line,
                "-" if each.table else "--",
                color=colour,
                label="" if index in dots else label,
            )
            if index in dots:
                axes.plot(*dots[index], _MARKERS[index], color=colour, markersize=3.5, label=label)
        paper.rule(axes, distribution, np.append(heights, paper.heights(distribution, [0.9])))
        scale(axes, "x", timed("Time", unit), "log")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def hazard_plot(
    plots: list[Plot], times: Floats, cumulative: dict[str, Floats], where: str, unit: str | None
) -> None:
    """From cumulative hazards at closely spaced times."""
    hazards = {name: np.gradient(own, times) for name, own in cumulative.items()}
    hazards = {
        name: np.where(own > 1e-200, own, np.nan)
        for name, own in hazards.items()
        if (own > 1e-200).any()
    }
    if not hazards:
        return
    caption = (
        "The rate at which working units fail. Falling means early failures, and rising means "
        "wear-out."
    )
    with drawn(plots, f"Hazard{where}", caption, height=2.3) as (axes,):
        for style, (name, own) in enumerate(hazards.items()):
            axes.plot(
                times[1:-1], own[1:-1], LINES[style % 4], color=COLOURS[style % 4], label=name
            )
        highest = max(np.nanmax(each) for each in hazards.values())
        lowest = max(min(np.nanmin(each) for each in hazards.values()), highest / 1e5)
        axes.set_ylim(lowest / 1.5, highest * 1.5)
        scale(axes, "x", timed("Time", unit), "log")
        scale(axes, "y", f"Failures / {unit or 'time'}", "log")
        axes.legend()
