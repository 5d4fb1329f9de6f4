"""Reports of the variables plan and verdict."""

import numpy as np
from matplotlib.axes import Axes

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.measured import statement
from zerofail.measured.fitted import Fitted
from zerofail.measured.models import (
    OtherToleranceLimits,
    VariablesPlan,
    VariablesPlanRequest,
    VariablesVerdict,
    VariablesVerdictRequest,
)
from zerofail.measured.plan import rule_of
from zerofail.measured.sample import Sample
from zerofail.reports import fields, paper
from zerofail.reports.answers import outcome_caption, result_tables
from zerofail.reports.drawing import BLUE, GREY, ORANGE, Plot, drawn, name_rows, scale
from zerofail.reports.page import Report
from zerofail.reports.plans import around, characteristic
from zerofail.reports.tables import MISSING, Table, cut, timed

ASSUMPTIONS = (
    "Each value is one specimen's, and the specimens are a fair sample of all that will be made. "
    "Their batches, if given, are a fair sample of batches. The gauge's error is small beside the "
    "spread. Beyond the values, only the distribution speaks for the tail."
)
_SHOWN_APART = ("mean", "sd", "value_unit", "lower_tolerance_limit", "upper_tolerance_limit")
_MOST_PANELS = 3
_MOST_POINTS, _MOST_BATCHES, _ACROSS, _MOST_LINES = 400, 20, 10, 30


def variables_plan_report(request: VariablesPlanRequest, result: VariablesPlan) -> Report:
    plots, rule = list[Plot](), rule_of(request, result.sample_size)
    truths = [min(each, 1 - 1e-15) for each in around(result.reliability)]
    lines = {"This plan": (truths, list(map(rule.pass_probability, truths)))}
    characteristic(plots, lines, result.reliability, ("True reliability", "percent"))
    return Report(
        "Variables demonstration test plan", result_tables(request, result), plots, ASSUMPTIONS
    )


def variables_verdict_report(request: VariablesVerdictRequest, result: VariablesVerdict) -> Report:
    sample, plots = Sample.of(request), list[Plot]()
    tables = [fields.figures(result, request, omit=_SHOWN_APART)]
    mean = wording.to_resolution(result.mean, (result.sd or 0) / 100)
    tables[0].rows.append([timed("Mean", result.value_unit), mean])
    if result.sd is not None:
        tables[0].rows.append(
            [timed("Standard deviation", result.value_unit), wording.about(result.sd)]
        )
    if result.tolerance_limits:
        tables.append(_limits_table(sample, result))
    if request.values:
        tables.append(_values_table(request))
        _values_plot(plots, sample, result)
        _probability_plot(plots, sample, result)
    title = f"Verdict on measured values: {fields.outcome_phrase(result)}"
    return Report(title, tables, plots, ASSUMPTIONS)


def _all_limits(result: VariablesVerdict) -> list[OtherToleranceLimits]:
    return [*result.tolerance_limits, *result.other_tolerance_limits]


def _limits_table(sample: Sample, result: VariablesVerdict) -> Table:
    rows = [
        [
            fields.label(each.distribution),
            *(text or MISSING for text in statement.shown(sample, each.lower, each.upper)),
            MISSING if each.k is None else wording.up(each.k),
            fields.shown("demonstrated_reliability", each.demonstrated_reliability),
            fields.given("is_plausible", each.is_plausible),
        ]
        for each in _all_limits(result)
    ]
    columns = ["Distribution", "Lower", "Upper", "k", "Demonstrated reliability", "Plausible"]
    note = "" if sample.limits else "Each limit holds by itself. The pair is no two-sided interval."
    return Table(timed("Tolerance limits", result.value_unit), columns, rows, note)


def _values_table(request: VariablesVerdictRequest) -> Table:
    values = request.values or []
    by_batch: dict[str, list[float]] = {}
    for value, batch in zip(values, request.batches or ["all"] * len(values), strict=True):
        by_batch.setdefault(str(batch), []).append(value)
    lines = [
        (batch, own[start : start + _ACROSS])
        for batch, own in by_batch.items()
        for start in range(0, len(own), _ACROSS)
    ]
    rows = [[batch, "; ".join(map(wording.exact, own))] for batch, own in lines[:_MOST_LINES]]
    first, caption = 0 if request.batches else 1, timed("Values", request.value_unit)
    return cut(
        caption, ["Batch", "Values"][first:], [row[first:] for row in rows], len(lines), _MOST_LINES
    )


def _mark_limits(axes: Axes, sample: Sample, lower: float | None, upper: float | None) -> None:
    for ends, colour, line, text in (
        (sample.limits or (), "black", "-", "Specification"),
        ((lower, upper), ORANGE, "--", "Tolerance limit"),
    ):
        for number, end in enumerate(each for each in ends if each is not None):
            axes.axvline(end, color=colour, linestyle=line, label="" if number else text)


def _values_plot(plots: list[Plot], sample: Sample, result: VariablesVerdict) -> None:
    caption = ""
    if result.outcome:
        caption = (
            "A model carries the claim only if its tolerance limits lie within the "
            f"specification. {outcome_caption(result)}"
        )
    is_split = 1 < (sample.batch_count or 0) <= _MOST_BATCHES
    rows = (
        sample.batches if is_split and sample.batches is not None else np.zeros(sample.count, int)
    )
    shown = np.argsort(sample.values)[_spread_over(sample.count)]
    height = 1.7 + 0.15 * rows.max()
    with drawn(plots, "Values and limits", caption, height=height) as (axes,):
        # Nudged up or down by turns, so that tied values stay apart.
        nudges = 0.09 * (np.arange(len(shown)) % 5 - 2)
        axes.plot(sample.values[shown], rows[shown] + nudges, "o", color=BLUE, ms=3, label="Value")
        _mark_limits(axes, sample, result.lower_tolerance_limit, result.upper_tolerance_limit)
        labels, firsts = sample.request.batches or [], np.unique(rows, return_index=True)[1]
        name_rows(axes, [str(labels[each]) for each in firsts] if is_split else [""])
        axes.set_ylabel("Batch" if is_split else "")
        scale(axes, "x", timed("Value", result.value_unit))
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)


def _spread_over(count: int) -> np.ndarray:
    """Ranks to draw: of many values, all of each tail's end and fewer in between."""
    if count <= _MOST_POINTS:
        return np.arange(count)
    half = np.rint(np.geomspace(1, count / 2, _MOST_POINTS // 2)).astype(int) - 1
    return np.unique([*half, *(count - 1 - half)])


def _probability_plot(plots: list[Plot], sample: Sample, result: VariablesVerdict) -> None:
    if not sample.fits:
        return
    caption = "Values of a distribution lie near its line. The claim depends on the tail."
    bounds = {each.distribution: each.demonstrated_reliability for each in _all_limits(result)}
    shown = sorted(
        sample.fits, key=lambda each: (each not in sample.carriers, bounds[each.family.name] or 0)
    )[:_MOST_PANELS]
    with drawn(plots, "Probability plot", caption, panels=len(shown)) as panels:
        for axes, fitted in zip(panels, shown, strict=True):
            _on_paper(axes, sample, fitted)
            is_log = fitted.family.has_origin
            scale(axes, "x", timed("Value", result.value_unit), "log" if is_log else "linear")
            axes.set_ylabel("Fraction below" if axes is panels[0] else "")


def _on_paper(axes: Axes, sample: Sample, fitted: Fitted) -> None:
    ranks, name, sign = _spread_over(sample.count), fitted.family.name, fitted.family.sign

    def quantile(fractions: Floats) -> Floats:
        assert fitted.family.law is not None
        return sign * fitted.family.law.quantile(fractions if sign > 0 else 1 - fractions)

    # Benard's approximation to the median ranks.
    heights = quantile((ranks + 0.7) / (sample.count + 0.4))
    axes.plot(np.sort(sample.values)[ranks], heights, "o", color=BLUE, ms=3)
    ends = heights[[0, -1]]
    axes.plot([fitted.value_at(sign * each) for each in ends], ends, color=GREY)
    paper.rule_by(axes, quantile, heights)
    axes.set_title(fields.label(name) + ("" if sample.is_plausible(fitted) else "\n(rejected)"))
