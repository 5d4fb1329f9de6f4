"""The life fit, from request to result."""

import numpy as np

from zerofail.arrays import Floats
from zerofail.fits import cautions, statement
from zerofail.fits.claim import judged
from zerofail.fits.fitted import Fitted
from zerofail.fits.models import EmpiricalPoint, FitPart, LifeFit, LifeFitRequest
from zerofail.fits.problem import problem_of
from zerofail.fits.ranking import curves_without_each_mode
from zerofail.fits.weibayes import failure_free_fit
from zerofail.lifedata.kaplan_meier import kaplan_meier
from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.turnbull import turnbull
from zerofail.lifemodels.predict import default_times, quoted_setting
from zerofail.statements import record_fields

METHODS = {
    "likelihood_ratio": "Maximum likelihood, with likelihood-ratio bounds",
    "corrected": "Maximum likelihood, with likelihood-ratio bounds corrected for a small sample",
    "rank_regression": "Regression of time on Benard's median ranks, with Johnson's adjustment",
}
_MOST_STEPS = 2000


def fit_life(request: LifeFitRequest) -> LifeFit:
    """Fit and rank life distributions by maximum likelihood, and judge a claim under them all."""
    problem = problem_of(request)
    fitted, first = Fitted.of(problem), problem.settings[0]
    ranking = fitted.ranking
    if problem.table.failures and not ranking.models:
        raise cautions.nothing_fits(fitted)
    shown = fitted.table_at(first)
    times = np.array(request.predict.times or default_times(shown.times, shown.failed), dtype=float)
    fits = ranking.described(problem, problem.rows, times) or [failure_free_fit(problem, times)]
    parts = _parts(fitted, times) or None

    claimed = request.claim.covariates if request.claim else None
    given = (request.predict.covariates or [claimed or {}])[0]
    setting, warnings = quoted_setting(problem.table, given, first, fitted.factors_to(first))
    warnings += cautions.warnings_of(fitted, fits, parts, setting)
    sentences = statement.sentences(fitted, fits, setting, times)
    if phrase := problem.conditions.phrase:
        sentences.append(f"All times are those in use, converted from a test{phrase}.")
        warnings += cautions.on_the_acceleration(problem)
    outcome, verdict = None, None
    if request.claim:
        outcome, verdict, opening, warnings = judged(fitted, request.claim, warnings)
        sentences = opening + sentences
    elif ranking.models:
        warnings = fitted.misfits(ranking.models[0]) + warnings
    method = METHODS[request.bounds if problem.level else request.method]
    return LifeFit(
        **record_fields(request, method, sentences, warnings, outcome=outcome),
        interval_level=request.interval_level,
        bounds=request.bounds,
        units=int(problem.table.counts.sum()),
        failures=problem.table.failures,
        fits=fits,
        empirical=_empirical(shown),
        parts=parts,
        tests=fitted.tests,
        verdict=verdict,
        acceleration_factor=problem.conditions.factor,
    )


def _parts(fitted: Fitted, times: Floats) -> list[FitPart]:
    problem, without = fitted.problem, {}
    if len(fitted.modes) > 1:
        curves = curves_without_each_mode(problem, list(fitted.modes.values()), times)
        without = dict(zip(fitted.modes, curves, strict=True))
    return [
        FitPart(
            name=name,
            failures=int(rows.failures),
            fits=fitted.parts[name].described(problem, rows, times),
            curves_if_removed=without.get(name),
        )
        for name, rows in fitted.part_rows.items()
    ]


def _empirical(table: LifeTable) -> list[EmpiricalPoint]:
    is_inspected = (table.last_inspected < table.times).any()
    times, reliabilities = (turnbull if is_inspected else kaplan_meier)(table)
    kept = np.arange(len(times))
    if len(times) > _MOST_STEPS:  # Half are spread in log rank, for the early failures.
        spaced = (spread(1, len(times), _MOST_STEPS // 2) for spread in (np.geomspace, np.linspace))
        kept = np.unique(np.rint(np.concatenate(list(spaced))).astype(int)) - 1
    return [
        EmpiricalPoint(time=time, reliability=reliability)
        for time, reliability in zip(
            times[kept].tolist(), reliabilities[kept].tolist(), strict=True
        )
    ]
