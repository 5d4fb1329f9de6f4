"""The report of a system-reliability job."""

from collections.abc import Iterator

import numpy as np

from zerofail import wording
from zerofail.analyses.analysis import Fit
from zerofail.analyses.system.request import SystemRequest
from zerofail.analyses.system.result import ElementEstimate, SystemResult
from zerofail.analyses.system.stored import restored, setting_of
from zerofail.lifemodels.predict import setting_phrase
from zerofail.reports import drawing, tables
from zerofail.reports.drawing import BLUE, GREY, ORANGE, Plot, drawn, name_label, scale
from zerofail.reports.jobs import job_report
from zerofail.reports.page import Report
from zerofail.reports.tables import interval, timed

_TREE_LINES, _MOST_PARENTS, _MOST_LEAVES = 40, 6, 12
_ASSUMPTIONS = (
    "Children fail independently, and the tree holds every way in which a parent can fail. Hazards "
    "are constant within each interval of the grid, and nothing is predicted beyond it. Where a "
    "part has no prior, lower bounds allow for a failure that its test was too small to see."
)


def system_report(request: SystemRequest, fit: Fit[SystemResult]) -> Report:
    result, plots = _without_empty_standalones(request, fit.result), list[Plot]()
    top, unit = result.elements[0], result.time_unit
    place = [point.time for point in top.curves[0].points].index(result.ranking_time)
    when = f"at {wording.with_unit(wording.brief(result.ranking_time), unit)}"
    when += setting_phrase(top.curves[0].covariates)
    rows = [
        [
            each.name,
            f"{each.units:,}",
            f"{each.failures:,}",
            interval(each.curves[0].points[place].reliability, wording.RELIABILITY),
            "" if each.band_narrowing is None else f"{each.band_narrowing:.0%}",
        ]
        for each in result.elements
    ]
    columns = [
        "Element",
        "Units",
        "Failures",
        "Reliability of one copy",
        "Band narrowed by children",
    ]
    curves = {
        "All evidence": top.curves,
        "Children alone": top.aggregated_curves,
        "Own data and prior alone": top.standalone_curves,
    }
    coefficients = [
        [each.name, name, interval(value)]
        for each in result.elements
        for name, value in each.coefficients.items()
    ]
    parts = [
        tables.Table(f"Elements {when}", columns, rows),
        *tables.curve_tables(
            f" of '{top.name}'",
            {name: each for name, each in curves.items() if each},
            unit,
            "past the grid",
        ),
    ]
    if len(result.leaf_ranking) > 1:
        shares = [
            [each.name, f"{each.unreliability_share:.0%}", f"{each.uncertainty_share:.0%}"]
            for each in result.leaf_ranking
        ]
        parts.append(
            tables.cut("Each part's share", ["Part", "Of unreliability", "Of uncertainty"], shares)
        )
    if coefficients:
        headings = ["Element", "Covariate", "Change in ln hazard per unit"]
        parts.append(tables.cut("Covariates", headings, coefficients))

    _curves(plots, result)
    _tree(plots, result)
    if len(result.leaf_ranking) > 1:
        _ranking(plots, result, when)
    hierarchy = restored(fit)
    setting = setting_of(fit, top.curves[0].covariates)
    traced = {
        f"Reliability: {each.name}": np.exp(
            -hierarchy.cumulative_hazards(
                each.name, setting, np.array([result.ranking_time])
            ).cautious[:, 0]
        )
        for each in result.elements[:4]
    }
    return job_report("System reliability", result, parts, plots, _ASSUMPTIONS, traced)


def _without_empty_standalones(request: SystemRequest, result: SystemResult) -> SystemResult:
    """A parent with neither data nor a prior has nothing to say by itself."""
    with_priors, waiting = set(), [request.system]
    while waiting:
        element = waiting.pop()
        waiting += element.children or []
        if element.prior:
            with_priors.add(element.name)
    elements = [
        each
        if each.units or each.name in with_priors
        else each.model_copy(update={"standalone_curves": None})
        for each in result.elements
    ]
    return result.model_copy(update={"elements": elements})


def _outline(
    elements: dict[str, ElementEstimate], name: str, depth: int = 0
) -> Iterator[tuple[ElementEstimate, int]]:
    yield elements[name], depth
    for child in elements[name].children:
        yield from _outline(elements, child, depth + 1)


def _role(element: ElementEstimate) -> str:
    words = {
        "series": "all must work",
        "parallel": "any one suffices",
        "k_of_n": f"{element.k} must work",
    }
    words["paths"] = name_label("any of " + ", ".join(map("+".join, element.paths or [])))
    return f"   ({words[element.structure]})" if element.structure else ""


def _tree(plots: list[Plot], result: SystemResult) -> None:
    lines = list(_outline({each.name: each for each in result.elements}, result.elements[0].name))
    for start in range(0, len(lines), _TREE_LINES):
        part = lines[start : start + _TREE_LINES]
        with drawn(
            plots,
            "The tree",
            "A filled mark has test data of its own.",
            height=0.2 + 0.22 * len(part),
        ) as (axes,):
            latest: dict[int, float] = {}
            for line, (element, depth) in enumerate(part):
                latest[depth] = line
                if depth:
                    axes.plot(
                        [depth - 1, depth - 1, depth],
                        [latest.get(depth - 1, -0.5), line, line],
                        color=GREY,
                        linewidth=0.7,
                    )
                axes.plot(
                    depth,
                    line,
                    "s" if element.children else "o",
                    color=BLUE,
                    markerfacecolor=BLUE if element.units else "white",
                    zorder=3,
                )
                copies = (
                    f"{element.quantity:,} \N{MULTIPLICATION SIGN} " if element.quantity > 1 else ""
                )
                text = f"{copies}{name_label(element.name)}{_role(element)}"
                axes.text(depth + 0.5, line, text, verticalalignment="center")
            axes.set(xlim=(-0.5, 30), ylim=(len(part) - 0.5, -0.5))
            axes.set_axis_off()


def _curves(plots: list[Plot], result: SystemResult) -> None:
    parents = [each for each in result.elements if each.children][:_MOST_PARENTS]
    leaves = [each for each in result.elements if not each.children][:_MOST_LEAVES]
    setting = setting_phrase(result.elements[0].curves[0].covariates)
    caption = f"Medians in {wording.percent(result.credible_level)} credible bands{setting}."
    for title, elements, across in (
        ("Parents, with and without aggregation", parents, 2),
        ("Leaves", leaves, 3),
    ):
        if not elements:
            continue
        with drawn(
            plots,
            title,
            caption,
            height=2.6 if across == 2 else 1.8,
            panels=len(elements),
            across=across,
        ) as panels:
            for axes, element in zip(panels, elements, strict=True):
                drawing.curve_band(axes, element.curves[0], 0, "With the children")
                if element.standalone_curves:
                    # A few units' own band would dwarf the one that matters.
                    lowest = axes.get_ylim()[0]
                    axes.set_ylim(max(2 * lowest - 1, 0), 1 + (1 - lowest) / 20)
                    drawing.curve_band(
                        axes, element.standalone_curves[0], 1, "Own data and prior alone"
                    )
                    axes.legend(loc="lower left", frameon=True, edgecolor="none")
                axes.set_title(name_label(element.name), loc="left")
                scale(axes, "x", timed("Time", result.time_unit))
                scale(axes, "y", "Reliability", "percent")


def _ranking(plots: list[Plot], result: SystemResult, when: str) -> None:
    leaves = sorted(
        result.leaf_ranking, key=lambda leaf: -max(leaf.unreliability_share, leaf.uncertainty_share)
    )[:20]
    leaves.sort(key=lambda leaf: -leaf.unreliability_share)
    caption = f"Shares of the top element's figures {when}."
    with drawn(plots, "The leaves that matter most", caption, height=1 + 0.3 * len(leaves)) as (
        axes,
    ):
        places = np.arange(len(leaves))
        for offset, shares, colour, text in (
            (-0.2, [leaf.unreliability_share for leaf in leaves], BLUE, "Unreliability: redesign"),
            (0.2, [leaf.uncertainty_share for leaf in leaves], ORANGE, "Uncertainty: test next"),
        ):
            bars = axes.barh(places + offset, shares, 0.38, color=colour, label=text)
            axes.bar_label(bars, [f"{share:.0%}" for share in shares], padding=3)
        drawing.name_rows(axes, [leaf.name for leaf in leaves])
        axes.margins(x=0.08)
        scale(axes, "x", "Share", "percent")
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
