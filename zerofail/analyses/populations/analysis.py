"""The exponential-populations analysis, from request to result."""

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.analyses import sampling
from zerofail.analyses.analysis import Analysis, Draws, Fit, Progress, Survival, chosen_group
from zerofail.analyses.curves import covariate_vector
from zerofail.analyses.estimates import count_probabilities, most_probable
from zerofail.analyses.models import CountProbability, Estimate
from zerofail.analyses.populations import summary
from zerofail.analyses.populations.evidence import Evidence, evidence_of
from zerofail.analyses.populations.models import (
    PopulationEstimate,
    PopulationsRequest,
    PopulationsResult,
)
from zerofail.arrays import Floats, Integers
from zerofail.limits import Limits
from zerofail.schema import Notice, record_fields

METHOD = "Dirichlet process mixture of exponential populations (Lee, Kim and Kang)"

_FEW_FAILURES = 3


def _schedule(request: PopulationsRequest, populations: int) -> sampling.Schedule:
    return sampling.Schedule.of(
        request.sampler,
        warmup=1000,
        draws=2500 if populations <= 50 else 1000 if populations <= 1000 else 750,
        thin=4 if populations <= 200 else 2,
        sweep_work=4 * populations + 10,
    )


def _check(request: PopulationsRequest, limits: Limits) -> None:
    evidence = evidence_of(request)
    count, listed = len(evidence.names), request.populations or []
    limits.check("populations", count, "/data")
    limits.check("rows", sum(len(each.failure_times or []) for each in listed), "/populations")
    limits.check("units", sum(each.units or each.failures or 0 for each in listed), "/populations")
    _schedule(request, count).check(limits, values_per_draw=count + 5)


def _run(request: PopulationsRequest, seed: int, progress: Progress) -> Fit[PopulationsResult]:
    from zerofail.analyses.populations.kernel import PopulationsChain  # The API needs no numba.

    evidence, base = evidence_of(request), request.base
    unit, estimator = evidence.typical_life, sampling.estimator_for(request, progress)
    chains = [
        PopulationsChain(request, evidence, rng, number)
        for number, rng in enumerate(sampling.generators(seed, request.sampler.chains))
    ]

    def mean_lives(draws: Draws) -> list[Estimate]:
        return [
            summary.mean_life(draws, index, summary.moments_of(base, failures), unit, estimator)
            for index, failures in enumerate(evidence.failures)
        ]

    run = sampling.sample(
        chains, _schedule(request, len(evidence.names)), mean_lives, list, progress
    )
    draws, populations = run.draws, []
    for index, life in enumerate(run.summary):
        progress(0.95 + 0.05 * index / len(run.summary))
        populations.append(summary.population_estimate(draws, evidence, base, index, life))
    stored = {
        "time_unit": np.array(unit),
        "log_mean_life": draws["log_mean_life"],
        "log_new_life": draws["log_new_life"],
        "labels": draws["label"],
        "base": draws["hyper"][:, :2] * [1, unit],
        "log_concentration": draws["hyper"][:, 2],
    }

    counts = count_probabilities(_cluster_counts(stored))
    new = estimator(
        summary.in_time_units(draws["log_new_life"], unit), moments=summary.moments_of(base, 0)
    )
    statement, warnings = sampling.with_convergence(
        run.diagnostics,
        _statement(request, populations, counts),
        evidence.warnings
        + _cautions(request, evidence)
        + summary.null_warnings(base, populations, new),
    )
    result = PopulationsResult(
        **record_fields(request, METHOD, statement, warnings, seed),
        credible_level=request.credible_level,
        diagnostics=run.diagnostics,
        populations=populations,
        cluster_count=counts,
        same_cluster=summary.same_cluster(draws["label"]),
        concentration=estimator(np.exp(stored["log_concentration"])),
        new_population=new,
    )
    return Fit(result, stored)


def _cluster_counts(stored: Draws) -> Integers:
    return stored["labels"].max(axis=1).astype(int) + 1


def _cautions(request: PopulationsRequest, evidence: Evidence) -> list[Notice]:
    failures, warnings = int(evidence.failures.sum()), []
    if failures < max(_FEW_FAILURES, request.base.a if request.base else 0):
        detail = (
            f"With {wording.counted(failures, 'failure')} in all, the prior outweighs the data. "
            "Give a base that you can defend, or gather more failures."
        )
        warnings.append(Notice(code="prior_dominates", detail=detail))
    return warnings


def _statement(
    request: PopulationsRequest,
    populations: list[PopulationEstimate],
    counts: list[CountProbability],
) -> str:
    def life(population: PopulationEstimate) -> str:
        median = population.mean_life.median
        number = "over 1e308" if median is None else wording.down(median)
        return f"{wording.with_unit(number, request.time_unit)} for '{population.name}'"

    ordered = sorted(populations, key=lambda population: population.mean_life.median or np.inf)
    if len(ordered) == 1:
        return f"Assuming a constant failure rate, the mean life is {life(ordered[0])} (median)."
    mode = most_probable(counts)
    grouping = (
        "share one mean life" if mode.count == 1 else f"have {mode.count} distinct mean lives"
    )
    return (
        f"Assuming constant failure rates, the {len(ordered):,} populations most probably "
        f"{grouping} (probability {wording.percent_down(mode.probability)}). Posterior medians of "
        f"the mean life run from {life(ordered[0])} to {life(ordered[-1])}."
    )


def _quantities(fit: Fit[PopulationsResult]) -> dict[str, Floats]:
    draws, unit = fit.draws, float(fit.draws["time_unit"])
    lives = summary.in_time_units(draws["log_mean_life"], unit)
    columns = {
        f"mean_life[{population.name}]": lives[:, index]
        for index, population in enumerate(fit.result.populations)
    }
    columns["new_population"] = summary.in_time_units(draws["log_new_life"], unit)
    columns["cluster_count"] = _cluster_counts(draws)
    columns["concentration"] = np.exp(draws["log_concentration"])
    if fit.result.populations[0].density[0].baseline is None:
        columns["base_a"], columns["base_b"] = draws["base"].T
    return columns


def _survival(
    fit: Fit[PopulationsResult], group: str | None, covariates: dict[str, float] | None
) -> Survival:
    """Given a draw's labels the failure rate is a gamma, so the rates are redrawn evenly over its
    quantiles. The true error of a plan is then far inside the margin that it keeps."""
    populations, labels = fit.result.populations, fit.draws["labels"]
    names = [population.name for population in populations]
    group = chosen_group(group or (names[0] if len(names) == 1 else None), names)
    covariate_vector(covariates, [], np.zeros(0), "/covariates")
    together = labels == labels[:, [names.index(group)]]
    totals = np.array([(population.failures, population.total_time) for population in populations])
    shapes, exposures = (fit.draws["base"] + together @ totals).T
    quantiles = (np.random.default_rng(0).permutation(len(labels)) + 0.5) / len(labels)
    rates = special.gammaincinv(shapes, quantiles) / exposures
    return Survival(lambda times: np.outer(rates, times), group, {})


POPULATIONS = Analysis(
    kind="exponential-populations",
    summary="Find which populations share a mean life",
    request_model=PopulationsRequest,
    result_model=PopulationsResult,
    check=_check,
    run=_run,
    quantities=_quantities,
    survival=_survival,
    warm_up_request={"data": [{"time": 1, "failed": True}]},
)
