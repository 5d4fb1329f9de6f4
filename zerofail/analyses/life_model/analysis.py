"""The life-model analysis, from request to result."""

import numpy as np
from scipy import special

from zerofail.analyses import sampling
from zerofail.analyses.analysis import Analysis, Draws, Fit, Progress
from zerofail.analyses.estimates import Estimator
from zerofail.analyses.life_model import cautions, statement, stored, summary
from zerofail.analyses.life_model.models import (
    LifeModelRequest,
    LifeModelResult,
)
from zerofail.analyses.life_model.problem import Problem, problem_of, schedule_of
from zerofail.analyses.life_model.sampler import LifeModelChain, Proposal
from zerofail.analyses.life_model.summary import Summary
from zerofail.analyses.life_model.target import Target
from zerofail.lifedata.rows import (
    dropped_row_warnings,
    pooled_mode_warnings,
    rows_of,
    unused_field_warnings,
)
from zerofail.lifemodels.predict import DEFAULT_TIMES, default_times
from zerofail.limits import Limits
from zerofail.statements import record_fields

METHOD = "Bayesian log-location-scale regression, averaged over distributions"


def _check(request: LifeModelRequest, limits: Limits) -> int:
    problem, predict = problem_of(request), request.predict
    limits.check("covariates", len(problem.table.names), "/data")
    values = len(problem.settings) * (
        len(predict.times or range(DEFAULT_TIMES)) + len(predict.b_lives)
    )
    return schedule_of(request, problem).check(limits, values + 3 * len(problem.means))


def _run(request: LifeModelRequest, seed: int, progress: Progress) -> Fit[LifeModelResult]:
    problem, estimator = problem_of(request), sampling.estimator_for(request, progress)
    targets = [Target.of(problem, name) for name in dict.fromkeys(request.distributions)]
    pairs = [
        (each, Proposal.of(each, problem.table.failures, estimator.checkpoint)) for each in targets
    ]
    run = sampling.sample(
        [LifeModelChain(pairs, rng) for rng in sampling.generators(seed, request.sampler.chains)],
        schedule_of(request, problem),
        lambda draws: _summarise(request, problem, draws, estimator),
        Summary.monitored,
        progress,
    )
    draws, models, _ = run.summary
    population, rows = cautions.population_of(request, problem), rows_of(request)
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
    result = LifeModelResult(
        **record_fields(request, METHOD, sentences, warnings, seed=seed),
        credible_level=request.credible_level,
        diagnostics=run.diagnostics,
        models=models,
        curves=found.curves,
        prior=problem.used_prior(),
    )
    return Fit(result, draws)


def _summarise(
    request: LifeModelRequest, problem: Problem, sampled: Draws, estimator: Estimator
) -> Summary:
    log_evidence = special.logsumexp(sampled["log_evidence"], axis=0)
    order, probabilities, choices = summary.ranked(log_evidence, sampled["uniforms"])
    names = [list(dict.fromkeys(request.distributions))[index] for index in order]
    design, first = problem.design, problem.settings[0]
    has_factors = request.stresses and not cautions.effects_open_at(request, problem, first)
    tested = problem.table.conditions() if has_factors else np.zeros((0, len(first)))
    draws = stored.stored_draws(problem.table, design, sampled["points"][:, order], choices)
    ages = problem.table_at(first, draws["life_effects"]).times
    times = request.predict.times or default_times(ages, problem.rows.failed)
    return Summary(
        draws,
        summary.model_estimates(names, probabilities, design, draws, first, tested, estimator),
        summary.curves(names, design, draws, problem.settings, times, request.predict, estimator),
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
