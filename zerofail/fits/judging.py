"""Whether a claim survives the choice of distribution."""

from typing import cast

import numpy as np

from zerofail import wording
from zerofail.fits.models import Distribution, DistributionVerdict, FitClaim, FitVerdict
from zerofail.fits.problem import Problem
from zerofail.fits.ranking import PLAUSIBLE_GAP, Ranking
from zerofail.fits.weibayes import least_reliabilities
from zerofail.lifemodels.figures import Figures
from zerofail.lifemodels.model import title_of
from zerofail.lifemodels.predict import FARTHEST_REACH, named, setting_phrase
from zerofail.schema import Notice

LEAST_FAILURES = 5


def judge(
    problem: Problem, claim: FitClaim, ranking: Ranking, reach: float, objections: list[Notice]
) -> tuple[FitVerdict, str]:
    """The verdict, and its sentence. `reach` is the longest run, at the claim's conditions."""
    each = [
        DistributionVerdict(
            distribution=cast(Distribution, name),
            demonstrated=bound >= claim.reliability,
            demonstrated_reliability=bound,
        )
        for name, bound in _bounds(problem, claim, ranking).items()
    ]
    obstacle = _obstacle(problem, claim, each, reach, objections)
    subject = (
        f"Reliability of at least {wording.percent(claim.reliability)} at "
        f"{wording.exact_time(claim.design_life, problem.request.time_unit)}"
        f"{setting_phrase(named(problem.table.names, problem.claim_setting))}"
    )
    names = wording.listed([title_of(one.distribution) for one in each])
    outcome = (
        f"is not demonstrated at {wording.percent(claim.confidence)} confidence: {obstacle}"
        if obstacle
        else f"is demonstrated at {wording.percent(claim.confidence)} confidence, under "
        f"{'each of ' * (len(each) > 1)}the {names}"
    )
    return FitVerdict(demonstrated=not obstacle, by_distribution=each), f"{subject} {outcome}."


def _bounds(problem: Problem, claim: FitClaim, ranking: Ranking) -> dict[str, float]:
    if not ranking.models:
        (bound,) = least_reliabilities(problem, claim.confidence, np.array([claim.design_life]))
        return {"weibull": bound}
    pairs = zip(ranking.models, ranking.aiccs, strict=True)
    eligible = {
        model.distribution: aicc
        for model, aicc in pairs
        if model.distribution != "weibull_threshold"
    }
    names = {
        name for name, aicc in eligible.items() if aicc <= min(eligible.values()) + PLAUSIBLE_GAP
    }
    # An exponential is a Weibull, so its good fit is no evidence against the shapes near 1.
    names |= {"weibull"} if "exponential" in names else set()
    setting = problem.design.scaled(problem.claim_setting)
    return {
        model.distribution: Figures(model, None).least_reliability(
            setting, claim.design_life, claim.confidence
        )
        or 0
        for model in ranking.models
        if model.distribution in names
    }


def _obstacle(
    problem: Problem,
    claim: FitClaim,
    each: list[DistributionVerdict],
    reach: float,
    objections: list[Notice],
) -> str | None:
    if not each:
        return "a threshold Weibull cannot carry a claim, so add another distribution"
    weakest = min(each, key=lambda one: one.demonstrated_reliability)
    if not weakest.demonstrated:
        holding = wording.listed([title_of(one.distribution) for one in each if one.demonstrated])
        return (
            f"it holds under the {holding}, but " * bool(holding)
            + f"the {title_of(weakest.distribution)} gives only "
            + wording.percent_down(weakest.demonstrated_reliability)
        )
    if problem.table.failures < LEAST_FAILURES:
        return (
            f"a fit needs at least {LEAST_FAILURES} failures to carry a claim; with a known "
            "shape, ask for a Weibull verdict"
        )
    if objections:
        return "the data reject the model that would carry it"
    if claim.design_life > FARTHEST_REACH * reach:
        times = wording.roughly(claim.design_life / reach)
        return f"it lies at {times} times the longest that any unit ran"
    return None
