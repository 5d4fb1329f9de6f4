"""Runs of whole systems, and what they say of each part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from zerofail.claims.evidence import Lives
from zerofail.lifedata.rows import rows_of
from zerofail.lifedata.table import LifeTable
from zerofail.parts.bound import Block
from zerofail.parts.models import SystemVerdictRequest, TestedPart
from zerofail.parts.own_tests import OwnTests


def key_of(name: str) -> str:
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
            causes.append(np.array(list(map(key_of, modes)), dtype=object)[joined.counts > 0])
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
        return counts_in(self.tables, self.life)[0], counts_in(chosen, self.life)[1]

    def as_lives_of(self, part: TestedPart) -> list[LifeTable]:
        """Every copy worked for as long as its system did, and one may then have failed."""
        found = []
        for table, causes in zip(self.tables, self.causes, strict=True):
            is_cause = table.failed & (causes == key_of(part.name))
            working = replace(
                table,
                times=table.last_inspected,
                failed=np.zeros_like(table.failed),
                counts=table.counts * (part.quantity - is_cause),
            )
            working = working.where((working.counts > 0) & (working.times > working.entries))
            found.append(LifeTable.joined([table.where(is_cause), working]).stretched(part.duty))
        return found


def counts_in(tables: Sequence[LifeTable], life: float) -> tuple[float, float]:
    return Lives(life, 0.5, None, tables, None).counts()
