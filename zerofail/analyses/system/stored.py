"""What a system job keeps of its draws, and how the hierarchy is rebuilt from that."""

import numpy as np

from zerofail.analyses.analysis import Draws, Fit, Survival, chosen_group
from zerofail.analyses.curves import column_name, covariate_vector, is_outside, named
from zerofail.analyses.system.cautions import doubts_at
from zerofail.analyses.system.hierarchy import Hierarchy, Node, OwnDraws
from zerofail.analyses.system.problem import Problem
from zerofail.analyses.system.result import SystemResult
from zerofail.arrays import Floats, Mask
from zerofail.errors import InputError


def stored_draws(problem: Problem, hierarchy: Hierarchy, doubts: dict[str, Mask]) -> Draws:
    """Single-precision logarithms: half the size, and six digits at any magnitude."""
    ranges = np.array([[np.inf], [-np.inf]]).repeat(len(problem.names), axis=1)
    for table in (part.table for part in problem.parts.values() if part.table.names):
        columns = [problem.names.index(name) for name in table.names]
        lowest, highest = table.covariate_ranges()
        ranges[0, columns] = np.minimum(ranges[0, columns], lowest)
        ranges[1, columns] = np.maximum(ranges[1, columns], highest)
    draws: Draws = {"covariate_ranges": ranges}
    for index, name in enumerate(hierarchy.nodes):
        if own := hierarchy.own.get(name):
            with np.errstate(divide="ignore"):
                draws[f"log_increments_{index}"] = np.log(own.increments).astype(np.float32)
            draws[f"coefficients_{index}"] = own.coefficients
            draws[f"doubts_{index}"] = doubts[name]
    return draws


def restored(fit: Fit[SystemResult]) -> Hierarchy:
    result, nodes, own = fit.result, {}, {}
    for index, each in enumerate(result.elements):
        nodes[each.name] = Node(
            each.name,
            each.children,
            each.structure,
            each.k,
            each.paths,
            each.quantity,
            each.weight,
            list(each.coefficients),
        )
        if (logs := fit.draws.get(f"log_increments_{index}")) is not None:
            own[each.name] = OwnDraws(
                np.exp(logs.astype(float)), fit.draws[f"coefficients_{index}"]
            )
    reference = result.reference_covariates
    return Hierarchy(
        nodes, np.array(result.time_grid), list(reference), np.array(list(reference.values())), own
    )


def quantities(fit: Fit[SystemResult]) -> dict[str, Floats]:
    hierarchy, columns = restored(fit), {}
    for element in fit.result.elements:
        for curve in element.curves:
            times = np.array([point.time for point in curve.points])
            hazards = hierarchy.hazards(
                element.name, np.array(list(curve.covariates.values())), times
            )
            for time, column in zip(times, hazards.T, strict=True):
                name = column_name("reliability", element.name, time, covariates=curve.covariates)
                columns[name] = np.exp(-column)
        for index, covariate in enumerate(element.coefficients):
            name = column_name("coefficient", element.name, covariate, covariates={})
            columns[name] = hierarchy.own[element.name].coefficients[:, index]
    return columns


def survival(
    fit: Fit[SystemResult], group: str | None, covariates: dict[str, float] | None
) -> Survival:
    hierarchy = restored(fit)
    name = chosen_group(group or fit.result.elements[0].name, list(hierarchy.nodes))
    setting = covariate_vector(covariates, hierarchy.names, hierarchy.reference, "/covariates")
    for covariate in np.array(hierarchy.names)[setting != hierarchy.reference]:
        if not hierarchy.responds(name, covariate):
            raise InputError(
                f"Nothing is known of how '{covariate}' affects '{name}'. Leave it out.",
                "/covariates",
            )
    keys = {each: f"doubts_{index}" for index, each in enumerate(hierarchy.nodes)}
    doubts = {each: fit.draws[keys[each]] for each in hierarchy.own}
    return Survival(
        lambda times: hierarchy.hazards(name, setting, times),
        name,
        named(hierarchy.names, setting),
        doubts_at=lambda time: doubts_at(time, name, hierarchy, doubts),
        horizon=float(hierarchy.grid[-1]),
        is_outside_covariates=bool(is_outside(setting, fit.draws["covariate_ranges"]).any()),
    )
