"""Runs the mixture and the single Weibull, and assembles the result."""

import numpy as np

from zerofail.analyses import sampling
from zerofail.analyses.analysis import Draws, Fit, Progress
from zerofail.analyses.curves import column_name
from zerofail.analyses.estimates import Estimator, count_probabilities
from zerofail.analyses.mixture import reading
from zerofail.analyses.mixture.models import (
    MixtureCurve,
    MixtureRequest,
    MixtureResult,
    SingleWeibull,
)
from zerofail.analyses.mixture.posterior import Posterior, compare, estimates_in
from zerofail.analyses.mixture.problem import Problem, Scaling, problem_of, schedule_of
from zerofail.analyses.mixture.sampler import MixtureChain
from zerofail.analyses.mixture.subpopulations import (
    Matching,
    in_caller_units,
    is_subpopulation,
    weibull_estimates,
)
from zerofail.analyses.models import rows_of
from zerofail.arrays import Floats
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
    counts = count_probabilities(posterior.per_draw(described))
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
            estimator(posterior.per_draw(described)),
            count_probabilities(posterior.per_draw(qualifies)),
        )
        + reading.overflow_warnings(monitored + scales),
    )
    result = MixtureResult(
        **record_fields(request, FINITE_METHOD if known else METHOD, statement, warnings, seed),
        credible_level=request.credible_level,
        diagnostics=diagnostics,
        subpopulation_count=counts,
        cluster_count=count_probabilities(posterior.per_draw(mixture.draws["units"] > 0)),
        subpopulations=subpopulations,
        remainder_share=remainder,
        membership=matching.membership(problem, len(rows_of(request)), estimator),
        curves=mixture.summary,
        single_weibull=single_weibull,
        prior=problem.used_prior,
        time_resolution=problem.resolution,
    )
    stored = mixture.draws | {
        "subpopulation_count": posterior.per_draw(described).astype(np.int32),
        "modal_draws": matching.draws,
        "modal_atoms": matching.atoms,
        "covariate_means": problem.scaling.means,
        "covariate_deviations": problem.scaling.deviations,
        "single_parameters": single_posterior.parameters,
    }
    return Fit(result, stored)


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


def posterior_of(fit: Fit[MixtureResult]) -> Posterior:
    names = list(fit.result.curves[0].covariates)
    return Posterior(
        fit.draws, Scaling(names, fit.draws["covariate_means"], fit.draws["covariate_deviations"])
    )


def quantities(fit: Fit[MixtureResult]) -> dict[str, Floats]:
    """A sub-population's columns are empty in draws that have another number of them."""
    posterior, draws, columns = posterior_of(fit), fit.draws, {}
    for curve in fit.result.curves:
        setting = np.array(list(curve.covariates.values()))
        logs_at = posterior.logs_at(setting)
        for time in (point.time for point in curve.points if point.time):
            columns[column_name("reliability", time, covariates=curve.covariates)] = np.exp(
                logs_at(time)[0]
            )
        for life in curve.b_lives:
            columns[column_name("b_life", life.fraction, covariates=curve.covariates)] = (
                posterior.b_lives(setting, life.fraction)
            )
    columns["subpopulation_count"] = draws["subpopulation_count"]
    columns["cluster_count"] = posterior.per_draw(draws["units"] > 0).astype(int)
    if fit.result.provenance.method == METHOD:
        columns["concentration"] = np.exp(draws["log_concentration"])
    for number, atoms in enumerate(draws["modal_atoms"].T, 1):
        shapes, scales, coefficients = in_caller_units(
            posterior.parameters[atoms], posterior.scaling
        )
        own = {
            f"share[{number}]": posterior.weights[atoms],
            f"shape[{number}]": shapes,
            f"scale[{number}]": scales,
        }
        own |= {f"coefficient[{number}; {name}]": values for name, values in coefficients.items()}
        for name, values in own.items():
            columns[name] = np.full(posterior.size, np.nan)
            columns[name][draws["modal_draws"]] = values
    return columns
