"""The verdict on a life test whose distribution is known but for its scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.claims import sentences
from zerofail.claims.conclusion import Conclusion
from zerofail.claims.evidence import Lives
from zerofail.claims.judge import Case, confidence_from, meets
from zerofail.claims.rounding import rounding_doubts, score_of
from zerofail.claims.surplus import SURPLUS, as_surplus, lesser_tests
from zerofail.lifedata.table import LifeTable
from zerofail.plans.life_test import assumption_phrase, reliance_warnings
from zerofail.plans.priors.earlier_tests import Earlier
from zerofail.plans.solving import falling_root, worst_shape
from zerofail.schema import LARGEST, Notice, Request
from zerofail.verdicts import agreed
from zerofail.verdicts.agreed import AgreedPlan, Progress
from zerofail.verdicts.conditions import Conditions

_MOST_ROUNDS = 20


class KnownSpread(Protocol):
    """A claim, and the stated shape or sigma that carries it. Times are bench times."""

    @property
    def parameter(self) -> str: ...
    @property
    def title(self) -> str: ...
    @property
    def ends(self) -> tuple[float, float]:
        """The lowest and the highest value of the parameter."""
        ...

    def risk(self, table: LifeTable, value: float) -> float: ...
    def bound(self, table: LifeTable, value: float, confidence: float) -> float: ...
    def worth(self, times: Floats, planned: float) -> Floats: ...
    def tails(self, table: LifeTable) -> tuple[float, float]:
        """The p-values for failures that came too early, and too late."""
        ...

    def objections(self, table: LifeTable) -> list[Notice]: ...


@dataclass(frozen=True)
class LifeTest:
    request: Request
    design_life: float
    reliability: float
    confidence: float
    table: LifeTable
    """In bench time."""
    spread: KnownSpread
    conditions: Conditions = Conditions()  # noqa: RUF009
    plan: AgreedPlan | None = None
    earlier: Earlier = Earlier()  # noqa: RUF009
    findings: Sequence[Notice] = ()
    gap_code: str | None = None
    is_at_claim: bool = True
    """The rows ran at the claim's conditions, or the factor converts them, so they count."""
    is_stated: bool = True
    """False where `reliability` is only a bound that is being sought."""
    risk_without_belief: float | None = None

    @property
    def factor(self) -> float:
        return self.conditions.factor

    def run_on(self, further: float) -> LifeTable:
        """The rows after each survivor has run this much longer, at its own conditions."""
        return agreed.run_on(self.table, further * self.conditions.paces(self.table))

    @cached_property
    def progress(self) -> Progress:
        return agreed.progress_of(
            self.plan, self.table, self.spread.worth, self.conditions.paces(self.table)
        )

    @cached_property
    def lives(self) -> Lives:
        rows = self.progress.rows.stretched(self.factor)
        return Lives(
            self.design_life,
            self.reliability,
            self.request.time_unit,
            [*self.earlier.counted(), rows] if self.is_at_claim else [],
            LifeTable.joined([*self.earlier.watched(), rows]),
        )

    @cached_property
    def credited(self) -> Progress:
        """All of the test, unless only a part of it proves the claim without an objection."""
        whole = self.progress
        for rows in lesser_tests(whole.rows, self._tails):
            part = whole._replace(rows=rows)
            if meets(self.lives.count_risk(), self.confidence):  # Then no shape is needed.
                break
            if meets(self.risk_of(part.untimed())[0], self.confidence):
                return part
        return whole

    def _tails(self, rows: LifeTable) -> tuple[float, float]:
        own = self.spread.tails(rows)
        other = self.earlier.tails(rows.stretched(self.factor), self.design_life, self.spread.ends)
        return min(own[0], other[0]), min(own[1], other[1])

    @cached_property
    def worst(self) -> tuple[float, float]:
        """The greatest risk over the stated range, and the value that has it."""
        return self.risk_of(self.credited.untimed())

    @cached_property
    def conclusion(self) -> Conclusion:
        spread, rows = self.spread, self.progress.rows
        span = float(rows.times.max()) * self.factor / self.design_life
        as_run = self.conditions.as_run(self.credited.untimed())
        objections = spread.objections(rows) + self.earlier.objections(
            rows.stretched(self.factor), self.design_life, spread.ends
        )
        findings = [
            *(objections if self.credited is self.progress else map(as_surplus, objections)),
            *self.findings,
            *rounding_doubts(as_run, self.worst[0], self.confidence, self._loss),
            *reliance_warnings(spread.parameter, span, spread.ends),
        ]
        code = self.gap_code or f"{spread.parameter}_sensitive"
        whole = replace(self.lives, counted=[self.table.stretched(self.factor)])
        case = Case(
            self.request,
            self.confidence,
            self.worst[0],
            self.lives,
            "stated",
            findings,
            code,
            self.progress.standing(whole, self.request.time_unit),
            self.is_stated,
            self.risk_without_belief,
        )
        return Conclusion(case, self.reliability, self._bound)

    def _loss(self, rounded: LifeTable) -> float:
        risk = self.spread.risk(self.conditions.on_bench(rounded), self.worst[1])
        return score_of(self.worst[0]) - score_of(risk)

    def risk_of(self, table: LifeTable) -> tuple[float, float]:
        return worst_shape(lambda value: self.spread.risk(table, value), self.spread.ends)

    def _bound(self, confidence: float) -> float:
        rows, spread = self.credited.untimed(), self.spread
        return -worst_shape(lambda value: -spread.bound(rows, value, confidence), spread.ends)[0]

    def remark(self) -> str:
        return "" if self.credited is self.progress else SURPLUS

    def grounds(self) -> str:
        if not self.conclusion.is_by_count:
            return assumption_phrase(self.spread.title, self.spread.ends)
        return sentences.BY_COUNT + (", and earlier tests included" if self.earlier.table else "")


class Offer(NamedTuple):
    """Further running for each survivor, or why there is none."""

    time: float | None = None
    warnings: Sequence[Notice] = ()
    is_only_predicted: bool = False


def offer_for(test: LifeTest) -> Offer:
    found = test.conclusion
    if found.outcome == "undecided":
        return Offer(test.progress.remaining)
    if found.outcome != "not_demonstrated" or not test.is_stated:
        return Offer()
    unplanned = replace(test, plan=None) if test.plan else test
    if unplanned.conclusion.outcome != "not_demonstrated":
        detail = "By exact times the claim holds with no further running, but the rule decides."
        return Offer(None, [Notice(code="exact_times_suffice", detail=detail)])
    if test.table.failed.all():
        detail = "No unit is left to run. Test new units."
        return Offer(None, [Notice(code="no_survivors", detail=detail)])
    is_past_saving = any(each.effect == "blocks" for each in unplanned.conclusion.warnings)
    if not is_past_saving and (further := _further_time(unplanned)):
        # The longer the survivors last, the earlier the failures look. Offer only what would pass.
        longer = replace(unplanned, table=test.run_on(further))
        if longer.conclusion.outcome != "not_demonstrated":
            return Offer(further, (), longer.conclusion.outcome == "predicted")
    detail = "No further running would do. Test new units."
    return Offer(None, [Notice(code="gap_too_wide", detail=detail)])


def _further_time(test: LifeTest) -> float | None:
    """Solves for the value that governs, until no other value needs longer."""
    value, low = test.worst[1], math.log(test.design_life / test.factor) - 100

    def excess(log_time: float) -> float:
        longer = test.run_on(math.exp(log_time))
        return test.spread.risk(longer, value) - (1 - test.confidence)

    for _ in range(_MOST_ROUNDS):
        if excess(math.log(LARGEST)) > 0:
            return None
        low = falling_root(excess, low, math.log(LARGEST))
        # The margin covers the root's rounding, and that of adding it to the units' ages.
        further = math.exp(low) * (1 + 1e-9)
        risk, value = test.risk_of(test.run_on(further))
        if meets(risk, test.confidence):
            return further
    return None


def verdict_sentences(test: LifeTest, offer: Offer) -> list[str]:
    unit, outcome, progress = test.request.time_unit, test.conclusion.outcome, test.progress
    claim = sentences.life_claim(test.reliability, test.design_life, unit, is_stated=test.is_stated)
    found = [
        test.conclusion.opening(claim),
        f"That is from {agreed.rows_phrase(test.plan, progress, unit, test.conditions.phrase)}, "
        f"{test.grounds()}.",
        test.remark(),
    ]
    if offer.time and outcome != "undecided":
        limit = ", though only for a prediction" if offer.is_only_predicted else ""
        found.append(
            f"Running each survivor for another {wording.with_unit(wording.up(offer.time), unit)}"
            f"{test.conditions.reference} without failure would close the gap{limit}."
        )
    return found


def verdict_fields(test: LifeTest, offer: Offer) -> dict[str, Any]:
    """The fields of `LifeVerdict`."""
    found, exact = test.conclusion, None
    if test.plan:
        exact = (
            found.achieved if found.is_by_count else confidence_from(test.risk_of(test.table)[0])
        )
    return found.fields() | {
        "demonstrated_reliability": found.bound,
        "further_test_time": offer.time,
        "exact_time_confidence": exact,
        "design_life": test.design_life,
        "reliability": test.reliability,
        "confidence": test.confidence,
        "units": int(test.table.counts.sum()),
        "failures": test.progress.rows.failures,
        "acceleration_factor": test.factor,
        "acceleration_factors": test.conditions.own,
    }
