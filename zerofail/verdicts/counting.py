"""The verdict on a counted test."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from zerofail import wording
from zerofail.errors import NoPlanError
from zerofail.lifedata.support import claim_notice
from zerofail.lifedata.timing import REJECTION
from zerofail.plans import demonstration
from zerofail.plans.demonstration import Credit
from zerofail.plans.solving import confidence_from, meets
from zerofail.schema import Notice, preface
from zerofail.verdicts import checks, extension
from zerofail.verdicts.counted import CountModel, Length, Test
from zerofail.verdicts.rulings import by_boundary, by_rule

_SOURCES = {
    "accept": "The boundary gives",
    "continue": "Only the boundary decides; a test fixed at this length would have given",
}


class Words(NamedTuple):
    test: str
    """Such as "50 trials"."""
    claim: str
    assumption: str


@dataclass(frozen=True)
class Judgement:
    fields: dict[str, Any]
    """Those of CountedVerdict."""
    shown: float
    """The strongest claim that the data prove."""
    further: float | None
    uses_prior: bool
    warnings: list[Notice]
    opening: str
    closing: str

    def statement(self, test: Test, words: Words, shown: str) -> str:
        required = wording.percent(test.confidence)
        source = _SOURCES.get(self.fields["decision"], "The data give")
        verdict = "demonstrated" if self.fields["demonstrated"] else "not demonstrated"
        allowed = f", where the plan allows {test.rule.allowed_failures:,}" if test.rule else ""
        return (
            f"{self.opening}With {wording.counted(test.failures, 'failure')} in {words.test}"
            f"{allowed}, {words.claim} is {verdict} at {required} confidence{words.assumption}. "
            f"{source} {wording.percent_down(self.fields['achieved_confidence'])} confidence, "
            f"or {shown} at {required}.{self.closing}"
        )


def judge(
    test: Test, plain: CountModel, with_prior: CountModel | None, length_of: Length
) -> Judgement:
    claim, confidence, length, failures = test.claim, test.confidence, test.length, test.failures
    tail = plain.tail(claim, length, failures) if failures else 1
    objections = list(test.objections)
    if tail < 1 - confidence:
        objections.insert(
            0,
            claim_notice(
                f"{wording.counted(failures, 'failure')} would be unlikely if it were true", tail
            ),
        )
    is_withheld = bool(objections)
    if with_prior and failures and (tail := with_prior.prior_tail(length, failures)) < REJECTION:
        objections, with_prior = [*objections, checks.prior_notice(failures, tail)], None
    model, counted = with_prior or plain, failures - test.is_ended_by_failure
    risk = model.risk(claim, length, counted)
    credit = (
        demonstration.credit(risk, plain.risk(claim, length, counted)) if with_prior else Credit()
    )
    ruling = (
        by_boundary(test, test.boundary, model, length_of)
        if test.boundary
        else by_rule(test, meets(risk, confidence))
    )
    risk = risk if ruling.risk is None else ruling.risk
    demonstrated = meets(risk, confidence) and ruling.allows and not is_withheld
    shown = ruling.shown or model.demonstrated(confidence, length, counted)
    further, extended, offer = ruling.further, None, ""
    if not (demonstrated or is_withheld or test.boundary) and (further := _further(test, model)):
        least = test.rule.allowed_failures if test.rule else 0
        risks = extension.consumer_risks(
            lambda count: model.length_needed(claim, confidence, count),
            least,
            failures,
            model.rate(claim),
            model.is_in_trials,
        )
        extended = risks.extended
        offer = f" Another {length_of(wording.up(further))} without failure would close the gap."
        offer += risks.sentence(confidence, with_prior is not None) * (failures > least)
    fields = credit.fields() | {
        "demonstrated": demonstrated,
        "confidence": confidence,
        "achieved_confidence": confidence_from(risk, confidence),
        "failures": failures,
        "consumer_risk_with_extension": extended,
        "decision": ruling.decision,
        "consumer_risk": ruling.consumer_risk,
    }
    return Judgement(
        fields,
        max(shown, claim) if meets(risk, confidence) else shown,
        further,
        with_prior is not None,
        [*objections, *ruling.warnings, *credit.warnings],
        preface(objections) + ruling.opening,
        offer + credit.sentence,
    )


def _further(test: Test, model: CountModel) -> float | None:
    try:
        needed = model.length_needed(test.claim, test.confidence, test.failures)
    except NoPlanError:
        return None
    # The margin covers the rounding of adding it to the time already run.
    return (
        (needed - test.length) * (1 if model.is_in_trials else 1 + 1e-9)
        if needed > test.length
        else None
    )
