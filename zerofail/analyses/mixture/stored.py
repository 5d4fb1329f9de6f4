"""What a mixture job keeps of its draws, and what is later made of that."""

import numpy as np

from zerofail.analyses.analysis import Draws, Fit, Survival
from zerofail.analyses.curves import column_name, covariate_vector, is_outside, named
from zerofail.analyses.mixture.models import MixtureResult
from zerofail.analyses.mixture.posterior import Posterior
from zerofail.analyses.mixture.problem import Problem, Scaling
from zerofail.analyses.mixture.subpopulations import Matching, in_caller_units
from zerofail.arrays import Floats
from zerofail.errors import InputError


def stored_draws(problem: Problem, matching: Matching, counts: Floats, single: Posterior) -> Draws:
    return matching.posterior.draws | {
        "subpopulation_count": counts.astype(np.int32),
        "modal_draws": matching.draws,
        "modal_atoms": matching.atoms,
        "covariate_means": problem.scaling.means,
        "covariate_deviations": problem.scaling.deviations,
        "covariate_ranges": problem.table.covariate_ranges(),
        "last_time": np.array(problem.table.times.max()),
        "single_parameters": single.parameters,
    }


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
    columns["cluster_count"] = posterior.cluster_counts()
    if draws["log_concentration"].any():  # It stays 0 for a known number.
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


def survival(
    fit: Fit[MixtureResult], group: str | None, covariates: dict[str, float] | None
) -> Survival:
    if group is not None:
        raise InputError(
            "Units cannot be chosen by sub-population, so a mixture's plan is for the whole "
            "population. Leave out group.",
            "/group",
        )
    posterior = posterior_of(fit)
    names = posterior.scaling.names
    setting = covariate_vector(covariates, names, posterior.scaling.means, "/covariates")
    logs_at = posterior.logs_at(setting)
    return Survival(
        lambda times: -np.column_stack([logs_at(time)[0] for time in times]),
        None,
        named(names, setting),
        last_observed=float(fit.draws["last_time"]),
        is_outside_covariates=bool(is_outside(setting, fit.draws["covariate_ranges"]).any()),
    )
