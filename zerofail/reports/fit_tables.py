"""The tables of a life fit's report."""

from collections.abc import Iterator

import numpy as np

from zerofail import wording
from zerofail.fits.models import DistributionFit, LifeFit
from zerofail.lifemodels.distributions import title_of
from zerofail.lifemodels.predict import headline_fraction, named, quoted_setting, setting_phrase
from zerofail.reports import fields, life_stress, tables
from zerofail.reports.fit_lines import FitLines
from zerofail.reports.tables import Table, bounded, timed

_MOST_ACROSS = 4
_BOUNDS = {
    "likelihood_ratio": "likelihood-ratio intervals",
    "corrected": "likelihood-ratio intervals, corrected for the sample's size",
}
_HYPOTHESES = {
    "same_groups": "The groups have one distribution",
    "common_shape": "The shape is the same at every stress",
    "stress_law": "Lives follow the stress law",
}


def name_of(fit: DistributionFit) -> str:
    return fields.label(title_of(fit.distribution))


def _parameters(fit: DistributionFit) -> str:
    figures = fit.parameters | {
        f"effect of {name}": each for name, each in fit.coefficients.items()
    }
    return "\n".join(f"{name} {bounded(each, wording.ESTIMATE)}" for name, each in figures.items())


def tables_of(result: LifeFit, lines: FitLines) -> Iterator[Table]:
    unit, fits = result.time_unit, result.fits
    if result.verdict:
        rows = [
            [
                fields.label(title_of(each.distribution)),
                wording.percent_down(each.demonstrated_reliability),
                wording.confidence(each.achieved_confidence or 0),
                "yes" if each.demonstrated else "NO",
            ]
            for each in result.verdict.by_distribution
        ]
        verdict = result.verdict
        rows.append(
            [
                "As judged",
                wording.percent_down(verdict.demonstrated_reliability or 0),
                wording.confidence(verdict.achieved_confidence or 0),
                fields.given("outcome", result.outcome),
            ]
        )
        yield Table(
            "The claim", ["Distribution", "Reliability at least", "Confidence", "Meets it"], rows
        )
    yield Table(
        "Ranking",
        ["Distribution", "Parameters", "Log likelihood", "AICc", "Weight"],
        [
            [
                name_of(fit),
                _parameters(fit),
                f"{fit.log_likelihood:.2f}",
                f"{fit.aicc:.1f}",
                f"{fit.weight:.0%}",
            ]
            for fit in fits
        ],
        f"Brackets hold {wording.percent(result.interval_level)} {_BOUNDS[result.bounds]}. "
        "Distributions within 4 of the best AICc cannot be told apart.",
    )
    shown = [fit for fit in fits if fit.is_plausible or fit.distribution == "weibull"]
    if accelerated := [fit for fit in shown if fit.acceleration_factors]:
        yield life_stress.factor_table(
            fits[0].curves[0].covariates,
            [each.covariates for each in accelerated[0].acceleration_factors],
            {
                name_of(fit): [bounded(each.factor) for each in fit.acceleration_factors]
                for fit in accelerated
            },
        )
    for start in range(0, len(shown), _MOST_ACROSS):
        yield from _curve_tables(shown[start : start + _MOST_ACROSS], lines, unit)
    yield _data_table(result, lines)
    yield from _other_tables(result)


def _data_table(result: LifeFit, lines: FitLines) -> Table:
    rows = [["Units", f"{result.units:,}"], ["Failures", f"{result.failures:,}"]]
    if result.parts:
        rows.append(["Modes or groups", f"{len(result.parts):,}"])
    if result.failures:
        lives = {each.fraction: each.time.value for each in result.fits[0].curves[0].b_lives}
        reach = float(lines.fitted.table_at(lines.problem.settings[0]).times.max())
        rows += tables.reach_lines(lives, reach, result.time_unit)
        rows += _quoted_lines(result, lines) + _removal_lines(lines)
    return Table("Further figures", [], rows)


def _quoted_lines(result: LifeFit, lines: FitLines) -> list[list[str]]:
    """With no conditions of use, the statement is about a tested condition."""
    problem, first = lines.problem, lines.problem.settings[0]
    given = (problem.request.predict.covariates or [{}])[0]
    setting, notes = quoted_setting(problem.table, given, first, lines.fitted.factors_to(first))
    if not notes:
        return []
    fraction, where = (
        headline_fraction(problem.request.predict),
        setting_phrase(named(problem.table.names, setting)),
    )
    return [
        [
            timed(
                f"{wording.b_life(fraction)}{where}, {title_of(fit.distribution)}", result.time_unit
            ),
            bounded(
                lines.figures(fit).b_life(problem.design.scaled(setting), fraction), wording.LIFE
            ),
        ]
        for fit in result.fits
        if fit.is_plausible
    ]


def _removal_lines(lines: FitLines) -> list[list[str]]:
    fitted, claim = lines.fitted, lines.problem.request.claim
    if not claim or len(fitted.modes) < 2:
        return []
    models = {"": fitted.ranking.models[0]} | {
        f", without '{name}'": fitted.without(name)
        for name in list(fitted.modes)[: tables.MOST_ROWS]
    }
    life = np.array([claim.design_life])
    return [
        [
            f"Estimated reliability at the design life{name}",
            wording.percent_down(
                np.exp(-lines.cumulative_hazards(model, lines.problem.claim_setting, life)[0])
            ),
        ]
        for name, model in models.items()
    ]


def _curve_tables(
    shown: list[DistributionFit], lines: FitLines, unit: str | None
) -> Iterator[Table]:
    for curves in zip(*map(lines.tabled, shown), strict=True):
        where, names = setting_phrase(curves[0].covariates), list(map(name_of, shown))
        lives = [
            [
                wording.b_life(same[0].fraction),
                *(bounded(each.time, wording.LIFE) for each in same),
            ]
            for same in zip(*(curve.b_lives for curve in curves), strict=True)
        ]
        lives.append(["Mean", *(bounded(curve.mean_life, wording.LIFE) for curve in curves)])
        yield Table(timed(f"Lives{where}", unit), ["Life", *names], lives)
        points = [
            [
                wording.brief(same[0].time),
                *(bounded(each.reliability, wording.RELIABILITY) for each in same),
            ]
            for same in zip(*(curve.points for curve in curves), strict=True)
        ]
        yield tables.cut(f"Reliability{where}", [timed("Time", unit), *names], points)


def _other_tables(result: LifeFit) -> Iterator[Table]:
    if result.parts:
        yield _parts_table(result)
        yield _part_lives_table(result)
    if result.tests:
        rows = [
            [
                _HYPOTHESES[each.hypothesis],
                f"{each.statistic:.2f}",
                str(each.degrees_of_freedom),
                f"{each.p_value:.2g}",
                f"{each.corrected_p_value:.2g}",
            ]
            for each in result.tests
        ]
        yield Table(
            "Tests", ["Hypothesis", "Statistic", "Degrees of freedom", "p-value", "Corrected"], rows
        )


def _parts_table(result: LifeFit) -> Table:
    parts = result.parts or []
    rows = [
        [
            part.name,
            f"{part.failures:,}",
            *([name_of(part.fits[0]), _parameters(part.fits[0])] if part.fits else ["none", ""]),
        ]
        for part in parts
    ]
    return Table("Parts", ["", "Failures", "Best fit", "Parameters"], rows)


def _part_lives_table(result: LifeFit) -> Table:
    """For modes, the lives with each removed. For groups, each one's own."""
    parts = result.parts or []
    removed = {part.name: part.curves_if_removed[0] for part in parts if part.curves_if_removed}
    curves = removed or {part.name: part.fits[0].curves[0] for part in parts if part.fits}
    rows = [
        [
            name,
            *(
                bounded(each, wording.LIFE)
                for each in (*(life.time for life in curve.b_lives), curve.mean_life)
            ),
        ]
        for name, curve in curves.items()
    ]
    names = [wording.b_life(each.fraction) for each in result.fits[0].curves[0].b_lives]
    caption = "Lives with one mode removed" if removed else "Each one's lives"
    return tables.cut(
        timed(caption, result.time_unit), ["Without" if removed else "", *names, "Mean"], rows
    )
