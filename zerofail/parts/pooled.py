"""Pools each part's own tests with what it did in whole systems."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.claims.evidence import Lives, Tally
from zerofail.claims.surplus import lesser_tests
from zerofail.lifedata.table import LifeTable
from zerofail.lifedata.timing import REJECTION
from zerofail.parts.bound import Block
from zerofail.parts.models import TestedPart
from zerofail.parts.own_tests import OwnTests
from zerofail.parts.runs import Runs, counts_in, key_of
from zerofail.plans.attribute import prior_tail_of, tail_of
from zerofail.plans.logarithms import capped_exp
from zerofail.plans.priors.life import log_exposure
from zerofail.plans.priors.trials import BetaParameters
from zerofail.plans.weibull.checks import flattering_tails, shape_objections
from zerofail.schema import LARGEST_COUNT, Notice


def worst_tally(samples: Sequence[tuple[float, float]], reliability: float) -> Tally:
    """Of the sample that speaks most against the claim. Each has its successes and failures."""
    tails = [(tail_of(reliability, sum(each), round(each[1])), round(each[1])) for each in samples]
    return Tally(failures=min(tails)[1], tail=min(tails)[0])


def overruled(former: Block, later: Block, subject: str, others: str) -> list[Notice]:
    """By the test that a verdict makes of its prior."""
    failures = math.ceil(later.failures)
    if not (former.missions and failures):
        return []
    if former.demands and later.demands and later.missions * later.demands <= LARGEST_COUNT:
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
        if found := overruled(
            earlier.block, new.block, f"This test of '{part.name}'", "its earlier tests"
        ):
            whole = replace(new, warnings=found)
        on_bench = cls(part, whole.own, runs.keeping(False, False))
        in_systems = cls(part, own.keeping(False, False), whole.runs)
        if found := overruled(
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
        lasted, lost = self.runs.counts([each == key_of(part.name) for each in self.runs.causes])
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
        successes, failures = counts_in(self.tables, self.life) if self.part.shape else self.trials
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
        return worst_tally([self.trials, self.keeping(False, True).trials], reliability)
