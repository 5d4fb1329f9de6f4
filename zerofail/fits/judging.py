"""Whether a claim survives the choice of distribution."""

from typing import NamedTuple, cast

import numpy as np

from zerofail import wording
from zerofail.fits.models import Distribution, DistributionVerdict, FitClaim, FitVerdict
from zerofail.fits.problem import Problem
from zerofail.fits.ranking import PLAUSIBLE_GAP, Ranking
from zerofail.fits.weibayes import least_reliabilities
from zerofail.lifedata.support import Gap, claim_objection, gaps_before
from zerofail.lifedata.table import LifeTable
from zerofail.lifemodels.figures import Figures
from zerofail.lifemodels.model import LogLocationScale, title_of
from zerofail.lifemodels.predict import FARTHEST_REACH, named, setting_phrase
from zerofail.lifemodels.small_samples import corrected_confidence
from zerofail.schema import Notice

LEAST_FAILURES = 5


class Judgement(NamedTuple):
    verdict: FitVerdict
    sentences: list[str]
    warnings: list[Notice]


def judge(
    problem: Problem,
    claim: FitClaim,
    ranking: Ranking,
    tables: list[LifeTable],
    objections: list[Notice],
) -> Judgement:
    """Times are at the claim's conditions. Modes that stresses act on have a table each."""
    table = min(tables, key=lambda each: each.times.max())
    life, reach = claim.design_life, float(table.times.max())
    found = (claim_objection(each, life, claim.reliability, claim.confidence) for each in tables)
    against = next(filter(None, found), None)
    gaps = gaps_before(table, life, claim.reliability, problem.request.time_unit)
    if life > reach:
        times = wording.roughly(life / reach)
        sentence = f"The claimed life is {times} times the longest that any unit ran."
        gaps.insert(0, Gap(sentence, life > FARTHEST_REACH * reach))
    each = [
        DistributionVerdict(
            distribution=cast(Distribution, name),
            demonstrated=bound >= claim.reliability,
            demonstrated_reliability=bound,
        )
        for name, bound in _bounds(problem, claim, ranking).items()
    ]
    obstacle = _obstacle(problem, each, objections, against, gaps)
    obstacle = obstacle or _small_sample_obstacle(problem, claim, each, ranking)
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
    sentences = [f"{subject} {outcome}."]
    verdict = FitVerdict(demonstrated=not obstacle, by_distribution=each)
    if against:
        return Judgement(verdict, [against.detail, *sentences], [against])
    spanned = [gap.sentence for gap in gaps]
    notice = Notice(code="claim_beyond_data", detail=" ".join(spanned))
    return Judgement(verdict, sentences + spanned, [notice] * bool(gaps))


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
    each: list[DistributionVerdict],
    objections: list[Notice],
    against: Notice | None,
    gaps: list[Gap],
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
    if objections or against:
        return "the data reject the model that would carry it"
    if any(gap.is_too_wide for gap in gaps):
        return "it lies too far from the data"
    return None


def _small_sample_obstacle(
    problem: Problem, claim: FitClaim, each: list[DistributionVerdict], ranking: Ranking
) -> str | None:
    setting = problem.design.scaled(problem.claim_setting)
    confidences = {
        model.distribution: corrected_confidence(
            model, setting, claim.design_life, claim.reliability
        )
        for model in (ranking.model_of(one.distribution) for one in each)
        if isinstance(model, LogLocationScale)
    }
    name = min(confidences, key=lambda name: confidences[name], default=None)
    if name is None or confidences[name] >= claim.confidence:
        return None
    return (
        f"the bounds meet it, but corrected for a sample of {problem.table.failures:,} failures, "
        f"the {title_of(name)} gives only {wording.percent_down(confidences[name])} confidence"
    )
