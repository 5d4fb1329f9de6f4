"""The statement of a mixture result."""

from typing import NamedTuple

import numpy as np

from zerofail import wording
from zerofail.analyses.curves import Curve, asked_phrase, headline_point
from zerofail.analyses.estimates import interval_phrase, most_probable
from zerofail.analyses.mixture.models import (
    MixtureCurve,
    MixtureRequest,
    SingleWeibull,
    Subpopulation,
)
from zerofail.analyses.mixture.problem import Problem
from zerofail.analyses.models import CountProbability, Estimate
from zerofail.lifemodels.predict import TESTED_SETTING, is_outside

FAILURES_TO_COUNT = 10
_LARGE_REMAINDER = 0.25
# A true Weibull gives the mixture so large a predictive gain about once in a hundred times.
_TELLING_GAIN = 2


class Findings(NamedTuple):
    counts: list[CountProbability]
    subpopulations: list[Subpopulation]
    remainder: Estimate
    curve: MixtureCurve
    single: SingleWeibull


def shows_mixing(single: SingleWeibull) -> bool:
    return single.comparison.elpd_difference > _TELLING_GAIN


def sentences(
    request: MixtureRequest,
    problem: Problem,
    findings: Findings,
    quoted: Curve | None,
    reach: float,
) -> list[str]:
    """`quoted` is None where the data cannot give it. `reach` is in time at its conditions."""
    found = [_populations(request, problem, findings)]
    if quoted is None:
        return [*found, "The data cannot give a life at the conditions that were asked for."]
    setting, time = np.array(list(quoted.covariates.values())), headline_point(quoted).time
    found.append(f"The {asked_phrase(quoted, request.credible_level, request.time_unit)}.")
    if (setting != problem.settings[0]).any():
        found.append(TESTED_SETTING)
    if time > reach * (1 + 1e-9):
        found.append(
            f"{wording.with_unit(wording.brief(time), request.time_unit)} is "
            f"{wording.roughly(time / reach)} times the longest that any unit ran"
            f"{', counted at those conditions' if quoted.covariates else ''}, so it rests on the "
            "model."
        )
    if is_outside(setting, problem.table.covariate_ranges()).any():
        laws = problem.design.assumption() or "that they have no effect"
        found.append(f"Those conditions lie outside the ones tested, so it assumes {laws}.")
    elif request.stresses and (laws := problem.design.assumption()):
        found.append(f"This assumes {laws}.")
    return found


def _populations(request: MixtureRequest, problem: Problem, findings: Findings) -> str:
    mode, failures = most_probable(findings.counts), problem.table.failures
    number = wording.counted(mode.count, "sub-population")
    chance = f"probability {wording.percent_down(mode.probability)}"
    shape = interval_phrase(findings.single.shape, level=request.credible_level)
    is_mixed = shows_mixing(findings.single)
    if request.subpopulations == 1:
        return f"Assuming one Weibull population, its shape is {shape}."
    if request.subpopulations:
        return f"With {number} assumed: {_parts(request, problem, findings)}"
    if mode.count == 1 and failures < FAILURES_TO_COUNT:
        misfit = ", but fits them poorly" if is_mixed else ""
        return (
            f"With {wording.counted(failures, 'failure')}, there are too few to count "
            f"sub-populations. One Weibull has shape {shape}{misfit}."
        )
    if mode.count == 1 and not is_mixed:
        return f"There is no evidence of a second population: one Weibull has shape {shape}."
    if not is_mixed:
        return (
            f"The data do not settle how many populations there are: the mixture finds {number} "
            f"({chance}), but one Weibull of shape {shape} predicts about as well."
        )
    return (
        f"The failures most probably come from {number} ({chance}): "
        f"{_parts(request, problem, findings)}"
    )


def _parts(request: MixtureRequest, problem: Problem, findings: Findings) -> str:
    level = request.credible_level
    parts = [
        f"{interval_phrase(each.share, wording.SHARE, None if index else level)} of units "
        f"with shape {interval_phrase(each.shape)}"
        for index, each in enumerate(findings.subpopulations)
    ]
    has_rest = (
        findings.remainder.median or 0
    ) > _LARGE_REMAINDER and not problem.table.failed.all()
    rest = " The other units show too few failures to be described." if has_rest else ""
    return f"{wording.listed(parts)}.{rest}"
