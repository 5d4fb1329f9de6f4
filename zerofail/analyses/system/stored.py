"""What a system job keeps of its draws, and how the hierarchy is rebuilt from that."""

from dataclasses import fields

import numpy as np

from zerofail.analyses.analysis import OUTDATED, Draws, Fit, Survival, chosen_group
from zerofail.analyses.curves import column_name
from zerofail.analyses.system.cautions import doubts_at
from zerofail.analyses.system.hierarchy import Hierarchy, Node, OwnDraws
from zerofail.analyses.system.problem import Problem, problem_of, reaches_of
from zerofail.analyses.system.request import SystemRequest
from zerofail.analyses.system.result import SystemResult
from zerofail.analyses.system.unseen import Watch
from zerofail.arrays import Floats, Mask
from zerofail.errors import InputError
from zerofail.lifemodels.predict import covariate_vector, is_outside, named


def stored_draws(problem: Problem, hierarchy: Hierarchy, doubts: dict[str, Mask]) -> Draws:
    """Single-precision logarithms: half the size, and six digits at any magnitude."""
    ranges = np.array([[np.inf], [-np.inf]]).repeat(len(problem.names), axis=1)
    for table in (part.table for part in problem.parts.values() if part.table.names):
        columns = [problem.names.index(name) for name in table.names]
        lowest, highest = table.covariate_ranges()
        ranges[0, columns] = np.minimum(ranges[0, columns], lowest)
        ranges[1, columns] = np.maximum(ranges[1, columns], highest)
    draws: Draws = {"covariate_ranges": ranges, "reaches": _reaches(problem)}
    for index, name in enumerate(hierarchy.nodes):
        if own := hierarchy.own.get(name):
            with np.errstate(divide="ignore"):
                draws[f"log_increments_{index}"] = np.log(own.increments).astype(np.float32)
            draws[f"coefficients_{index}"] = own.coefficients
            draws[f"doubts_{index}"] = doubts[name]
            kept = vars(own.watch) if own.watch else {}
            draws |= {f"watch_{field}_{index}": values for field, values in kept.items()}
    return draws


def from_format_1(request: SystemRequest, _: Fit[SystemResult]) -> Draws:
    problem = problem_of(request)
    is_outdated = any(not (part.has_prior or part.node.children) for part in problem.parts.values())
    return {"reaches": _reaches(problem), "is_outdated": np.array(is_outdated)}


def _reaches(problem: Problem) -> Floats:
    return np.array(list(reaches_of(problem).values())[::-1], dtype=float)


def _watch(draws: Draws, index: int) -> Watch | None:
    if f"watch_times_{index}" not in draws:
        return None
    return Watch(*(draws[f"watch_{field.name}_{index}"] for field in fields(Watch)))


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
                np.exp(logs.astype(float)),
                fit.draws[f"coefficients_{index}"],
                _watch(fit.draws, index),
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
            ).cautious
            for time, column in zip(times, hazards.T, strict=True):
                name = column_name("reliability", element.name, time, covariates=curve.covariates)
                columns[name] = np.exp(-column)
        for index, covariate in enumerate(element.coefficients):
            name = column_name("coefficient", element.name, covariate, covariates={})
            columns[name] = hierarchy.own[element.name].coefficients[:, index]
    return columns


def survival(
    fit: Fit[SystemResult], group: str | None, covariates: dict[str, float] | None, life: float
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
    unseen = hierarchy.hazards(name, setting, np.array([life])).unseen

    def hazards(times: Floats) -> Floats:
        """A test that stops short of the life cannot rule out a failure just before it."""
        seen = hierarchy.hazards(name, setting, times).seen
        return seen if unseen is None else seen + unseen * (times >= life)

    return Survival(
        hazards,
        name,
        named(hierarchy.names, setting),
        "that its parts fail independently"
        if hierarchy.nodes[name].weight
        else "no life distribution",
        reach=float(fit.draws["reaches"][list(hierarchy.nodes).index(name)]),
        horizon=float(hierarchy.grid[-1]),
        is_outside_covariates=bool(is_outside(setting, fit.draws["covariate_ranges"]).any()),
        doubts=doubts_at(min(life, hierarchy.grid[-1]), name, hierarchy, doubts)
        + [OUTDATED] * bool(fit.draws.get("is_outdated", False)),
    )
