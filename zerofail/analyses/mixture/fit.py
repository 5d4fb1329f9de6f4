"""Runs the mixture and the single Weibull, and assembles the result."""

import numpy as np

from zerofail.analyses import sampling
from zerofail.analyses.analysis import Draws, Fit, Progress
from zerofail.analyses.estimates import Estimator, count_probabilities
from zerofail.analyses.mixture import reading
from zerofail.analyses.mixture.models import (
    MixtureCurve,
    MixtureRequest,
    MixtureResult,
    SingleWeibull,
)
from zerofail.analyses.mixture.posterior import Posterior, compare, estimates_in
from zerofail.analyses.mixture.problem import Problem, problem_of, schedule_of
from zerofail.analyses.mixture.sampler import MixtureChain
from zerofail.analyses.mixture.stored import stored_draws
from zerofail.analyses.mixture.subpopulations import (
    Matching,
    is_subpopulation,
    weibull_estimates,
)
from zerofail.analyses.models import rows_of
from zerofail.schema import record_fields

METHOD = "Dirichlet process mixture of Weibull regressions (Li 2018, part II)"
FINITE_METHOD = "Finite mixture of Weibull regressions (Li 2018, part II)"


def run(request: MixtureRequest, seed: int, progress: Progress) -> Fit[MixtureResult]:
    problem, known = problem_of(request), request.subpopulations
    estimator, chains = sampling.estimator_for(request, progress), request.sampler.chains
    generators = sampling.generators(seed, 2 * chains)
    mixture = _sample(
        request, problem, known, generators[:chains], estimator, lambda done: progress(0.85 * done)
    )
    single = _sample(
        request,
        problem,
        1,
        generators[chains:],
        estimator,
        lambda done: progress(0.85 + 0.1 * done),
    )
    posterior, single_posterior = (
        Posterior(each.draws, problem.scaling) for each in (mixture, single)
    )

    qualifies = is_subpopulation(posterior)
    described = np.ones_like(qualifies) if known else qualifies
    count_draws = posterior.per_draw(described)
    counts = count_probabilities(count_draws)
    matching = Matching.of(posterior, described, estimator)
    subpopulations, remainder = matching.subpopulations(estimator)
    elpds = [
        each.pointwise_elpd(problem.data, estimator.checkpoint)
        for each in (posterior, single_posterior)
    ]
    single_weibull = SingleWeibull(
        **weibull_estimates(single_posterior.parameters, problem.scaling, estimator),
        curves=single.summary,
        comparison=compare(elpds[0], elpds[1], problem.data.counts),
    )

    monitored = estimates_in(mixture.summary + single.summary)
    seconds = mixture.diagnostics.seconds + single.diagnostics.seconds
    diagnostics = sampling.diagnose(
        monitored,
        schedule_of(request, problem, known),
        mixture.diagnostics.sweeps_per_draw,
        seconds,
    )
    scales = [each.scale for each in (*subpopulations, single_weibull)]
    statement, warnings = sampling.with_convergence(
        diagnostics,
        reading.statement(request, counts, subpopulations, remainder, mixture.summary[0]),
        reading.data_warnings(request, problem)
        + reading.curve_warnings(problem, mixture.summary)
        + reading.count_warnings(
            counts,
            estimator(count_draws),
            count_probabilities(posterior.per_draw(qualifies)),
        )
        + reading.overflow_warnings(monitored + scales),
    )
    result = MixtureResult(
        **record_fields(request, FINITE_METHOD if known else METHOD, statement, warnings, seed),
        credible_level=request.credible_level,
        diagnostics=diagnostics,
        subpopulation_count=counts,
        cluster_count=count_probabilities(posterior.cluster_counts()),
        subpopulations=subpopulations,
        remainder_share=remainder,
        membership=matching.membership(problem, len(rows_of(request)), estimator),
        curves=mixture.summary,
        single_weibull=single_weibull,
        prior=problem.used_prior,
        time_resolution=problem.resolution,
    )
    return Fit(result, stored_draws(problem, matching, count_draws, single_posterior))


def _sample(
    request: MixtureRequest,
    problem: Problem,
    known: int | None,
    generators: list[np.random.Generator],
    estimator: Estimator,
    progress: Progress,
) -> sampling.Run[list[MixtureCurve]]:
    def curves(draws: Draws) -> list[MixtureCurve]:
        posterior = Posterior(draws, problem.scaling)
        return [
            posterior.curve(setting, problem.times, request.predict.b_lives, estimator)
            for setting in problem.settings
        ]

    chains = [
        MixtureChain(problem.data, problem.prior, known, rng, number)
        for number, rng in enumerate(generators)
    ]
    return sampling.sample(
        chains, schedule_of(request, problem, known), curves, estimates_in, progress
    )
