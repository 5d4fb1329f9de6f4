"""What measured values demonstrated."""

import math
from dataclasses import replace

from zerofail import wording
from zerofail.claims import sentences
from zerofail.claims.judge import Case, Judgement, flat_refutations, judge, meets
from zerofail.errors import InputError
from zerofail.lifemodels.distributions import title_of
from zerofail.measured import cautions, statement
from zerofail.measured.evidence import Counted
from zerofail.measured.fitted import MOST_RELIABILITY, Fitted, Limits
from zerofail.measured.models import ToleranceLimits, VariablesVerdict, VariablesVerdictRequest
from zerofail.measured.sample import Sample
from zerofail.plans.solving import confidence_from
from zerofail.schema import Notice
from zerofail.statements import record_fields

METHOD = "Exact tolerance limits: noncentral t, Lawless (1975) and Vangel (1992)"
# A claim just at a bound must not fail by the error of the bound's root.
_MARGIN = 1e-7
_LEAST_BOUND = 1e-3


def judge_variables(request: VariablesVerdictRequest) -> VariablesVerdict:
    """Give tolerance limits for measured values, and say what they prove of a specification."""
    sample = Sample.of(request)
    limits, confidence = sample.limits, request.confidence
    if not (sample.fits or (limits and request.values)):
        (objection,) = cautions.on_the_model(sample)
        raise InputError(objection.detail, "/summary/sd" if request.summary else "/values")
    bounds = {each.family: each.bound(limits) for each in sample.fits} if limits else {}
    by_model = min((bounds.get(each.family, 0) for each in sample.with_a_say), default=0)
    by_count = Counted.of(sample, 0.5).count_bound(confidence)
    reliability = request.reliability or _strongest(sample, by_model, by_count)
    found = _judged(sample, reliability)
    bound = by_count if found.is_by_count else by_model
    if meets(found.risk, confidence):
        bound = max(bound, reliability) if request.reliability else reliability
    is_claim = bool(limits and request.reliability)
    if not is_claim and found.outcome in ("not_demonstrated", "undecided"):
        bound = 0.0

    says = [each.family for each in sample.with_a_say]
    ranked = sorted(
        sample.fits, key=lambda each: (each.family not in says, bounds.get(each.family, 0))
    )
    tolerances = [_tolerance(sample, each, reliability, bounds.get(each.family)) for each in ranked]
    if not limits:
        tolerances[: len(says)] = sorted(tolerances[: len(says)], key=lambda each: each.lower or 0)
    said = _sentences(sample, reliability, found, bound, tolerances[: len(says)])
    return VariablesVerdict(
        **record_fields(
            request, METHOD, said, found.warnings, outcome=found.outcome if is_claim else None
        ),
        demonstrated=is_claim and found.outcome == "demonstrated",
        reliability=request.reliability,
        confidence=confidence,
        achieved_confidence=confidence_from(found.risk, confidence) if is_claim else None,
        demonstrated_reliability=bound if limits else None,
        tolerance_limits=tolerances,
        count=sample.count,
        mean=sample.mean,
        sd=sample.sd,
        values_outside=Counted.of(sample, reliability).outside,
        batch_count=sample.batch_count,
        effective_count=sample.effective_count,
        value_unit=request.value_unit,
    )


def _strongest(sample: Sample, *bounds: float) -> float:
    """With no claim: the strongest that is demonstrated, or else the strongest that is
    predicted."""
    claims = sorted((max(_just_below(each), _LEAST_BOUND) for each in bounds), reverse=True)
    outcomes = [_judged(sample, each).outcome for each in claims]
    wanted = "predicted" if outcomes[0] == "predicted" else "demonstrated"
    return claims[outcomes.index(wanted) if wanted in outcomes else 0]


def _just_below(bound: float) -> float:
    return bound if bound == MOST_RELIABILITY else math.nextafter(bound ** (1 + _MARGIN), 0)


def _judged(sample: Sample, reliability: float) -> Judgement:
    """With no limit, it is the judgement of a claim just at the tolerance limits."""
    request, limits, counted = sample.request, sample.limits, Counted.of(sample, reliability)
    risk, checks = 1 - request.confidence, cautions.on_the_model(sample)
    if limits:
        risk = max((each.risk(reliability, limits) for each in sample.with_a_say), default=1.0)
    if meets(risk, request.confidence):
        checks += cautions.on_rounding(sample, reliability, limits)
        if not meets(counted.count_risk() or 1, request.confidence):
            checks += _other_distributions(sample, reliability, limits)
    checks += cautions.on_the_order(sample) + cautions.on_batches(sample)
    checks += cautions.on_the_plan(sample, reliability)
    if limits and len(sample.later):
        more, worse = len(sample.later), limits.excludes(sample.later)
        whole = replace(
            counted,
            count=counted.count + more,
            effective_count=counted.effective_count * (1 + more / counted.count),
            outside=(counted.outside or 0) + worse,
        )
        checks += flat_refutations(whole)
    return judge(
        Case(
            request,
            request.confidence,
            risk,
            counted,
            "stated" if request.distribution else "estimated",
            checks,
            is_unfinished=any(each.code == "plan_incomplete" for each in checks),
        )
    )


def _other_distributions(sample: Sample, reliability: float, limits: Limits | None) -> list[Notice]:
    if not (sample.request.distribution and limits):
        return []
    objecting = [
        each.family.title
        for each in sample.plausible
        if not meets(each.risk(reliability, limits), sample.request.confidence)
    ]
    if not objecting:
        return []
    detail = (
        f"The values also allow the {wording.listed(objecting)}, under which this would not hold. "
        "File the grounds for the stated distribution with this record."
    )
    return [Notice(code="distribution_decides", detail=detail)]


def _tolerance(
    sample: Sample, fitted: Fitted, reliability: float, bound: float | None
) -> ToleranceLimits:
    limits = sample.limits
    lower, upper, k = fitted.tolerance(reliability, limits.sides if limits else 1)
    return ToleranceLimits(
        distribution=fitted.family.name,
        lower=None if limits and limits.lower is None else lower,
        upper=None if limits and limits.upper is None else upper,
        k=k,
        is_plausible=sample.is_plausible(fitted),
        demonstrated_reliability=bound,
    )


def _sentences(
    sample: Sample, reliability: float, found: Judgement, bound: float, says: list[ToleranceLimits]
) -> list[str]:
    request, limits, outcome = sample.request, sample.limits, found.outcome
    confidence, unit = request.confidence, request.value_unit
    share = wording.percent(reliability) if request.reliability else wording.percent_down(bound)
    unfinished, tolerance = "the agreed plan has not finished", ""
    if not limits:
        phrase = f"that {statement.tolerance_phrase(sample, says, share)}"
        opening = sentences.bound_opening(phrase, outcome, confidence, unfinished)
    elif not request.reliability:
        phrase = statement.claim(share, limits, unit)
        opening = sentences.bound_opening(phrase, outcome, confidence, unfinished)
    else:
        achieved = confidence_from(found.risk, confidence)
        proved = f"reliability of {wording.percent_down(bound)}"
        finding = sentences.finding(outcome, confidence, achieved, proved)
        opening = sentences.opening(
            statement.claim(share, limits, unit),
            outcome,
            confidence,
            unfinished if outcome == "undecided" else finding,
        )
        if says and not found.is_by_count and outcome != "undecided":
            tolerance = (
                f"By the tolerance limits, {statement.tolerance_phrase(sample, says, share)}."
            )
    grounds = statement.BY_COUNT if found.is_by_count else ""
    has_figure = not limits or bound > 0
    if has_figure and not found.is_by_count and any(map(sample.is_plausible, sample.with_a_say)):
        holding, objecting = list[str](), list[str]()
        for each in sample.with_a_say:
            holds = not limits or meets(each.risk(reliability, limits), confidence)
            (holding if holds else objecting).append(each.family.title)
        grounds = statement.grounds(sample, holding, objecting)
        if not limits and len(says) > 1:
            grounds += f" The {title_of(says[0].distribution)} sets the lower limit."
    outside = Counted.of(sample, reliability).outside
    return [opening, tolerance, grounds, statement.evidence(sample, outside)]
