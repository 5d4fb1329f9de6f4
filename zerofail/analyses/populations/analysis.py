"""The exponential-populations analysis, from request to result."""

import numpy as np
from scipy import special

from zerofail.analyses import sampling
from zerofail.analyses.analysis import Analysis, Draws, Fit, Progress, Survival, chosen_group
from zerofail.analyses.estimates import count_probabilities
from zerofail.analyses.models import Estimate
from zerofail.analyses.populations import reading, summary
from zerofail.analyses.populations.evidence import Evidence, evidence_of
from zerofail.analyses.populations.models import (
    PopulationsRequest,
    PopulationsResult,
)
from zerofail.arrays import Floats, Integers
from zerofail.lifemodels.predict import covariate_vector
from zerofail.limits import Limits
from zerofail.schema import Notice, record_fields

METHOD = "Dirichlet process mixture of exponential populations (Lee, Kim and Kang)"


def _schedule(request: PopulationsRequest, populations: int) -> sampling.Schedule:
    return sampling.Schedule.of(
        request.sampler,
        warmup=1000,
        draws=2500 if populations <= 50 else 1000 if populations <= 1000 else 750,
        thin=4 if populations <= 200 else 2,
        sweep_work=4 * populations + 10,
    )


def _check(request: PopulationsRequest, limits: Limits) -> int:
    evidence = evidence_of(request)
    count, listed = len(evidence.names), request.populations or []
    limits.check("populations", count, "/data")
    limits.check("rows", sum(len(each.failure_times or []) for each in listed), "/populations")
    limits.check("units", sum(each.units or each.failures or 0 for each in listed), "/populations")
    return _schedule(request, count).check(limits, values_per_draw=count + 5)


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
        populations.append(
            summary.population_estimate(draws, evidence, base, index, life, request.credible_level)
        )
    stored = {
        "time_unit": np.array(unit),
        "log_mean_life": draws["log_mean_life"],
        "log_new_life": draws["log_new_life"],
        "labels": draws["label"],
        "base": draws["hyper"][:, :2] * [1, unit],
        "log_concentration": draws["hyper"][:, 2],
    } | _checks_kept(evidence)

    counts = count_probabilities(_cluster_counts(stored))
    new = estimator(
        summary.in_time_units(draws["log_new_life"], unit), moments=summary.moments_of(base, 0)
    )
    objections = reading.trend_warnings(evidence.names, stored["rate_trends"])
    pooling = reading.pooling_warnings(request, populations)
    statement, warnings = sampling.with_convergence(
        run.diagnostics,
        reading.statement(request, populations, counts, objections, pooling),
        objections
        + pooling
        + evidence.warnings
        + reading.prior_warnings(request, evidence)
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


def _checks_kept(evidence: Evidence) -> Draws:
    return {"longest_times": evidence.longest_times, "rate_trends": reading.rate_trends(evidence)}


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
    fit: Fit[PopulationsResult],
    group: str | None,
    covariates: dict[str, float] | None,
    _life: float,
) -> Survival:
    """Given a draw's labels the failure rate is a gamma, so the rates are redrawn evenly over its
    quantiles. The true error of a plan is then far inside the margin that it keeps."""
    populations, labels = fit.result.populations, fit.draws["labels"]
    names = [population.name for population in populations]
    group = chosen_group(group or (names[0] if len(names) == 1 else None), names)
    covariate_vector(covariates, [], np.zeros(0), "/covariates")
    index = names.index(group)
    together = labels == labels[:, [index]]
    totals = np.array([(population.failures, population.total_time) for population in populations])
    shapes, exposures = (fit.draws["base"] + together @ totals).T
    quantiles = (np.random.default_rng(0).permutation(len(labels)) + 0.5) / len(labels)
    rates = special.gammaincinv(shapes, quantiles) / exposures
    own, level = populations[index], fit.result.credible_level
    doubts = reading.trend_warnings([group], fit.draws["rate_trends"][[index]])
    if not totals[:, 0].any() and own.density[0].baseline is None:
        detail = "With no failure at all, the job's learned prior is optimistic."
        doubts.append(Notice(code="prior_optimistic", detail=detail))
    bound = reading.own_bound_phrase(own, level, fit.result.time_unit)
    return Survival(
        lambda times: np.outer(rates, times),
        group,
        {},
        "a constant failure rate" + ", and pooling with the other populations" * (len(names) > 1),
        reach=float(fit.draws["longest_times"][index]),
        doubts=doubts,
        remarks=[f"From its own data, the lower bound on the mean life is {bound}."]
        * reading.is_carried(own, level),
    )


POPULATIONS = Analysis(
    kind="exponential-populations",
    request_model=PopulationsRequest,
    result_model=PopulationsResult,
    check=_check,
    run=_run,
    quantities=_quantities,
    survival=_survival,
    warm_up_request={"data": [{"time": 1, "failed": True}]},
    from_format_1=lambda request, _: _checks_kept(evidence_of(request)),
)
