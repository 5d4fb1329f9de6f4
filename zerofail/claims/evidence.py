"""What the observations alone, with no model, say about a claim."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from scipy import special

from zerofail import wording
from zerofail.lifedata.kaplan_meier import effective_counts
from zerofail.lifedata.table import LifeTable
from zerofail.schema import SMALLEST

# Enough units ran near the life if there are this many, and they could have shown this part of one
# failure at the claimed reliability. With fewer, the model does all the work.
_FEWEST_UNITS, _LEAST_PART = 3, 1e-3
# An age that a factor has converted may miss the life by a rounding error.
_ROUNDING = 1e-12


class Excess(NamedTuple):
    tail: float
    """The chance of so many failures or more, for a design just at the claim."""
    finding: str


class Gap(NamedTuple):
    """A stretch between the data and a claim, which only the model spans."""

    kind: Literal["past_longest_run", "few_units", "before_watching"]
    size: float
    """For these kinds in turn: the life over the longest run; the units needed over those that ran
    near the life; and the first age that was watched over the life."""
    sentence: str


class Evidence(Protocol):
    def count_risk(self) -> float | None:
        """One less the confidence that counting gives; None where it needs a model too."""
        ...

    def count_bound(self, confidence: float) -> float: ...

    def excess(self) -> Excess | None: ...

    def gaps(self) -> list[Gap]: ...


def units_needed(reliability: float) -> float:
    return max(_FEWEST_UNITS, _LEAST_PART / (1 - reliability))


def binomial_risk(successes: float, failures: float, reliability: float) -> float:
    """One less the confidence that Clopper and Pearson's (1934) bound gives this reliability."""
    return float(special.betainc(successes, failures + 1, reliability)) if successes else 1.0


def binomial_bound(successes: float, failures: float, confidence: float) -> float:
    """Clopper and Pearson's lower bound on the reliability."""
    return float(special.betaincinv(successes, failures + 1, 1 - confidence)) if successes else 0.0


@dataclass(frozen=True)
class Tally:
    """Failures in a total time or in trials. They have no ages, so no claim is far from them."""

    failures: int = 0
    tail: float = 1.0
    risk: float | None = None
    bound: Callable[[float], float] | None = None

    def count_risk(self) -> float | None:
        return self.risk

    def count_bound(self, confidence: float) -> float:
        return self.bound(confidence) if self.bound else 0.0

    def excess(self) -> Excess | None:
        finding = f"{wording.counted(self.failures, 'failure')} would be unlikely if it were true"
        return Excess(self.tail, finding) if self.failures else None

    def gaps(self) -> list[Gap]:
        return []


@dataclass(frozen=True)
class Lives:
    """Units' ages, all in time at the claim's conditions."""

    life: float
    reliability: float
    time_unit: str | None
    counted: Sequence[LifeTable]
    """Those that ran at the claim's conditions, or that a stated factor converts: an estimated
    factor makes no fact. The test in hand comes last, after any earlier ones."""
    watched: LifeTable | None
    """All of them, however converted. None where only the longest run is known."""
    longest: float = 0.0

    def count_risk(self) -> float:
        return binomial_risk(*self.counts(), self.reliability)

    def count_bound(self, confidence: float) -> float:
        return binomial_bound(*self.counts(), confidence)

    def counts(self) -> tuple[float, float]:
        """The units watched from new to the life, and those that may have failed by then."""
        rows, life = LifeTable.joined(self.counted), self.life
        is_early = rows.times <= life * (1 + _ROUNDING)
        is_lost = rows.failed & (is_early | (rows.last_inspected < life * (1 - _ROUNDING)))
        has_lasted = ~is_lost & (rows.times >= life * (1 - _ROUNDING)) & (rows.entries == 0)
        return float(rows.counts @ has_lasted), float(rows.counts @ is_lost)

    def excess(self) -> Excess | None:
        """Earlier survivors cannot excuse the test in hand, so it is also counted alone."""
        if not any(each.failed.any() for each in self.counted):
            return None
        samples = [self.counted[-1]]
        if len(self.counted) > 1:
            samples.append(LifeTable.joined(self.counted))
        return min(filter(None, map(self._excess_in, samples)), default=None)

    def _excess_in(self, rows: LifeTable) -> Excess | None:
        life = self.life * (1 + _ROUNDING)
        seen = float(rows.counts @ (rows.failed & (rows.times <= life)))
        if not seen:
            return None
        failures, units = effective_counts(rows, life)
        finding = (
            f"{wording.counted(max(round(seen), 1), 'failure')} by the design life "
            f"({wording.percent_about(failures / units)} of the units) would be unlikely at "
            f"{wording.percent(self.reliability)} reliability"
        )
        tail = special.betainc(failures, units - failures + 1, 1 - self.reliability)
        return Excess(float(tail), finding)

    def gaps(self) -> list[Gap]:
        rows, life = self.watched, self.life
        if rows is None:
            return self._past(self.longest)
        gaps = []
        if rows.entries.any():
            if first := float(rows.entries.min()):
                sentence = unwatched_sentence(first, self.time_unit)
                gaps.append(Gap("before_watching", first / life, sentence))
            # A unit that entered after the life says nothing of the ages before it.
            rows = rows.where(rows.entries < life)
            if not len(rows.times):
                return gaps
        gaps += self._past(longest := float(rows.times.max()))
        if longest < life / 2:
            return gaps
        units, allowed = float(rows.counts @ (rows.times >= life / 2)), 1 - self.reliability
        if (needed := units_needed(self.reliability)) > units:
            sentence = (
                "The second half of the claimed life was watched on "
                f"{wording.counted(max(round(units), 1), 'unit')}, too few to show 1 failure in "
                f"{wording.roughly(1 / allowed)} without the model."
            )
            gaps.append(Gap("few_units", needed / units, sentence))
        return gaps

    def _past(self, longest: float) -> list[Gap]:
        if longest >= self.life:
            return []
        size = self.life / max(longest, SMALLEST)
        sentence = (
            f"The claimed life is {wording.roughly(size)} times the longest run, "
            f"{wording.with_unit(wording.about(longest), self.time_unit)}."
        )
        return [Gap("past_longest_run", size, sentence)]


def unwatched_sentence(age: float, unit: str | None) -> str:
    return (
        f"No unit was watched before {wording.with_unit(wording.brief(age), unit)}, so the model "
        "alone speaks for that time."
    )
