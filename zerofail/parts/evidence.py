"""All the evidence on a system, as the bound and the judge take it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zerofail.claims.evidence import Excess, Gap, Lives, Tally
from zerofail.parts import bound
from zerofail.parts.bound import Block
from zerofail.parts.models import SystemVerdictRequest
from zerofail.parts.own_tests import OwnTests, own_tests
from zerofail.parts.pooled import Pooled, overruled, worst_tally
from zerofail.parts.runs import Runs, key_of
from zerofail.schema import Notice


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
        if found := overruled(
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
        named = [key_of(each.part.name) for each in self.parts if not each.part._is_redundant]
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
        known = {key_of(each.part.name) for each in self.parts}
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
            whole = worst_tally(
                [runs.counts(), runs.keeping(False, True).counts()], self.reliability
            )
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
