"""What a verdict concludes: its outcome, its figures, its first sentence and its curve.

They all come from here, on every route, so that none can disagree with another.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from zerofail import wording
from zerofail.claims.judge import Case, Judgement, confidence_from, judge, meets
from zerofail.schema import Notice, Outcome
from zerofail.statements import verb_for


def reliability_phrase(bound: float) -> str:
    return f"reliability of {wording.percent_down(bound)}"


@dataclass(frozen=True)
class Conclusion:
    case: Case
    claim: float
    """The reliability or the MTBF. Higher is stronger."""
    model_bound: Callable[[float], float]
    """From a confidence to the strongest claim that the route's model gives."""
    margin: float = 0
    """The part of the case's risk that allows for Monte Carlo error."""

    @cached_property
    def _judgement(self) -> Judgement:
        return judge(self.case)

    @property
    def outcome(self) -> Outcome:
        return self._judgement.outcome

    @property
    def warnings(self) -> list[Notice]:
        return self._judgement.warnings

    @property
    def is_by_count(self) -> bool:
        return self._judgement.is_by_count

    @property
    def is_met(self) -> bool:
        """By the figures, whatever a check says."""
        return meets(self._judgement.risk, self.case.confidence)

    @property
    def achieved(self) -> float:
        margin = 0 if self.is_by_count else self.margin
        return confidence_from(self._judgement.risk - margin, self.case.confidence)

    @cached_property
    def bound(self) -> float:
        """It never contradicts the outcome by a rounding error."""
        found = self.curve(self.case.confidence)
        return max(found, self.claim) if self.is_met else found

    def curve(self, confidence: float) -> float:
        """The bound at any confidence, on the grounds that the judge took."""
        if self.is_by_count:
            return self.case.evidence.count_bound(confidence)
        return self.model_bound(confidence + self.margin)

    def fields(self) -> dict[str, Any]:
        """Those that every verdict has."""
        return {
            "demonstrated": self.outcome == "demonstrated",
            "achieved_confidence": self.achieved,
        }

    def opening(self, claim: str, bound_phrase: Callable[[float], str] = reliability_phrase) -> str:
        """`claim` is such as "an MTBF of at least 900 h"."""
        level = wording.percent(self.case.confidence)
        if self.case.is_stated:
            return (
                f"{wording.capitalised(claim)} {verb_for(self.outcome)} at {level} confidence: "
                f"{self._finding(bound_phrase(self.bound), level)}."
            )
        return {
            "demonstrated": f"The data prove {claim}, at {level} confidence.",
            "predicted": f"The model predicts {claim}, at {level} confidence.",
            "undecided": f"No bound is proved yet: {self.case.standing.finding}.",
            "not_demonstrated": f"The data prove no bound at {level} confidence.",
        }[self.outcome]

    def _finding(self, bound: str, level: str) -> str:
        standing = self.case.standing
        if standing.finding and (self.outcome == "undecided" or standing.stage == "rejected"):
            return standing.finding
        if not self.achieved:
            return "nothing that can be relied on supports it"
        if self.achieved >= self.case.confidence and not self.is_met:
            return f"its {wording.percent_down(self.achieved)} is within Monte Carlo error of that"
        source = "the data give"
        if self.outcome == "predicted":
            source = "the model gives"
        elif self.outcome == "not_demonstrated" and self.is_met:
            source = "a check stands against the figures, which would give"
        return f"{source} {wording.confidence(self.achieved)} confidence, or {bound} at {level}"
