"""The degradation analysis, from request to result."""

import numpy as np

from zerofail import wording
from zerofail.analyses import sampling
from zerofail.analyses.analysis import Analysis, Fit, Progress
from zerofail.analyses.degradation import cautions, residuals, stored
from zerofail.analyses.degradation.models import DegradationRequest, DegradationResult, UnitLife
from zerofail.analyses.degradation.problem import Problem, problem_of
from zerofail.analyses.degradation.summary import summarise
from zerofail.analyses.degradation.target import LAWS, target_of
from zerofail.analyses.estimates import interval_phrase
from zerofail.analyses.life_model import statement
from zerofail.analyses.life_model.models import ModelEstimate
from zerofail.analyses.life_model.summary import concluded
from zerofail.arrays import unbounded_exp
from zerofail.lifemodels.predict import figures_per_curve
from zerofail.limits import Limits
from zerofail.statements import record_fields

METHOD = "Hierarchical power-law degradation paths"
AVERAGED_METHOD = f"{METHOD}, averaged over life distributions"


def _schedule(problem: Problem) -> sampling.Schedule:
    units, readings = len(problem.changes), len(problem.paths.times)
    return sampling.Schedule.of(
        problem.request.sampler,
        warmup=200,
        draws=1000 if units <= 100 else 500,
        thin=1,
        sweep_work=len(set(problem.request.distributions)) * (10 * units + readings // 2 + 50),
    )


def _check(request: DegradationRequest, limits: Limits) -> int:
    problem = problem_of(request)
    limits.check("covariates", len(problem.table.names), "/readings")
    limits.check("populations", len(problem.changes), "/readings", "Send fewer units")
    values = len(problem.settings) * figures_per_curve(request.predict)
    schedule, size = _schedule(problem), len(set(request.distributions))
    schedule.check(limits, values + size * len(problem.changes))
    return schedule.check(limits, size * (problem.regressors.shape[1] + 4))


def _run(request: DegradationRequest, seed: int, progress: Progress) -> Fit[DegradationResult]:
    from zerofail.analyses.degradation.kernel import DegradationChain  # The API needs no numba.

    problem, estimator = problem_of(request), sampling.estimator_for(request, progress)
    target = target_of(problem)
    laws = [LAWS.index(each) for each in dict.fromkeys(request.distributions)]
    run = sampling.sample(
        [
            DegradationChain(target, laws, rng)
            for rng in sampling.generators(seed, request.sampler.chains)
        ],
        _schedule(problem),
        lambda draws: summarise(problem, target.prior, draws, estimator, seed),
        lambda summary: summary.population.monitored(),
        progress,
    )
    summary, log_lives = run.summary
    draws, models, _ = summary
    population = problem.population
    found = concluded(population, summary, estimator)
    warnings = [
        *sampling.convergence_warnings(run.diagnostics),
        *cautions.on_the_path(problem, float(np.median(draws["power"][:, 0]))),
        *cautions.on_the_lives(problem, draws, found.best),
        *cautions.on_the_readings(problem),
        *cautions.on_the_units(problem),
        *found.warnings,
    ]
    reach = float(found.converted.times.max())
    is_past = any((each.time.median or np.inf) > reach for each in found.quoted.b_lives)
    warnings += cautions.acceleration_doubts(problem, draws, is_past)
    sentences = statement.sentences(
        population, models, found.quoted, found.converted, found.is_open
    )
    sentences += [_path_sentence(request, models[0]), *stored.remarks(request)]
    method = AVERAGED_METHOD if len(models) > 1 else METHOD
    result = DegradationResult(
        **record_fields(request, method, sentences, warnings, seed=seed),
        credible_level=request.credible_level,
        diagnostics=run.diagnostics,
        models=models,
        curves=found.curves,
        units=[
            UnitLife(unit=name, life=estimator(unbounded_exp(own), moments=0))
            for name, own in zip(problem.paths.names, log_lives.T, strict=True)
        ],
        reading_correlation=residuals.correlation(problem),
        value_unit=request.value_unit,
    )
    return Fit(result, draws)


def _path_sentence(request: DegradationRequest, model: ModelEstimate) -> str:
    if request.power:
        return f"As agreed, {stored.path_phrase(request)}."
    power = interval_phrase(model.parameters["power"], wording.ESTIMATE, request.credible_level)
    return wording.capitalised(f"{stored.path_phrase(request)}, which is {power}.")


DEGRADATION = Analysis(
    kind="degradation",
    request_model=DegradationRequest,
    result_model=DegradationResult,
    check=_check,
    run=_run,
    quantities=stored.quantities,
    survival=stored.survival,
    warm_up_request={
        "failure_change": 10,
        "readings": [
            {"unit": unit, "time": time, "value": unit * time + time % 2 / 10}
            for unit in (1, 2, 3)
            for time in range(4)
        ],
    },
)
