"""Runs the mixture and the single Weibull, and assembles the result."""

import numpy as np

from zerofail.analyses import sampling
from zerofail.analyses.analysis import Draws, Fit, Progress
from zerofail.analyses.estimates import Estimator, count_probabilities, most_probable
from zerofail.analyses.mixture import cautions, classical
from zerofail.analyses.mixture.models import (
    MixtureCurve,
    MixtureRequest,
    MixtureResult,
    SingleWeibull,
)
from zerofail.analyses.mixture.posterior import Posterior, compare, estimates_in
from zerofail.analyses.mixture.problem import Problem, for_one_weibull, problem_of, schedule_of
from zerofail.analyses.mixture.sampler import MixtureChain
from zerofail.analyses.mixture.statement import Findings, sentences, shows_mixing
from zerofail.analyses.mixture.stored import stored_draws, time_factors
from zerofail.analyses.mixture.subpopulations import Matching, is_subpopulation, weibull_estimates
from zerofail.lifedata.rows import rows_of
from zerofail.lifemodels.misfit import misfit_warnings
from zerofail.lifemodels.predict import quoted_setting
from zerofail.statements import record_fields

METHOD = "Dirichlet process mixture of Weibull regressions (Li 2018, part II)"
FINITE_METHOD = "Finite mixture of Weibull regressions (Li 2018, part II)"


def run(request: MixtureRequest, seed: int, progress: Progress) -> Fit[MixtureResult]:
    problem, known = problem_of(request), request.subpopulations
    alone = for_one_weibull(request, problem)
    estimator, chains = sampling.estimator_for(request, progress), request.sampler.chains
    generators = sampling.generators(seed, 2 * chains)
    mixture = single = _sample(
        request, alone, 1, generators[chains:], estimator, lambda done: progress(0.1 * done)
    )
    if known != 1:
        mixture = _sample(
            request,
            problem,
            known,
            generators[:chains],
            estimator,
            lambda done: progress(0.1 + 0.85 * done),
        )
    posterior, single_posterior = (
        Posterior(each.draws, problem.design) for each in (mixture, single)
    )
    elpds = [
        each.pointwise_elpd(problem.data, estimator.checkpoint)
        for each in (posterior, single_posterior)
    ]
    plain = classical.plain_fit(problem)
    single_weibull = SingleWeibull(
        mean_life=estimator(single_posterior.mean_lives(problem.settings[0])),
        maximum_likelihood=classical.plain_figures(request, problem, plain) if plain else None,
        **weibull_estimates(single_posterior.parameters, problem.design, estimator),
        prior=alone.used_prior,
        curves=single.summary,
        comparison=compare(elpds[0], elpds[1], problem.data.counts),
    )

    qualifies = is_subpopulation(posterior)
    counted = np.ones_like(qualifies) if known else qualifies
    count_draws = posterior.per_draw(counted)
    counts = count_probabilities(count_draws)
    # Among many survivors, one population looks like a weak one of any share at all.
    is_one = not known and most_probable(counts).count == 1 and not shows_mixing(single_weibull)
    matching = (
        Matching.of(single_posterior, np.ones(single_posterior.size, bool), estimator)
        if is_one
        else Matching.of(posterior, counted, estimator)
    )
    subpopulations, remainder = matching.subpopulations(estimator)

    monitored = estimates_in(mixture.summary + single.summary)
    seconds = single.diagnostics.seconds + (known != 1) * mixture.diagnostics.seconds
    diagnostics = sampling.diagnose(
        monitored,
        schedule_of(request, problem, known),
        mixture.diagnostics.sweeps_per_draw,
        seconds,
    )
    weibulls = [*subpopulations, single_weibull]
    findings = Findings(counts, subpopulations, remainder, mixture.summary[0], single_weibull)
    draws = stored_draws(request, problem, posterior, matching, count_draws, single_posterior)
    table, first = problem.table, problem.settings[0]
    factors = time_factors(draws, problem.design, table, first)
    given = (request.predict.covariates or [{}])[0]
    setting, notes = quoted_setting(table, given, first, factors)
    undetermined = cautions.undetermined(request, table, problem.design, setting)
    quoted = findings.curve
    if (setting != first).any():
        quoted = posterior.curve(setting, problem.times, [], estimator)
    reach = (table.times * time_factors(draws, problem.design, table, setting)).max()
    said = sentences(request, problem, findings, None if undetermined else quoted, reach)
    warnings = [
        *sampling.convergence_warnings(diagnostics),
        *undetermined,
        *cautions.entry_warnings(request),
        *classical.prior_warnings(
            problem, plain, single_posterior.parameters, weibulls, request.credible_level
        ),
        *(misfit_warnings(plain, problem.observations) if plain and known == 1 else []),
        *notes,
        *cautions.data_warnings(request, problem),
        *cautions.curve_warnings(problem, mixture.summary, (table.times * factors).max()),
        *([] if known else cautions.early_life_warnings(request, problem, findings)),
        *cautions.count_warnings(
            counts, estimator(count_draws), count_probabilities(posterior.per_draw(qualifies))
        ),
        *cautions.overflow_warnings(monitored + [each.scale for each in weibulls]),
    ]
    result = MixtureResult(
        **record_fields(request, FINITE_METHOD if known else METHOD, said, warnings, seed=seed),
        credible_level=request.credible_level,
        diagnostics=diagnostics,
        subpopulation_count=counts,
        cluster_count=count_probabilities(posterior.cluster_counts()),
        subpopulations=subpopulations,
        remainder_share=remainder,
        membership=matching.membership(problem, len(rows_of(request)), estimator),
        curves=mixture.summary,
        single_weibull=single_weibull,
        prior=(alone if known == 1 else problem).used_prior,
        time_resolution=problem.resolution,
    )
    return Fit(result, draws)


def _sample(
    request: MixtureRequest,
    problem: Problem,
    known: int | None,
    generators: list[np.random.Generator],
    estimator: Estimator,
    progress: Progress,
) -> sampling.Run[list[MixtureCurve]]:
    def curves(draws: Draws) -> list[MixtureCurve]:
        posterior = Posterior(draws, problem.design)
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
