"""Puts a fit's claim before the judge, under every distribution that the data allow."""

from functools import cache
from typing import NamedTuple

import numpy as np

from zerofail import wording
from zerofail.claims import sentences
from zerofail.claims.conclusion import Conclusion
from zerofail.claims.determinacy import open_effects_under, undetermined_warnings
from zerofail.claims.evidence import Lives
from zerofail.claims.judge import ALMOST_ONE, Case, confidence_from, meets
from zerofail.claims.rounding import fitted_doubts
from zerofail.fits.fitted import Fitted
from zerofail.fits.models import DistributionVerdict, FitClaim, FitVerdict
from zerofail.fits.problem import Problem
from zerofail.lifemodels.distributions import title_of
from zerofail.lifemodels.families import WEIBULL
from zerofail.lifemodels.model import LifeModel
from zerofail.lifemodels.predict import named, setting_phrase
from zerofail.lifemodels.small_samples import Correction
from zerofail.lifemodels.stress_laws import extreme_factor_warnings
from zerofail.plans.priors.life import prior_at_shape
from zerofail.schema import Notice, Outcome
from zerofail.statements import as_note
from zerofail.verdicts.life_test import LifeTest
from zerofail.verdicts.weibull.known_shape import KnownShape
from zerofail.verdicts.weibull.models import MOST_WINDOWS


class Judged(NamedTuple):
    outcome: Outcome
    verdict: FitVerdict
    sentences: list[str]
    warnings: list[Notice]


def judged(fitted: Fitted, claim: FitClaim, findings: list[Notice]) -> Judged:
    problem = fitted.problem
    table, design = problem.table, problem.design
    effects = open_effects_under(design, table, problem.claim_setting)
    findings = findings + undetermined_warnings(effects)
    if shape := _stated_shape(problem):
        return _by_stated_shape(fitted, claim, shape, findings)

    models = fitted.ranking.with_a_say()

    @cache
    def verdicts_at(confidence: float) -> list[DistributionVerdict]:
        asked = claim.model_copy(update={"confidence": confidence})
        return [own for model in models if (own := _under(problem, asked, model))]

    def least(confidence: float) -> float:
        return (
            min(one.demonstrated_reliability for one in verdicts_at(confidence)) if carrier else 0
        )

    each = verdicts_at(claim.confidence)
    # Its likelihood is irregular, so a threshold Weibull can object but cannot carry a claim.
    carrier = next((model for model in models if model.family.is_regular), None)
    risk = 1 - min(one.achieved_confidence or 0 for one in each) if carrier else 1
    if carrier is not fitted.ranking.models[0]:
        findings = findings + list(map(as_note, fitted.misfits(fitted.ranking.models[0])))
    setting = design.scaled(problem.claim_setting)
    findings = [
        *(fitted.misfits(carrier) if carrier else []),
        *findings,
        *extreme_factor_warnings(fitted.factors_to(problem.claim_setting).min()),
        *fitted_doubts(
            table, problem.rows.covariates, setting, claim.design_life, risk, claim.confidence
        ),
    ]
    lives = Lives(
        claim.design_life,
        claim.reliability,
        problem.request.time_unit,
        [table.at(problem.claim_setting)],
        fitted.table_at(problem.claim_setting),
    )
    case = Case(problem.request, claim.confidence, risk, lives, "estimated", findings)
    found = Conclusion(case, claim.reliability, least)
    grounds = _grounds(each, has_carrier=carrier is not None)
    if carrier and risk >= 1:  # The opening then has no figure for the grounds to explain.
        grounds = ""
    if found.is_by_count:
        grounds = _BY_COUNT if found.bound else ""
    return _assembled(problem, claim, found, each, grounds)


_BY_COUNT = f"That is {sentences.BY_COUNT}."


def _stated_shape(problem: Problem) -> float | None:
    """Where nothing but the scale is estimated, the fit is a Weibull verdict."""
    table, (family, *others) = problem.table, problem.families
    is_window = table.last_inspected < table.times
    windows = np.unique(table.last_inspected[is_window] + 1j * table.times[is_window])
    if problem.design.varying or len(windows) > MOST_WINDOWS:
        return None
    if not table.failures or (family is WEIBULL and not others):
        return problem.request.shape
    return family.shape if family.special_case_of is WEIBULL and not others else None


def _by_stated_shape(
    fitted: Fitted, claim: FitClaim, shape: float, findings: list[Notice]
) -> Judged:
    problem, life = fitted.problem, claim.design_life
    spread = KnownShape((shape, shape), life, claim.reliability, prior_at_shape(None, life))
    # The verdict has its own check of the shape, which objects only where the claim is flattered.
    notes = [as_note(each) for model in fitted.ranking.models for each in fitted.misfits(model)]
    test = LifeTest(
        problem.request,
        life,
        claim.reliability,
        claim.confidence,
        problem.table,
        spread,
        findings=[*findings, *notes],
        gap_code="claim_beyond_data",
        is_at_claim=bool((problem.claim_setting == problem.design.defaults).all()),
    )
    is_met = meets(test.worst[0], claim.confidence)
    bound = spread.bound(problem.table, shape, claim.confidence)
    own = DistributionVerdict(
        distribution=(fitted.ranking.models[0].family if fitted.ranking.models else WEIBULL).name,
        demonstrated=is_met,
        demonstrated_reliability=max(bound, claim.reliability) if is_met else bound,
        achieved_confidence=confidence_from(test.worst[0], claim.confidence),
    )
    grounds = _BY_COUNT if test.conclusion.is_by_count else test.remark()
    return _assembled(problem, claim, test.conclusion, [own], grounds)


def _under(problem: Problem, claim: FitClaim, model: LifeModel) -> DistributionVerdict | None:
    """None for a threshold Weibull whose threshold the data leave open."""
    setting = problem.design.scaled(problem.claim_setting)
    quantity = model.cumulative_hazard_quantities(np.array([claim.design_life]), setting)
    log_cumulative_hazard, achieved = Correction(model, problem.rows).upper_bound(
        quantity, claim.confidence, np.log(-np.log(claim.reliability))
    )
    if np.isnan(log_cumulative_hazard) and not model.family.is_regular:
        return None
    bound = 0.0
    if not np.isnan(log_cumulative_hazard):
        bound = min(np.exp(-np.exp(min(log_cumulative_hazard, 700))), ALMOST_ONE)
    # The two must not disagree by a rounding error.
    is_met = bound >= claim.reliability
    return DistributionVerdict(
        distribution=model.family.name,
        demonstrated=is_met,
        demonstrated_reliability=bound,
        achieved_confidence=min(max(achieved, claim.confidence), ALMOST_ONE)
        if is_met
        else min(achieved, claim.confidence * (1 - 1e-9)),
    )


def _grounds(each: list[DistributionVerdict], has_carrier: bool) -> str:
    if not has_carrier:
        return "A threshold Weibull cannot carry a claim, so add another distribution."
    holding, objecting = (
        wording.listed([title_of(one.distribution) for one in each if one.demonstrated == side])
        for side in (True, False)
    )
    if holding and objecting:
        return (
            f"It holds under the {holding} but not under the {objecting}, which the data cannot "
            "rule out: if one distribution has been agreed, name it alone in distributions."
        )
    least = "the least over" if len(each) > 1 else "under"
    return f"That is {least} the {holding or objecting}, corrected for the sample's size."


def _assembled(
    problem: Problem,
    claim: FitClaim,
    found: Conclusion,
    each: list[DistributionVerdict],
    grounds: str,
) -> Judged:
    verdict = FitVerdict(
        **found.fields(), demonstrated_reliability=found.bound, by_distribution=each
    )
    subject = sentences.life_claim(claim.reliability, claim.design_life, problem.request.time_unit)
    subject += setting_phrase(named(problem.table.names, problem.claim_setting))
    is_of_a_mix = found.is_met and any(
        each.code == "groups_differ" and each.effect == "note" for each in found.warnings
    )
    mix = "The groups differ, so that holds only for this mix of them." if is_of_a_mix else ""
    return Judged(found.outcome, verdict, [found.opening(subject), grounds, mix], found.warnings)
