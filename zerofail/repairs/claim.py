"""Puts a claim on the current MTBF before the judge."""

import math
from collections.abc import Iterable
from functools import cache, partial
from typing import NamedTuple

from scipy import special

from zerofail import wording
from zerofail.claims.conclusion import Conclusion
from zerofail.claims.evidence import Tally
from zerofail.claims.judge import Basis, Case
from zerofail.repairs.crow import Crow
from zerofail.repairs.fitted import Fitted
from zerofail.repairs.fleet import Fleet
from zerofail.repairs.histories import Histories
from zerofail.repairs.last_half import LastHalf
from zerofail.repairs.models import MtbfClaim, RepairsFitRequest, RepairsVerdict
from zerofail.repairs.trend import pooled_score
from zerofail.schema import Notice
from zerofail.statements import as_note

# At this level, a sign of a rising rate gives a rising model a say.
_MAY_BE_RISING = 0.1
_CONSTANT = "a constant rate over the last half of the ages"
_FLEET = "It allows that systems may differ by more than these data show."
_SUREST = 1 - 1e-10
_LAW, _RISING = "the power law", "a rate that rises over the last half of the ages"


class Judged(NamedTuple):
    conclusion: Conclusion
    verdict: RepairsVerdict
    sentences: list[str]


def judged(
    request: RepairsFitRequest,
    claim: MtbfClaim,
    histories: Histories,
    fitted: Fitted | None,
    findings: list[Notice],
) -> Judged:
    confidence, late = claim.confidence, histories.after(histories.oldest / 2)
    variance = float(fitted.chosen.variances[0]) if fitted and fitted.do_differ else 0
    by_half = {_CONSTANT: LastHalf.constant(late, variance)}
    is_rising = special.ndtr(-max(map(pooled_score, (histories, late)))) < _MAY_BE_RISING
    if is_rising and len(late.times):
        by_half[_RISING] = LastHalf.rising(late, variance)
    models: dict[str, Crow | Fleet | LastHalf] = {_LAW: fitted.bounds} if fitted else {}
    if not (request.model and fitted):
        models |= by_half
    # Where the power law is rejected, the last half is a plain count, unless the rate is rising.
    by_count = None
    if any(each.code == "poor_fit" for each in findings):
        by_count = (
            1.0
            if is_rising
            else _widened(by_half[_CONSTANT].risk(claim.mtbf), histories.clustering**-0.5)
        )
    widening = math.sqrt(histories.clustering)
    risk = _widened(max(each.risk(claim.mtbf) for each in models.values()), 1 / widening)
    findings = [as_note(each) if each.code == "repairs_tied" else each for each in findings]
    basis: Basis = "stated" if request.model else "estimated"
    counting = [] if is_rising else [_CONSTANT]

    @cache
    def bounds_at(level: float) -> dict[str, float]:
        level = min(_widened(level, widening), _SUREST)
        return {name: each.lower(level) for name, each in (models | by_half).items()}

    def least(names: Iterable[str], level: float) -> float:
        return min((bounds_at(level)[name] for name in names), default=0.0)

    tally = Tally(risk=by_count, bound=partial(least, counting))
    case = Case(request, confidence, risk, tally, basis, findings)
    found = Conclusion(case, claim.mtbf, partial(least, models))
    bounds, unit = bounds_at(confidence), request.time_unit
    with_a_say = {name: bounds[name] for name in (counting if found.is_by_count else models)}
    verdict = RepairsVerdict(
        **found.fields(),
        demonstrated_mtbf=found.bound,
        power_law_mtbf=bounds.get(_LAW),
        last_half_mtbf=bounds[_CONSTANT],
        rising_rate_mtbf=bounds.get(_RISING),
    )
    subject = (
        f"an MTBF of at least {wording.exact_time(claim.mtbf, unit)} at an age of "
        f"{wording.with_unit(wording.brief(histories.oldest), unit)}"
    )
    opening = found.opening(
        subject, lambda bound: f"an MTBF of {wording.with_unit(wording.down(bound), unit)}"
    )
    is_fleet = _LAW in with_a_say and histories.is_fleet
    return Judged(
        found, verdict, [opening, _grounds(with_a_say, claim.mtbf), _FLEET if is_fleet else ""]
    )


def _widened(chance: float, factor: float) -> float:
    """With its normal score multiplied by the factor."""
    return chance if factor == 1 else float(special.ndtr(special.ndtri(chance) * factor))


def _grounds(bounds: dict[str, float], mtbf: float) -> str:
    if not bounds:
        return ""
    least = min(bounds, key=bounds.__getitem__)
    if len(bounds) == 1:
        return f"That assumes {least}."
    if bounds[least] < mtbf <= bounds.get(_LAW, 0):
        return (
            f"It holds under the power law but not at {least}, which the data cannot rule out: if "
            f"the power law was agreed, give it as model."
        )
    return f"That assumes {least}, whose bound is the lowest of those that apply."
