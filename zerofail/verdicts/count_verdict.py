"""The verdict on a counted test."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from zerofail import wording
from zerofail.claims.conclusion import Conclusion
from zerofail.claims.evidence import Tally
from zerofail.claims.judge import ALMOST_ONE, Case
from zerofail.errors import NoPlanError
from zerofail.lifedata.timing import REJECTION
from zerofail.plans import demonstration
from zerofail.plans.demonstration import Credit
from zerofail.plans.priors.earlier_tests import prior_rejection
from zerofail.schema import Notice, Request
from zerofail.statements import record_fields
from zerofail.verdicts import extension
from zerofail.verdicts.count_models import CountModel, Interval, Length, Test
from zerofail.verdicts.rulings import by_boundary, by_rule


class Models(NamedTuple):
    plain: CountModel
    with_prior: CountModel | None
    is_belief: bool = False
    """The prior is a belief, and so holds no failures that a plain count would have to include."""


class Words(NamedTuple):
    method: str
    method_with_prior: str
    claim: str
    bound: Callable[[float], str]
    length_of: Length
    grounds: str
    """As it reads after the test's length."""
    remark: str = ""


class Counted(NamedTuple):
    fields: dict[str, Any]
    """Those of CountedVerdict."""
    conclusion: Conclusion
    further: float | None
    uses_prior: bool


def verdict_on(
    request: Request, sent: Test, models: Models, words: Words, findings: Sequence[Notice] = ()
) -> Counted:
    plain, with_prior = models.plain, models.with_prior
    if sent.boundary:
        ruling = by_boundary(sent, sent.boundary, plain, words.length_of)
    else:
        ruling = by_rule(sent, plain, words.length_of)
    test, claim, confidence = ruling.test, sent.claim, sent.confidence
    findings = [*plain.objections(test), *findings]
    if with_prior and (tail := with_prior.prior_tail(test.length, test.failures)) < REJECTION:
        findings, with_prior = [prior_rejection(test.failures, tail), *findings], None
    counted = test.failures - test.is_ended_by_failure
    alone = plain.risk(claim, test.length, counted)
    risk = with_prior.risk(claim, test.length, counted) if with_prior else alone
    if ruling.decision == "accept" and ruling.consumer_risk is not None:
        risk = ruling.consumer_risk
    without_belief = alone if with_prior and models.is_belief else None

    def bound_by(model: CountModel) -> Callable[[float], float]:
        return lambda level: ruling.shown or model.demonstrated(level, test.length, counted)

    tally = Tally(
        test.failures,
        plain.tail(claim, test.length, test.failures),
        without_belief if plain.is_in_trials else None,
        bound_by(plain),
    )
    case = Case(
        request,
        confidence,
        risk,
        tally,
        "stated",
        findings,
        standing=ruling.standing,
        is_stated=sent.is_stated,
        risk_without_belief=without_belief,
    )
    found = Conclusion(case, claim, bound_by(with_prior or plain))

    with_prior = None if found.is_by_count else with_prior
    model = with_prior or plain
    credit = demonstration.credit(risk, alone) if with_prior else Credit()
    offer = _offer(sent, found, model, words, has_prior=with_prior is not None)
    said = [
        found.opening(words.claim, words.bound),
        _grounds(sent, test, words),
        words.remark,
        ruling.sentence if sent.is_stated else "",
        *offer.sentences,
        credit.sentence,
    ]
    method = words.method_with_prior if with_prior else words.method
    fields = record_fields(
        request, method, said, [*found.warnings, *credit.warnings], outcome=found.outcome
    )
    fields |= credit.fields() | found.fields()
    fields |= {
        "confidence": confidence,
        "interval": None if sent.boundary else _interval(test, model),
        "failures": sent.failures,
        "consumer_risk_with_extension": offer.risks.extended,
        "consumer_risk_without_extension": offer.risks.unextended,
        "decision": ruling.decision,
        "consumer_risk": ruling.consumer_risk,
    }
    return Counted(fields, found, ruling.further or offer.length, with_prior is not None)


def _interval(test: Test, model: CountModel) -> Interval:
    """With no prior, that of Garwood (1936) for a rate, and of Clopper and Pearson (1934)."""
    level = min((1 + test.confidence) / 2, ALMOST_ONE)
    counted = test.failures - test.is_ended_by_failure
    return Interval(
        lower=model.demonstrated(level, test.length, counted),
        upper=model.upper_bound(level, test.length, test.failures),
    )


def _grounds(sent: Test, planned: Test, words: Words) -> str:
    failures = wording.counted(planned.failures, "failure")
    length = words.length_of(wording.nearly(planned.length))
    if later := sent.failures - planned.failures:
        length += f" (and {later:,} later)"
    allowed = f", where the plan allows {sent.rule.allowed_failures:,}" if sent.rule else ""
    return f"That is from {failures} in {length}{allowed}{words.grounds}."


class _Offer(NamedTuple):
    length: float | None = None
    risks: extension.ConsumerRisks = extension.ConsumerRisks()
    sentences: Sequence[str] = ()


def _offer(
    test: Test, found: Conclusion, model: CountModel, words: Words, has_prior: bool
) -> _Offer:
    """Further testing that would close a gap, unless the data object to the claim or the model."""
    is_past_saving = any(
        each.effect == "blocks" and each.code not in ("plan_failed", "plan_too_weak")
        for each in found.warnings
    )
    if found.outcome != "not_demonstrated" or is_past_saving or test.boundary or not test.is_stated:
        return _Offer()
    try:
        needed = model.length_needed(test.claim, test.confidence, test.failures)
    except NoPlanError:
        return _Offer()
    if needed <= test.length:
        return _Offer()
    # The margin covers the rounding of adding it to the time already run.
    further = (needed - test.length) * (1 if model.is_in_trials else 1 + 1e-9)
    allowed = test.rule.allowed_failures if test.rule else 0
    risks = extension.consumer_risks(
        lambda count: model.length_needed(test.claim, test.confidence, count),
        allowed,
        test.failures,
        model.rate(test.claim),
        model.is_in_trials,
    )
    said = [f"Another {words.length_of(wording.up(further))} without failure would close the gap."]
    if test.failures > allowed:
        said.append(risks.sentence(test.confidence, has_prior))
    return _Offer(further, risks, said)
