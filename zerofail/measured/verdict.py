"""What measured values demonstrated."""

import math
from functools import partial
from operator import attrgetter

from zerofail import wording
from zerofail.claims import search
from zerofail.claims.conclusion import Conclusion
from zerofail.claims.judge import Case, meets
from zerofail.errors import InputError
from zerofail.measured import cautions, statement
from zerofail.measured.evidence import Counted
from zerofail.measured.fitted import MOST_RELIABILITY, Fitted, Limits
from zerofail.measured.models import (
    FIRST_DISTRIBUTIONS,
    OtherToleranceLimits,
    ToleranceLimits,
    VariablesVerdict,
    VariablesVerdictRequest,
)
from zerofail.measured.sample import Sample
from zerofail.schema import Notice
from zerofail.statements import record_fields

METHOD = "Exact tolerance limits: noncentral t, Lawless (1975) and Vangel (1992)"
_SCALE = search.RELIABILITY._replace(strongest=MOST_RELIABILITY, weakest=1e-3)


def judge_variables(request: VariablesVerdictRequest) -> VariablesVerdict:
    """Give tolerance limits for measured values, and say what they prove of a specification."""
    sample = Sample.of(request)
    limits = sample.limits
    if not (sample.fits or (limits and request.values)):
        (objection,) = cautions.on_the_model(sample)
        raise InputError(objection.detail, "/summary/sd" if request.summary else "/values")
    if request.reliability:
        found = _concluded(sample, request.reliability)
        bound = found.bound
    else:
        bound, found = search.strongest(partial(_concluded, sample), attrgetter("bound"), _SCALE)
        bound = bound if found.outcome in ("demonstrated", "predicted") else 0.0

    each = {fitted: _tolerance(sample, fitted, found.claim) for fitted in sample.candidates}
    says = sorted(sample.with_a_say, key=lambda fitted: _strength(each[fitted]))
    others = sorted(
        (fitted for fitted in each if fitted not in says),
        key=lambda fitted: each[fitted].demonstrated_reliability or 0,
    )
    ranked, first = [each[fitted] for fitted in says + others], FIRST_DISTRIBUTIONS
    first += (request.distribution,) if request.distribution else ()
    widest = statement.widest(ranked[: len(says)])
    said = _sentences(sample, found, bound, widest, says)
    is_claim = found.case.is_stated
    return VariablesVerdict(
        **record_fields(
            request, METHOD, said, found.warnings, outcome=found.outcome if is_claim else None
        ),
        **found.fields() if is_claim else {"demonstrated": False, "achieved_confidence": None},
        reliability=request.reliability,
        confidence=request.confidence,
        demonstrated_reliability=bound if limits else None,
        lower_tolerance_limit=widest.lower,
        upper_tolerance_limit=widest.upper,
        tolerance_limits=[
            ToleranceLimits(**dict(one)) for one in ranked if one.distribution in first
        ],
        other_tolerance_limits=[one for one in ranked if one.distribution not in first],
        ageing=sample.ageing.result,
        count=sample.count,
        mean=sample.mean,
        sd=sample.sd,
        values_outside=Counted.of(sample, found.claim).outside,
        batch_count=sample.batch_count,
        effective_count=sample.effective_count,
        value_unit=request.value_unit,
    )


def _strength(found: OtherToleranceLimits) -> float:
    if found.demonstrated_reliability is not None:
        return found.demonstrated_reliability
    return math.inf if found.lower is None else found.lower


def _concluded(sample: Sample, reliability: float) -> Conclusion:
    """With no limit, it is that on a claim just at the tolerance limits."""
    request, limits, counted = sample.request, sample.limits, Counted.of(sample, reliability)
    risk, checks = 1 - request.confidence, cautions.on_the_model(sample)
    if limits:
        risk = max((each.risk(reliability, limits) for each in sample.with_a_say), default=1.0)
    if meets(risk, request.confidence):
        checks += cautions.on_rounding(sample, reliability, limits)
        if not meets(counted.count_risk() or 1, request.confidence):
            checks += _other_distributions(sample, reliability, limits)
    case = Case(
        request,
        request.confidence,
        risk,
        counted,
        "stated" if request.distribution else "estimated",
        [
            *checks,
            *cautions.on_the_order(sample),
            *cautions.on_batches(sample),
            *sample.ageing.warnings,
        ],
        standing=cautions.standing_of(sample, reliability),
        is_stated=bool(limits and request.reliability),
    )

    def least(confidence: float) -> float:
        return min((sample.bound(each, confidence) or 0 for each in sample.with_a_say), default=0)

    return Conclusion(case, reliability, least)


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


def _tolerance(sample: Sample, fitted: Fitted, reliability: float) -> OtherToleranceLimits:
    limits = sample.limits
    lower, upper, k = fitted.tolerance(reliability, limits.sides if limits else 1)
    return OtherToleranceLimits(
        distribution=fitted.family.name,
        lower=None if limits and limits.lower is None else lower,
        upper=None if limits and limits.upper is None else upper,
        k=k,
        is_plausible=sample.is_plausible(fitted),
        demonstrated_reliability=sample.bound(fitted, fitted.confidence),
    )


def _sentences(
    sample: Sample, found: Conclusion, bound: float, widest: Limits, says: list[Fitted]
) -> list[str]:
    request, limits = sample.request, sample.limits
    share = wording.percent(found.claim) if request.reliability else wording.percent_down(bound)
    tolerance, said = statement.tolerance_phrase(sample, widest, share), []
    when = sample.ageing.when
    if limits:
        said.append(found.opening(statement.claim(share, limits, request.value_unit) + when))
    else:
        said.append(found.opening(f"that{when and f',{when},'} {tolerance}"))
    if found.is_by_count:
        said.append(statement.BY_COUNT)
    elif says:
        if found.case.is_stated and found.outcome != "undecided":
            said.append(f"By the tolerance limits, {tolerance}.")
        if (bound > 0 or not limits) and not sample.is_rejected:
            said.append(statement.grounds(sample, found.claim))
            if not limits and len(says) > 1:
                said.append(f"The {says[0].family.title} sets the lower limit.")
    outside = Counted.of(sample, found.claim).outside
    return [*said, statement.evidence(sample, outside), sample.ageing.record]
