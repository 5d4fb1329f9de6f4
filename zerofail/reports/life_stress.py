"""Life against one stress, from the conditions tested down to those of use."""

import numpy as np

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.predict import setting_phrase
from zerofail.reports.drawing import GREY, Plot, band, drawn, scale
from zerofail.reports.tables import Table, timed

FRACTIONS = {"B10": 0.1, "Median": 0.5}
_LEVELS, _MOST_DOTS = 12, 1500


def settings_along(table: LifeTable, use: dict[str, float], name: str) -> list[dict[str, float]]:
    ends = np.append(table.covariates[:, table.names.index(name)], use[name])
    return [use | {name: level} for level in np.linspace(ends.min(), ends.max(), _LEVELS).tolist()]


def life_stress_plot(
    plots: list[Plot],
    table: LifeTable,
    use: dict[str, float],
    name: str,
    bands: list[Floats],
    caption: str,
    unit: str | None,
    lives: str = "Failures",
) -> None:
    """`bands` has the lower, middle and upper life of each of FRACTIONS, along the settings."""
    levels = np.array([each[name] for each in settings_along(table, use, name)])
    tested = table.covariates[:, table.names.index(name)]
    if len(use) > 1:
        caption += (
            " Other covariates are as in the answer for the lines, and as tested for the points."
        )
    with drawn(plots, f"Life against {name}", caption, height=3.2) as (axes,):
        for style, (text, lines) in enumerate(zip(FRACTIONS, bands, strict=True)):
            band(axes, levels, np.clip(lines, 1e-150, 1e150), style, text)
        for marker, face, text, chosen in (
            ("o", "black", lives, table.failed),
            ("^", "white", "Survivors", ~table.failed),
        ):
            if len(rows := np.flatnonzero(chosen)[:: chosen.sum() // _MOST_DOTS + 1]):
                axes.plot(
                    tested[rows],
                    table.times[rows],
                    marker,
                    color="black",
                    markerfacecolor=face,
                    markersize=3.5,
                    label=text,
                )
        axes.axvline(use[name], color=GREY, linestyle=":", label="The answer's level")
        scale(axes, "x", name)
        scale(axes, "y", timed("Life", unit), "log")
        axes.legend()


def factor_table(
    use: dict[str, float], tested: list[dict[str, float]], factors: dict[str, list[str]]
) -> Table:
    """`factors` has a column for each distribution."""
    lines = [
        [*map(wording.exact, condition.values()), *own]
        for condition, *own in zip(tested, *factors.values(), strict=True)
    ]
    return Table(f"Acceleration factors, to life{setting_phrase(use)}", [*use, *factors], lines)
