"""Puts a claim on the current MTBF before the judge."""

from dataclasses import dataclass
from typing import NamedTuple

from scipy import special

from zerofail import wording
from zerofail.claims import sentences
from zerofail.claims.evidence import Tally
from zerofail.claims.judge import Basis, Case, Judgement, judge, meets
from zerofail.lifedata.timing import REJECTION
from zerofail.plans.solving import confidence_from
from zerofail.repairs.fitted import Fitted
from zerofail.repairs.histories import Histories
from zerofail.repairs.models import MtbfClaim, RepairsFitRequest, RepairsVerdict
from zerofail.repairs.trend import laplace_score
from zerofail.schema import Notice

# With the power law rejected, even so slight a sign of a rise disqualifies a constant rate.
_MAY_BE_RISING = 0.1


@dataclass(frozen=True)
class LastHalf:
    """A constant rate over the later half of the ages, which does not rely on growth going on."""

    repairs: float
    """One more than there were, as in the chi-square bound."""
    exposure: float

    @classmethod
    def of(cls, histories: Histories, fitted: Fitted | None) -> "LastHalf":
        late = histories.after(histories.oldest / 2)
        count, exposure = len(late.times), float(late.ends.sum())
        # Systems that differ make the count more variable than a Poisson's, and so worth less.
        variance = float(fitted.chosen.variances[0]) if fitted and fitted.do_differ else 0
        excess = 1 + variance * count * float(((late.ends / exposure) ** 2).sum())
        return cls(count / excess + 1, exposure / excess)

    def risk(self, mtbf: float) -> float:
        return float(special.gammaincc(self.repairs, self.exposure / mtbf))

    def lower(self, confidence: float) -> float:
        return self.exposure / float(special.gammaincinv(self.repairs, confidence))


def is_rising(histories: Histories, level: float) -> bool:
    """Over all the ages, or over their later half."""
    scores = (laplace_score(each) for each in (histories, histories.after(histories.oldest / 2)))
    return bool(special.ndtr(-max(scores)) < level)


class Judged(NamedTuple):
    judgement: Judgement
    verdict: RepairsVerdict
    sentences: list[str]


def judged(
    request: RepairsFitRequest,
    claim: MtbfClaim,
    histories: Histories,
    fitted: Fitted | None,
    findings: list[Notice],
) -> Judged:
    late, confidence = LastHalf.of(histories, fitted), claim.confidence
    with_a_say = [
        *([fitted.bounds] if fitted else []),
        *([] if request.model and fitted else [late]),
    ]
    risk = max(each.risk(claim.mtbf) for each in with_a_say)
    has_no_model = fitted is None or any(each.code == "poor_fit" for each in findings)
    can_count = has_no_model and not is_rising(histories, _MAY_BE_RISING)
    if not request.model and is_rising(histories, REJECTION):
        detail = (
            "The rate of repairs is rising, so the MTBF at the greatest age rests on the power "
            "law's form, and it will go on falling. If that law was agreed, give it as model."
        )
        findings = [*findings, Notice(code="rate_rising", detail=detail)]
    evidence = Tally(risk=late.risk(claim.mtbf) if can_count else 1.0 if has_no_model else None)
    basis: Basis = "stated" if request.model else "estimated"
    found = judge(Case(request, confidence, risk, evidence, basis, findings))
    by_law, by_half = fitted and fitted.bounds.lower(confidence), late.lower(confidence)
    if found.is_by_count:
        bound = by_half if can_count else 0.0
    else:
        bound = min(by_half if each is late else by_law or 0 for each in with_a_say)
    if meets(found.risk, confidence):
        bound = max(bound, claim.mtbf)
    achieved, unit = confidence_from(found.risk, confidence), request.time_unit
    verdict = RepairsVerdict(
        demonstrated=found.outcome == "demonstrated",
        achieved_confidence=achieved,
        demonstrated_mtbf=bound,
        power_law_mtbf=by_law,
        last_half_mtbf=by_half,
    )
    subject = (
        f"an MTBF of at least {wording.exact_time(claim.mtbf, unit)} at an age of "
        f"{wording.with_unit(wording.brief(histories.oldest), unit)}"
    )
    proved = f"an MTBF of {wording.with_unit(wording.down(bound), unit)}"
    opening = sentences.opening(
        subject,
        found.outcome,
        confidence,
        sentences.finding(found.outcome, confidence, achieved, proved),
    )
    is_by_half = found.is_by_count or fitted is None
    return Judged(
        found, verdict, [opening, _grounds(request, claim, verdict, is_by_half) if bound else ""]
    )


def _grounds(
    request: RepairsFitRequest, claim: MtbfClaim, verdict: RepairsVerdict, is_by_half: bool
) -> str:
    half = "a constant rate over the last half of the ages"
    if is_by_half:
        return f"That assumes {half}."
    if request.model:
        return "That assumes the power law, as agreed."
    if verdict.last_half_mtbf < claim.mtbf <= (verdict.power_law_mtbf or 0):
        return (
            f"It holds under the power law but not at {half}, and the data cannot rule out that "
            f"growth has stopped: if the power law was agreed, give it as model."
        )
    return f"That is the lesser under the power law and at {half}."
