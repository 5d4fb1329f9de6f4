"""Runs a planned test many times, and gives each result to the life fit itself."""

import math
from typing import Any

import numpy as np

from zerofail.errors import InputError
from zerofail.estimation.guesses import Guessed
from zerofail.estimation.layout import Layout, failing_in
from zerofail.estimation.models import EstimationPlanRequest, Simulation
from zerofail.fits.fitted import Fitted
from zerofail.fits.life import fit_life
from zerofail.fits.models import LifeFitRequest
from zerofail.fits.problem import problem_of
from zerofail.fits.ranking import curves_of
from zerofail.lifemodels.figures import FittedCurve
from zerofail.schema import SMALLEST, Outcome
from zerofail.work import check_seconds

# It is fixed, so that one request always gets one answer.
SEED = 0
_USUAL_DISTRIBUTIONS = ["weibull", "lognormal"]
# With fewer, the life fit itself says that its uncorrected bounds are too narrow.
_FEW_FAILURES = 10
# Seconds for each distribution of one fit: whatever its rows, and for each failure.
_PER_FIT, _PER_CLAIM, _PER_FAILURE = 3e-3, 7e-3, 1e-5


def fit_fields(request: EstimationPlanRequest, expected_failures: float) -> dict[str, Any]:
    """The request of the fit that will judge the test, without its rows."""
    stress, claim = request.stress, request.claim
    fields: dict[str, Any] = {
        "distributions": request.distributions or _USUAL_DISTRIBUTIONS,
        "bounds": "corrected" if expected_failures < _FEW_FAILURES else "likelihood_ratio",
        "interval_level": request.interval_level,
        "predict": {"b_lives": [request.b_life]},
    }
    if claim:
        fields["claim"] = claim.model_dump()
    if stress:
        fields["stresses"] = {stress.name: stress.law}
        fields["predict"]["covariates"] = [{stress.name: stress.use}]
    return fields


def simulated(
    request: EstimationPlanRequest, guessed: Guessed, layout: Layout, *, judges: bool
) -> Simulation:
    failures = float(layout.units @ failing_in(request, guessed, layout))
    fields = fit_fields(request, failures)
    fields["predict"]["times"] = [request.claim.design_life if request.claim else request.test_time]
    if not (judges and request.claim):  # Only a claim depends on the other distributions.
        fields |= {"distributions": [request._distribution], "claim": None}
    each = _PER_FIT + _PER_CLAIM * bool(fields.get("claim")) + _PER_FAILURE * failures
    seconds = request.replicates * len(fields["distributions"]) * each
    check_seconds(request, seconds, "Lower replicates", "/replicates")
    rng = np.random.default_rng(SEED)
    precisions, outcomes = zip(
        *(
            _fitted(request, fields, _rows(request, guessed, layout, rng))
            for _ in range(request.replicates)
        ),
        strict=True,
    )
    median, poor = np.quantile(precisions, [0.5, 0.9], method="higher").tolist()

    def chance_of(outcome: Outcome) -> float | None:
        return outcomes.count(outcome) / len(outcomes) if fields.get("claim") else None

    return Simulation(
        replicates=request.replicates,
        no_estimate_probability=precisions.count(math.inf) / len(precisions),
        median_precision=median if median < math.inf else None,
        poor_precision=poor if poor < math.inf else None,
        pass_probability=chance_of("demonstrated"),
        predicted_probability=chance_of("predicted"),
    )


def _rows(
    request: EstimationPlanRequest, guessed: Guessed, layout: Layout, rng: np.random.Generator
) -> list[dict[str, Any]]:
    rows, end = list[dict[str, Any]](), request.test_time
    for level, units in zip(layout.levels.tolist(), layout.units.tolist(), strict=True):
        place = guessed.places(level)
        failing = float(guessed.failing(place, end))
        failures = int(rng.binomial(units, failing))
        scores = guessed.law.quantile(failing * rng.random(failures))
        times = np.exp(guessed.location + guessed.slope * place + guessed.sigma * scores)
        own = {"covariates": {guessed.stress.name: level}} if guessed.stress else {}
        rows += [
            own | {"time": time, "failed": True} for time in times.clip(SMALLEST, end).tolist()
        ]
        if units > failures:
            rows.append(own | {"time": end, "failed": False, "count": units - failures})
    return rows


def _fitted(
    request: EstimationPlanRequest, fields: dict[str, Any], rows: list[dict[str, Any]]
) -> tuple[float, Outcome | None]:
    """The precision, which is endless with no estimate, and the claim's outcome."""
    try:
        curves, outcome = _curves(LifeFitRequest(data=rows, **fields), request._distribution)
    except InputError:
        return math.inf, None
    life = curves[0].b_lives[0].time if curves else None
    if not (life and life.lower and life.upper):
        return math.inf, outcome
    return math.sqrt(life.upper) / math.sqrt(life.lower), outcome


def _curves(request: LifeFitRequest, name: str) -> tuple[list[FittedCurve], Outcome | None]:
    """The fit's, under this distribution. Only a claim needs the checks, which take most time."""
    if request.claim:
        found = fit_life(request)
        return next(
            (each.curves for each in found.fits if each.distribution == name), []
        ), found.outcome
    problem = problem_of(request)
    models, times = Fitted.of(problem).ranking.models, np.array(request.predict.times)
    return curves_of(problem, models[0], problem.rows, times) if models else [], None
