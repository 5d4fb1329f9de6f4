"""The life fit, from request to result."""

from dataclasses import replace
from functools import partial

import numpy as np

from zerofail.arrays import Floats
from zerofail.errors import InputError
from zerofail.fits import reading
from zerofail.fits.judging import judge
from zerofail.fits.models import EmpiricalPoint, FitPart, LifeFit, LifeFitRequest
from zerofail.fits.problem import Problem, parts_of, problem_of
from zerofail.fits.ranking import Ranking, curves_of, fit_one
from zerofail.fits.weibayes import failure_free_fit
from zerofail.lifedata.kaplan_meier import kaplan_meier
from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.turnbull import turnbull
from zerofail.lifemodels import comparisons
from zerofail.lifemodels.likelihood import Observations
from zerofail.lifemodels.misfit import converted, fits_poorly
from zerofail.lifemodels.model import LifeModel, NoMaximumError
from zerofail.lifemodels.predict import default_times
from zerofail.lifemodels.series import Series
from zerofail.schema import preface, record_fields

METHODS = {
    "maximum_likelihood": "Maximum likelihood, with likelihood-ratio bounds",
    "rank_regression": "Regression of time on Benard's median ranks, with Johnson's adjustment",
}
_MOST_STEPS = 2000


def fit_life(request: LifeFitRequest) -> LifeFit:
    """Fit and rank life distributions by maximum likelihood, and judge a claim under them all."""
    problem = problem_of(request)
    part_rows = parts_of(problem) if request.split_by else {}
    by_part = {name: _ranking(problem, rows) for name, rows in part_rows.items()}
    modes = by_part if request.split_by == "mode" else {}
    ranking = _series_ranking(problem, modes) if modes else _ranking(problem, problem.rows)
    if problem.table.failures and not ranking.models:
        raise _nothing_fits(ranking)

    # The best distribution's own models, each with the rows that it describes.
    judged = {"the data": (ranking.models[0], problem.rows)} if ranking.models else {}
    if modes:
        best = ranking.models[0].distribution
        judged = {
            f"the mode '{name}'": (_model(own, best), part_rows[name])
            for name, own in modes.items()
        }

    first = problem.design.scaled(problem.settings[0])
    shown = min(
        (converted(model, problem.rows, first) for model, _ in judged.values()),
        key=lambda rows: rows.ends.max(),
        default=problem.rows,
    )
    times = np.array(request.predict.times or default_times(shown.ends, shown.failed), dtype=float)
    fits = ranking.described(problem, times) or [failure_free_fit(problem, times)]
    parts = [
        _part(problem, name, rows, by_part, ranking, times) for name, rows in part_rows.items()
    ] or None

    tests = []
    if problem.level and ranking.models and not modes:
        model = ranking.models[0]
        refit = partial(fit_one, problem, model.distribution)
        tests = comparisons.group_test(refit, model, part_rows.values()) if parts else []
        tests += comparisons.stress_tests(refit, model, problem.rows)
    objections = comparisons.objections(
        tests, [name for name, pair in judged.items() if fits_poorly(*pair)]
    )
    reach = float(shown.ends.max())
    values = {name: each.value for name, each in fits[0].coefficients.items()}
    reversals = problem.design.reversal_warnings(values)
    sentences = [
        reading.statement(problem, fits, parts, tests, reach),
        *(each.detail for each in reversals),
    ]
    warnings, verdict = objections + reversals, None
    if request.claim:
        setting = problem.design.scaled(problem.claim_setting)
        at_claim = [
            _table_of(problem, converted(model, rows, setting))
            for model, rows in (judged.values() if problem.design.varying else ())
        ] or [problem.table]
        verdict, opening, notices = judge(problem, request.claim, ranking, at_claim, objections)
        sentences, warnings = opening + sentences, warnings + notices
    warnings += reading.cautions(problem, fits, parts, reach)
    warnings += reading.unfitted_warnings(ranking.unfitted) if ranking.models else []
    for name, own in by_part.items():
        warnings += reading.unfitted_warnings(own.unfitted, f" for '{name}'")
    statement = preface(objections) + " ".join(sentences)
    return LifeFit(
        **record_fields(request, METHODS[request.method], statement, warnings),
        interval_level=request.interval_level,
        units=int(problem.table.counts.sum()),
        failures=problem.table.failures,
        fits=fits,
        empirical=_empirical(problem, shown),
        parts=parts,
        tests=tests,
        verdict=verdict,
    )


def _ranking(problem: Problem, rows: Observations) -> Ranking:
    return Ranking.of(problem, rows.counts.sum(), partial(fit_one, problem, rows=rows))


def _model(ranking: Ranking, distribution: str) -> LifeModel:
    if (model := ranking.model_of(distribution)) is None:
        raise NoMaximumError(f"{ranking.unfitted[distribution]} for some mode")
    return model


def _series_ranking(problem: Problem, modes: dict[str, Ranking]) -> Ranking:
    def in_series(distribution: str) -> Series:
        models = [_model(own, distribution) for own in modes.values()]
        if not models[0].is_in_log_time:
            raise NoMaximumError("cannot be put in series")
        return Series.of(models)

    return Ranking.of(problem, problem.table.counts.sum(), in_series)


def _part(
    problem: Problem,
    name: str,
    rows: Observations,
    by_part: dict[str, Ranking],
    whole: Ranking,
    times: Floats,
) -> FitPart:
    without = None
    if problem.request.split_by == "mode" and len(by_part) > 1:
        best = whole.models[0].distribution
        others = [_model(own, best) for other, own in by_part.items() if other != name]
        without = curves_of(problem, Series.of(others) if len(others) > 1 else others[0], times)
    return FitPart(
        name=name,
        failures=int(rows.failures),
        fits=by_part[name].described(problem, times),
        curves_if_removed=without,
    )


def _nothing_fits(ranking: Ranking) -> InputError:
    reasons = reading.why_unfitted(ranking.unfitted)
    return InputError(
        f"Nothing can be fitted: {reasons}. A likelihood has no maximum when no unit outlived a "
        "failure, when no failed unit was ever seen working, or when covariates move together or "
        "separate the failures from the survivors. Give a known shape, drop a covariate, choose "
        "other distributions, or use the life-model job.",
        "/data",
    )


def _table_of(problem: Problem, rows: Observations) -> LifeTable:
    return replace(
        problem.table,
        times=rows.ends,
        last_inspected=rows.starts,
        entries=rows.entries,
        failed=rows.failed,
        counts=rows.counts,
    )


def _empirical(problem: Problem, rows: Observations) -> list[EmpiricalPoint]:
    table = _table_of(problem, rows)
    times, reliabilities = (turnbull if (rows.starts < rows.ends).any() else kaplan_meier)(table)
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
