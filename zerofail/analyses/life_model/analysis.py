"""The life-model analysis, from request to result."""

from scipy import special

from zerofail.analyses import sampling
from zerofail.analyses.analysis import Analysis, Draws, Fit, Progress
from zerofail.analyses.estimates import Estimator
from zerofail.analyses.life_model import cautions, statement, stored, summary
from zerofail.analyses.life_model.models import (
    LifeModelRequest,
    LifeModelResult,
)
from zerofail.analyses.life_model.population import Population
from zerofail.analyses.life_model.problem import population_of, problem_of, schedule_of
from zerofail.analyses.life_model.sampler import LifeModelChain, Proposal
from zerofail.analyses.life_model.summary import Summary
from zerofail.analyses.life_model.target import Target
from zerofail.lifedata.rows import (
    dropped_row_warnings,
    pooled_mode_warnings,
    rows_of,
    unused_field_warnings,
)
from zerofail.lifemodels.predict import default_times, figures_per_curve
from zerofail.limits import Limits
from zerofail.statements import record_fields

METHOD = "Bayesian log-location-scale regression"
AVERAGED_METHOD = f"{METHOD}, averaged over distributions"


def _check(request: LifeModelRequest, limits: Limits) -> int:
    problem = problem_of(request)
    limits.check("covariates", len(problem.table.names), "/data")
    values = len(problem.settings) * figures_per_curve(request.predict)
    return schedule_of(request, problem).check(limits, values + 3 * len(problem.means))


def _run(request: LifeModelRequest, seed: int, progress: Progress) -> Fit[LifeModelResult]:
    problem, estimator = problem_of(request), sampling.estimator_for(request, progress)
    population, rows = population_of(request, problem), rows_of(request)
    targets = [Target.of(problem, name) for name in dict.fromkeys(request.distributions)]
    pairs = [
        (each, Proposal.of(each, problem.table.failures, estimator.checkpoint)) for each in targets
    ]
    run = sampling.sample(
        [LifeModelChain(pairs, rng) for rng in sampling.generators(seed, request.sampler.chains)],
        schedule_of(request, problem),
        lambda draws: _summarise(request, population, draws, estimator),
        Summary.monitored,
        progress,
    )
    draws, models, _ = run.summary
    found = summary.concluded(population, run.summary, estimator)
    warnings = [
        *sampling.convergence_warnings(run.diagnostics),
        *cautions.checks(request, problem, found.best),
        *found.warnings,
        *dropped_row_warnings(rows),
        *pooled_mode_warnings(rows),
        *unused_field_warnings(rows, "group"),
    ]
    sentences = statement.sentences(
        population, models, found.quoted, found.converted, found.is_open
    )
    sentences.append("" if found.is_open else statement.range_sentence(request))
    method = AVERAGED_METHOD if len(models) > 1 else METHOD
    result = LifeModelResult(
        **record_fields(request, method, sentences, warnings, seed=seed),
        credible_level=request.credible_level,
        diagnostics=run.diagnostics,
        models=models,
        curves=found.curves,
        prior=problem.used_prior(),
    )
    return Fit(result, draws)


def _summarise(
    request: LifeModelRequest, population: Population, sampled: Draws, estimator: Estimator
) -> Summary:
    log_evidence = special.logsumexp(sampled["log_evidence"], axis=0)
    order, probabilities, choices = summary.ranked(log_evidence, sampled["uniforms"])
    names = [list(dict.fromkeys(request.distributions))[index] for index in order]
    table = population.table
    draws = stored.stored_draws(table, population.design, sampled["points"][:, order], choices)
    ages = table.times * population.factors_to(population.settings[0], draws)
    times = request.predict.times or default_times(ages, table.failed)
    return Summary(
        draws,
        summary.model_estimates(names, probabilities, population, draws, estimator),
        summary.curves(names, population, draws, population.settings, times, estimator),
    )


LIFE_MODEL = Analysis(
    kind="life-model",
    request_model=LifeModelRequest,
    result_model=LifeModelResult,
    check=_check,
    run=_run,
    quantities=stored.quantities,
    survival=stored.survival,
    warm_up_request={"data": [{"time": 1, "failed": True}]},
)
