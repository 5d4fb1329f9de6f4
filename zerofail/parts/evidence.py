"""Pools each part's own tests with what it did in whole systems."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.claims.evidence import Excess, Gap, Lives, Tally
from zerofail.claims.surplus import lesser_tests
from zerofail.lifedata.rows import rows_of
from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.timing import REJECTION
from zerofail.parts import bound
from zerofail.parts.bound import Block
from zerofail.parts.models import SystemVerdictRequest, TestedPart
from zerofail.parts.own_tests import OwnTests, own_tests
from zerofail.plans.attribute import prior_tail_of, tail_of
from zerofail.plans.logarithms import capped_exp
from zerofail.plans.priors.life import log_exposure
from zerofail.plans.priors.trials import BetaParameters
from zerofail.plans.weibull.checks import flattering_tails, shape_objections
from zerofail.schema import Notice


def _key(name: str) -> str:
    """Empty for no name. A `mode` may differ from its part's name in case."""
    return name and f"{name.strip().casefold()}."


@dataclass(frozen=True)
class Runs:
    """Whole systems, in time in use. The test in hand comes after any earlier ones."""

    tables: Sequence[LifeTable]
    causes: Sequence[np.ndarray]
    """For each row, the key of the part that it failed by; empty where none was named."""
    life: float

    @classmethod
    def of(cls, request: SystemVerdictRequest, own: OwnTests) -> Runs:
        whole, life = request.whole_systems, request.design_life or 1
        earlier = rows_of(request.prior) if request.prior else []
        tables, causes = [], []
        for table, (trials, failures), rows, named in zip(
            own.tables,
            own.trials,
            (earlier, rows_of(request)),
            ([], whole.failed_parts or []),
            strict=True,
        ):
            # A trial that failed did so at some time within the design life.
            counts = np.array([trials - failures, failures - len(named), *[1] * len(named)])
            tried = LifeTable.of_lives(
                np.full(len(counts), life), np.arange(len(counts)) > 0, counts
            )
            tried = replace(tried, last_inspected=np.where(tried.failed, 0, life))
            modes = [*(rows[index].mode or "" for index in table.sources), "", "", *named]
            joined = LifeTable.joined([table, tried])
            tables.append(joined.where(joined.counts > 0))
            causes.append(np.array(list(map(_key, modes)), dtype=object)[joined.counts > 0])
        return cls(tables, causes, life)

    def keeping(self, earlier: bool, new: bool) -> Runs:
        kept = [
            np.full(len(own), counts)
            for own, counts in zip(self.causes, (earlier, new), strict=True)
        ]
        return Runs(
            [each.where(own) for each, own in zip(self.tables, kept, strict=True)],
            [each[own] for each, own in zip(self.causes, kept, strict=True)],
            self.life,
        )

    def block(self, name: str) -> Block:
        """Whatever they failed by."""
        lasted, lost = self.counts()
        return Block(name, lost, lasted, 1)

    def counts(self, is_own: Sequence[np.ndarray] | None = None) -> tuple[float, float]:
        """The systems that lasted the life, and those of these rows that failed within it."""
        chosen = self.tables
        if is_own is not None:
            chosen = [each.where(own) for each, own in zip(self.tables, is_own, strict=True)]
        return _counts(self.tables, self.life)[0], _counts(chosen, self.life)[1]

    def as_lives_of(self, part: TestedPart) -> list[LifeTable]:
        """Every copy worked for as long as its system did, and one may then have failed."""
        found = []
        for table, causes in zip(self.tables, self.causes, strict=True):
            is_cause = table.failed & (causes == _key(part.name))
            working = replace(
                table,
                times=table.last_inspected,
                failed=np.zeros_like(table.failed),
                counts=table.counts * (part.quantity - is_cause),
            )
            working = working.where((working.counts > 0) & (working.times > working.entries))
            found.append(LifeTable.joined([table.where(is_cause), working]).stretched(part.duty))
        return found


def _tally(samples: Sequence[tuple[float, float]], reliability: float) -> Tally:
    """Of the sample that speaks most against the claim. Each has its successes and failures."""
    tails = [(tail_of(reliability, sum(each), round(each[1])), round(each[1])) for each in samples]
    return Tally(failures=min(tails)[1], tail=min(tails)[0])


def _overruled(former: Block, later: Block, subject: str, others: str) -> list[Notice]:
    """By the test that a verdict makes of its prior."""
    failures = math.ceil(later.failures)
    if not (former.missions and failures):
        return []
    if former.demands and later.demands:
        successes = former.missions * former.demands
        prior = BetaParameters(pseudo_successes=successes, pseudo_failures=former.failures + 1)
        tail = prior_tail_of(prior, round(later.missions * later.demands) + failures, failures)
    else:
        share = later.missions / (later.missions + former.missions)
        tail = float(special.betainc(failures, former.failures + 1, share))
    if tail >= REJECTION:
        return []
    detail = f"{subject} contradicts {others} ({wording.p_value(tail)}), so they earn no credit."
    return [Notice(code="data_contradict_prior", detail=detail)]


def _counts(tables: Sequence[LifeTable], life: float) -> tuple[float, float]:
    return Lives(life, 0.5, None, tables, None).counts()


@dataclass(frozen=True)
class Pooled:
    """All that is known of one part."""

    part: TestedPart
    own: OwnTests
    runs: Runs
    warnings: Sequence[Notice] = ()

    @classmethod
    def of(cls, part: TestedPart, own: OwnTests, runs: Runs) -> Pooled:
        """Where they disagree, this test overrules earlier ones, and whole systems a bench."""
        whole = cls(part, own, runs)
        if not (
            part.failures
            or own.progress.rows.failures
            or any(each.failures for each in runs.tables)
        ):
            return whole
        earlier, new = whole.keeping(True, False), whole.keeping(False, True)
        if found := _overruled(
            earlier.block, new.block, f"This test of '{part.name}'", "its earlier tests"
        ):
            whole = replace(new, warnings=found)
        on_bench = cls(part, whole.own, runs.keeping(False, False))
        in_systems = cls(part, own.keeping(False, False), whole.runs)
        if found := _overruled(
            on_bench.block,
            in_systems.block,
            f"What '{part.name}' did in whole systems",
            "its own tests",
        ):
            whole = replace(in_systems, warnings=[*whole.warnings, *found])
        return whole

    def keeping(self, earlier: bool, new: bool) -> Pooled:
        return Pooled(self.part, self.own.keeping(earlier, new), self.runs.keeping(earlier, new))

    @property
    def life(self) -> float:
        return self.runs.life * self.part.duty

    @cached_property
    def tables(self) -> list[LifeTable]:
        """A working system says little of its spare copies, so it earns them no credit."""
        own = self.own.tables
        if self.part._is_redundant or not any(len(each.times) for each in self.runs.tables):
            return own
        pairs = zip(own, self.runs.as_lives_of(self.part), strict=True)
        return [LifeTable.joined(each) for each in pairs]

    @cached_property
    def table(self) -> LifeTable:
        return LifeTable.joined([each for each in self.tables if len(each.times)])

    @cached_property
    def trials(self) -> tuple[float, float]:
        """The successes and the failures."""
        part, (trials, failures) = self.part, np.sum(self.own.trials, axis=0, dtype=float).tolist()
        successes = trials - failures
        if part._is_redundant:
            return successes, failures
        lasted, lost = self.runs.counts([each == _key(part.name) for each in self.runs.causes])
        return successes + lasted * part.quantity * part.demands, failures + lost

    def _block(self, failures: float, missions: float, demands: float | None) -> Block:
        part = self.part
        return Block(part.name, failures, missions, demands, part.quantity, part.k or part.quantity)

    def _by_shape(self, table: LifeTable, shape: float) -> Block:
        """A failure found at an inspection earns only the time that it was seen to work."""
        worked = replace(table, times=table.last_inspected)
        missions = capped_exp(log_exposure(worked, self.life, shape)) if len(table.times) else 0
        return self._block(float(table.counts @ table.failed), missions, None)

    @cached_property
    def block(self) -> Block:
        return self._by_shape(self.table, self.part.shape) if self.part.shape else self.counted

    @cached_property
    def counted(self) -> Block:
        """With no shape: by the units that lasted the life."""
        successes, failures = _counts(self.tables, self.life) if self.part.shape else self.trials
        return self._block(failures, successes / self.part.demands, self.part.demands)

    @cached_property
    def objections(self) -> list[Notice]:
        if not (shape := self.part.shape):
            return []
        subject = f"The failures of '{self.part.name}'"
        return shape_objections(self.table, self.life, (shape, shape), subject)

    @cached_property
    def lesser(self) -> Block | None:
        """From as much of the evidence as raises no objection."""
        if not (self.objections and (shape := self.part.shape)):
            return self.block
        parts = lesser_tests(
            self.table, lambda own: flattering_tails(own, self.life, (shape, shape), own)
        )
        return next((self._by_shape(each, shape) for each in parts), None)

    def at_claim(self, reliability: float, unit: str | None) -> Lives | Tally:
        """As if this part alone took all the failures that the claim allows."""
        own = float(self.block.of_a_copy(np.array(-math.log(reliability)))) / self.part.demands
        reliability = min(math.exp(-own), 1 - 1e-15)
        if self.part.shape:
            watched = self.table if len(self.table.times) else None
            return Lives(self.life, reliability, unit, self.tables, watched, self.life)
        return _tally([self.trials, self.keeping(False, True).trials], reliability)


@dataclass(frozen=True)
class System:
    request: SystemVerdictRequest
    parts: list[Pooled]
    whole: OwnTests
    runs: Runs
    warnings: Sequence[Notice]

    @classmethod
    def of(cls, request: SystemVerdictRequest) -> System:
        tests, whole = own_tests(request)
        runs = Runs.of(request, whole)
        earlier, new = runs.keeping(True, False), runs.keeping(False, True)
        if found := _overruled(
            earlier.block(""), new.block(""), "This test of whole systems", "their earlier runs"
        ):
            runs = new
        parts = [Pooled.of(part, own, runs) for part, own in zip(request.parts, tests, strict=True)]
        return cls(
            request, parts, whole, runs, [*found, *(one for each in parts for one in each.warnings)]
        )

    @cached_property
    def count(self) -> Block:
        """Whole systems alone, whatever they failed by."""
        return self.runs.block(self.request.whole_systems.name)

    @cached_property
    def rest(self) -> Block:
        """What only whole systems try: all that is not listed, and spares failing together."""
        named = [_key(each.part.name) for each in self.parts if not each.part._is_redundant]
        lost = self.runs.counts([~np.isin(each, named) for each in self.runs.causes])[1]
        return replace(self.count, failures=lost)

    @property
    def covers_unlisted(self) -> bool:
        """A failure that no part explains overrules an agreement that there can be none."""
        is_asked = bool(self.rest.missions) and not self.request.listed_parts_only
        return is_asked or bool(self.rest.failures) or not self.parts

    @property
    def strange_causes(self) -> list[str]:
        """Those that whole systems failed by, and that are no part's name."""
        known = {_key(each.part.name) for each in self.parts}
        found = {cause for causes in self.runs.causes for cause in causes if cause}
        return sorted(each.removesuffix(".") for each in found - known)

    def with_a_say(self, covers_unlisted: bool) -> list[Pooled]:
        return [each for each in self.parts if not (covers_unlisted and each.part._is_redundant)]

    def blocks(self, own: Sequence[Block]) -> list[Block]:
        """From those of the parts that have a say."""
        if not self.covers_unlisted:
            return list(own)
        return [*own, self.rest] if any(each.own.units for each in self.parts) else [self.count]


@dataclass(frozen=True)
class SystemEvidence:
    """What the tests say of a claim with no shape."""

    system: System
    reliability: float

    @cached_property
    def _ways(self) -> list[list[Block]]:
        """Counting whole systems; and counting each part, unless that is what the model does."""
        system = self.system
        parts = system.with_a_say(system.covers_unlisted)
        ways = [[system.count]] if system.count.missions else []
        if any(each.part.shape for each in parts):
            ways.append(system.blocks([each.counted for each in parts]))
        return ways

    def count_risk(self) -> float | None:
        allowed = -math.log(self.reliability)
        return min((float(bound.risks(each, allowed).max()) for each in self._ways), default=None)

    def count_bound(self, confidence: float) -> float:
        return max((bound.reliability_bound(each, confidence) for each in self._ways), default=0.0)

    @cached_property
    def _each(self) -> dict[str, Lives | Tally]:
        system, unit = self.system, self.system.request.time_unit
        found = {each.part.name: each.at_claim(self.reliability, unit) for each in system.parts}
        runs = system.runs
        whole: Lives | Tally = Lives(
            runs.life, self.reliability, unit, runs.tables, None, runs.life
        )
        if not any(len(each.times) for each in system.whole.tables):  # Trials have no ages.
            whole = _tally([runs.counts(), runs.keeping(False, True).counts()], self.reliability)
        return found | {system.count.name: whole}

    def excess(self) -> Excess | None:
        found = [(own, name) for name, each in self._each.items() if (own := each.excess())]
        if not found:
            return None
        worst, name = min(found)
        return worst._replace(finding=f"for '{name}', {worst.finding}")

    def gaps(self) -> list[Gap]:
        """The widest of each kind."""
        names = [each.part.name for each in self.system.with_a_say(self.system.covers_unlisted)]
        found = sorted((gap.size, gap, name) for name in names for gap in self._each[name].gaps())
        return list(
            {
                gap.kind: gap._replace(sentence=f"For '{name}': {gap.sentence}")
                for _, gap, name in found
            }.values()
        )
