"""The warnings of a life fit, and the refusal when nothing can be fitted."""

from contextlib import suppress

import numpy as np

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.errors import InputError
from zerofail.fits.fitted import Fitted
from zerofail.fits.models import DistributionFit, FitPart
from zerofail.fits.problem import Problem
from zerofail.lifedata.rows import (
    dropped_row_warnings,
    pooled_mode_warnings,
    rows_of,
    unused_field_warnings,
)
from zerofail.lifemodels import comparisons
from zerofail.lifemodels.distributions import title_of
from zerofail.lifemodels.families import WEIBULL
from zerofail.lifemodels.figures import Figures
from zerofail.lifemodels.likelihood import INVERSE_SIGMA
from zerofail.lifemodels.model import NO_MAXIMUM, NoMaximumError, fit_location_scale
from zerofail.lifemodels.predict import extrapolation_warnings, headline_fraction
from zerofail.lifemodels.small_samples import Correction
from zerofail.lifemodels.stress_laws import STRESS_LAWS
from zerofail.schema import Notice
from zerofail.verdicts.conditions import milder_row_warnings

# With fewer, a 95% likelihood-ratio bound covers under 90% in the coverage tables.
_FEW_FAILURES = 10


def warnings_of(
    fitted: Fitted, fits: list[DistributionFit], parts: list[FitPart] | None, quoted: Floats
) -> list[Notice]:
    problem, curve = fitted.problem, fits[0].curves[0]
    request, table, sent = problem.request, problem.table, rows_of(problem.request)
    lives = [
        (wording.b_life(life.fraction), life.time.value or life.time.lower)
        for life in curve.b_lives
    ]
    if table.failures < table.counts.sum() / 2:
        lives.append(("mean", None))
    intervals = {name: (each.lower, each.upper) for name, each in fits[0].coefficients.items()}
    found = [
        *comparisons.objections(fitted.tests),
        *problem.design.reversal_warnings(intervals),
        *extrapolation_warnings(
            table,
            np.vstack([problem.settings, problem.claim_setting]),
            float(fitted.table_at(problem.settings[0]).times.max()),
            max(point.time for point in curve.points),
            lives,
        ),
        *_few_failure_warnings(fitted, parts or [], quoted),
        *(pooled_mode_warnings(sent) if request.split_by != "mode" else []),
        *dropped_row_warnings(sent),
        *(unused_field_warnings(sent, "group") if request.split_by != "group" else []),
        *table.covariate_warnings(),
        *problem.design.doubts(table.covariates, problem.settings),
    ]
    for fit in fits:
        if (threshold := fit.parameters.get("threshold")) and (threshold.value or 0) < 0:
            detail = "The threshold is negative, which has no physical meaning."
            found.append(Notice(code="negative_threshold", detail=detail))
    rankings = {"": fitted.ranking} if fitted.ranking.models else {}
    rankings |= {f" for '{name}'": own for name, own in fitted.parts.items()}
    for subject, ranking in rankings.items():
        if ranking.unfitted:
            detail = f"Left out{subject}: {_why_unfitted(ranking.unfitted)}."
            found.append(Notice(code="distribution_not_fitted", detail=detail))
    return found


def _few_failure_warnings(fitted: Fitted, parts: list[FitPart], quoted: Floats) -> list[Notice]:
    problem = fitted.problem
    request, failures = problem.request, problem.table.failures
    if request.bounds == "corrected":
        return []
    if 0 < failures < _FEW_FAILURES:
        counted = f"With only {wording.counted(failures, 'failure')}"
        detail = f"{counted}, the estimates are rough."
        if problem.level:
            detail = (
                f"{counted}, likelihood-ratio bounds are too narrow{_corrected(fitted, quoted)}."
            )
    elif few := [part.name for part in parts if 0 < part.failures < _FEW_FAILURES]:
        detail = (
            f"With under {_FEW_FAILURES} failures each, the bounds of {wording.quoted(few)} are "
            "too narrow."
        )
    else:
        return []
    remedy = " Set bounds to corrected." if problem.level else ""
    return [Notice(code="few_failures", detail=detail + remedy)]


def _corrected(fitted: Fitted, covariates: Floats) -> str:
    """The lowest corrected bound, since the best fit's alone could reassure."""
    problem, ranking = fitted.problem, fitted.ranking
    fraction, setting = (
        headline_fraction(problem.request.predict),
        problem.design.scaled(covariates),
    )
    lives = {
        model.family.title: Figures(model, problem.level, Correction(model, problem.rows)).b_life(
            setting, fraction
        )
        for model in ranking.with_a_say()
        if model.family.is_regular
    }
    if not lives:
        return ""
    title = min(lives, key=lambda title: lives[title].lower or 0)
    life, name = lives[title], wording.b_life(fraction)
    if life.lower is None:
        return f": corrected, the {title} sets no lower bound on {name}"
    lower = wording.with_unit(wording.down(life.lower), problem.request.time_unit)
    return f": corrected, the {title}'s lower bound on {name} is {lower}"


def _why_unfitted(unfitted: dict[str, str]) -> str:
    return "; ".join(f"the {title_of(name)} {reason}" for name, reason in unfitted.items())


def nothing_fits(fitted: Fitted) -> InputError:
    unfitted = fitted.ranking.unfitted
    opening = f"Nothing can be fitted: {_why_unfitted(unfitted)}."
    rankings = [fitted.ranking, *fitted.parts.values()]
    if not any(NO_MAXIMUM in each.unfitted.values() for each in rankings):
        return InputError(f"{opening} Choose other distributions.", "/distributions")
    return InputError(f"{opening} {_cause(fitted)}", "/data")


def _cause(fitted: Fitted) -> str:
    """Why a likelihood has no maximum, and the remedy."""
    table = fitted.problem.table
    for warning in table.covariate_warnings():
        if warning.code == "collinear_covariates":
            return warning.detail
    unfitted = [name for name, own in fitted.parts.items() if not own.models]
    if unfitted and fitted.problem.request.split_by == "mode":
        return (
            f"The failures of {wording.quoted(unfitted)} are too few to fit alone. Merge rare "
            "modes, give a known shape, or leave out split_by."
        )
    remedy = "Give a known shape, or give the life-model job a shape_range."
    if (table.last_inspected == table.entries)[table.failed].all():
        return f"No failed unit was ever seen working, so the data cannot show a shape. {remedy}"
    if fitted.problem.design.varying:
        return (
            "The covariates explain the failures exactly, or separate them from the survivors. "
            "Drop a covariate, or give the life-model job a range for its effect."
        )
    if table.last_inspected.max() <= table.times[table.failed].min():
        return f"No unit is known to have outlived a failure, so no shape shows. {remedy}"
    return f"The ages that were watched cannot show a shape. {remedy}"


def on_the_acceleration(problem: Problem) -> list[Notice]:
    """A stated one. The lots are compared under the Weibull shape that was stated, or that fits."""
    conditions, table, shape = problem.conditions, problem.table, problem.request.shape
    request = problem.request
    found = [*conditions.warnings, *milder_row_warnings(request, rows_of(request))]
    model = request.acceleration_model
    fitted = [
        name for name, law in request.stresses.items() if STRESS_LAWS[law].zero_celsius is not None
    ]
    if model and fitted and "test_celsius" in model._fields():
        detail = (
            f"Temperature is in the stated model, and is also fitted from '{fitted[0]}', "
            "so it earns credit twice. Leave out one of the two."
        )
        found.append(Notice(code="stress_counted_twice", detail=detail))
    if not conditions.own or not table.failures or problem.design.varying:
        return found
    with suppress(NoMaximumError):
        power = shape or fit_location_scale(WEIBULL, problem.rows).best.point[INVERSE_SIGMA]
        bench = table.stretched(1 / conditions.factor)
        found += conditions.objections(
            bench, lambda times: (times[None] / bench.times.max()) ** power
        )
    return found
