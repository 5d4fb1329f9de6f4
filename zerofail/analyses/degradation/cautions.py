"""The warnings of a degradation result."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.analyses.analysis import Draws
from zerofail.analyses.degradation import residuals
from zerofail.analyses.degradation.curvature import Differences
from zerofail.analyses.degradation.problem import Problem
from zerofail.analyses.life_model.cautions import plain_checks
from zerofail.analyses.life_model.posterior import LOG_SIGMA, Posterior
from zerofail.lifedata.rounding import rounding_step
from zerofail.lifedata.timing import REJECTION
from zerofail.lifemodels import comparisons
from zerofail.lifemodels.distributions import DISTRIBUTIONS
from zerofail.lifemodels.likelihood import Observations
from zerofail.schema import Notice

# A condition's lives can be checked as if observed, where noise is under this part of their
# variance.
_WELL_MEASURED = 0.25
# A correlation is noted above this conventional size, if it is also significant at about 0.5%.
_NOTABLE_CORRELATION, _CORRELATION_Z = 0.2, 2.6
# A convention: a gauge is too coarse if a typical unit changes by fewer of its steps than this.
_FEWEST_STEPS = 3
# A convention: readings stop early if they end before this part of their condition's median run.
_EARLY = 0.6
# A path speeds up if its power is above 1 with a one-sided 95% probability.
_SPEEDING_TAIL = 0.05


def on_the_path(problem: Problem, power: float) -> list[Notice]:
    """`power` is the posterior's median."""
    request, found = problem.request, list[Notice]()
    own, bend = residuals.power_term(problem), residuals.bend_p_value(problem)
    # A stated power faces two tests, which share the one level.
    level = REJECTION / 2 if request.power else REJECTION
    if request.power and own.p_value < level:
        detail = (
            f"The readings reject a power of {wording.exact(request.power)} "
            f"({wording.p_value(own.p_value)}). Leave it out, and it is estimated."
        )
        found.append(Notice(code="path_rejected", detail=detail))
    elif bend < level:
        detail = (
            f"The paths depart together from any power of time "
            f"({wording.p_value(bend)}), so they cannot be extended. Try the other scale, "
            f"or transform the values."
        )
        found.append(Notice(code="path_rejected", detail=detail))
    if problem.paths.most_times < 3:
        detail = "Readings at only two times cannot check the path's form."
        found.append(Notice(code="path_unchecked", detail=detail))
    if request.prior.power_range:
        at_median = replace(problem, power=power, lines=problem.paths.lines(power))
        deviance = special.chdtri(1, max(residuals.power_term(at_median).p_value, 1e-300))
        found += comparisons.overruling_warnings({"the power": deviance}, request.credible_level)
    return found + _on_correlation(problem, 1 if request.power else own.dispersion)


def _on_correlation(problem: Problem, dispersion: float) -> list[Notice]:
    correlation, details = residuals.correlation(problem), []
    critical = _CORRELATION_Z / math.sqrt(len(problem.paths.times))
    if correlation > max(_NOTABLE_CORRELATION, critical):
        details.append(
            f"Successive readings of a unit stray from its path together (correlation "
            f"{correlation:.2f}), so each unit's own life is less sure than its interval says."
        )
    if Differences.of(problem).are_shown:
        details.append(
            "The units differ in curvature, so the spread of their lives allows for paths "
            "that fan out."
        )
    if dispersion > 1:
        details.append(
            f"The units disagree about the power, so its interval was widened "
            f"{wording.roughly(math.sqrt(dispersion))} times."
        )
    return [Notice(code="readings_correlated", detail=each) for each in details]


def on_the_readings(problem: Problem) -> list[Notice]:
    paths, found, values = problem.paths, [], problem.paths.values
    step = rounding_step(values)
    spans = np.maximum.reduceat(values, paths.offsets[:-1]) - np.minimum.reduceat(
        values, paths.offsets[:-1]
    )
    # Equal values are also what a start of exactly 0 gives, so most steps must be flat.
    is_flat = np.diff(values)[np.diff(paths.units) == 0] == 0
    if np.median(spans[problem.table.failed]) < _FEWEST_STEPS * step and is_flat.mean() > 0.5:
        detail = (
            "The gauge's step is nearly as large as a typical unit's whole change, which distorts "
            "the path. Use a finer gauge, or test for longer."
        )
        found.append(Notice(code="values_look_rounded", detail=detail))
    if paths.noise_grows:
        detail = (
            "The readings scatter more as the change grows, so the noisier ones count for less. "
            "The noise that is given is a typical reading's."
        )
        found.append(Notice(code="noise_grows", detail=detail))
    if len(wild := residuals.outliers(problem, step)):
        places = [
            f"'{paths.names[paths.units[each]]}' at {wording.brief(paths.times[each])}"
            for each in wild
        ]
        detail = (
            f"A reading lies far from its unit's path: {wording.listed(places)}. Correct it, or "
            f"leave it out if it is known to be wrong."
        )
        found.append(Notice(code="readings_outlying", detail=detail))
    return found


def _stopped_early(problem: Problem) -> list[str]:
    """The units whose readings end short of failure, and well before most of their fellows'."""
    paths = problem.paths
    lasts = problem.table.times
    is_early = np.zeros(len(problem.changes), bool)
    for units in problem.conditions:
        is_early[units] = lasts[units] < _EARLY * np.median(lasts[units])
    parts = np.exp(problem.log_rates) * (lasts / paths.longest) ** problem.power
    return np.array(paths.names)[is_early & (parts < 1)].tolist()


def on_the_units(problem: Problem) -> list[Notice]:
    paths, found = problem.paths, []
    tails = special.stdtr(paths.degrees_of_freedom, problem.scores)
    if improving := np.array(paths.names)[tails < REJECTION / len(tails)].tolist():
        detail = (
            f"Unit {wording.quoted(improving)} moves away from failure, which the model does not "
            f"allow. Check its readings, or whether units can fail in both directions."
        )
        found.append(Notice(code="units_improve", detail=detail))
    if paths.unused:
        detail = (
            f"Unit {wording.quoted(paths.unused)} was read too seldom to show a change, and went "
            f"unused. If it failed, the life is overstated; if not, leave it out."
        )
        found.append(Notice(code="units_unused", detail=detail))
    if early := _stopped_early(problem):
        detail = (
            f"The readings of unit {wording.quoted(early)} stop early. If it failed in another "
            f"way, this answer does not count that."
        )
        found.append(Notice(code="units_stopped_early", detail=detail))
    if paths.missing:
        detail = f"{wording.counted(paths.missing, 'reading')} had no value, and went unused."
        found.append(Notice(code="rows_dropped", detail=detail))
    return found


def on_the_lives(problem: Problem, draws: Draws, best: Posterior) -> list[Notice]:
    """The life model's checks, on the conditions at which each unit's life is well measured."""
    law = DISTRIBUTIONS[best.distributions[0]].law
    lives = np.exp(draws["unit_log_lives"].clip(-200, 200))
    spread = np.median(np.exp(best.points[:, LOG_SIGMA]) * draws["power"][:, 0]) * law.deviation
    is_used = np.zeros(len(lives), dtype=bool)
    for units in problem.conditions:
        is_used[units] = np.median(problem.log_rate_variances[units]) < _WELL_MEASURED * spread**2
    if is_used.sum() < 3:
        return []
    table = replace(problem.table, times=lives, last_inspected=lives, failed=is_used).where(is_used)
    rows = Observations.of(table, problem.design.scaled(table.covariates))
    is_ranged = problem.request.prior.sigma_range or problem.request.prior.coefficient_ranges
    names = ["sigma", *(f"the effect of '{name}'" for name in problem.design.varying)]
    return (
        plain_checks(rows, best, names if is_ranged else None, problem.request.credible_level) or []
    )


def acceleration_doubts(problem: Problem, draws: Draws, is_past_the_data: bool) -> list[Notice]:
    """A path that bends upwards may go on to bend faster, as a crack's does."""
    if (
        problem.request.power
        or not is_past_the_data
        or np.quantile(draws["power"][:, 0], _SPEEDING_TAIL) <= 1
    ):
        return []
    detail = (
        "The degradation speeds up, and such a path can run away faster than any power of time. "
        "Test until the claimed life, or give power if one has been established."
    )
    return [Notice(code="path_accelerates", detail=detail)]
