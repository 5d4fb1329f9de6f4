"""The verdict that is left when the data reject the shape."""

from zerofail.lifedata.table import LifeTable
from zerofail.plans.priors.trials import NO_PRIOR
from zerofail.verdicts.attribute import Binomial


class Counts:
    """A test read with no shape and no prior: who failed by the design life, and who reached it."""

    def __init__(self, table: LifeTable, life: float) -> None:
        is_lost = table.failed & ((table.times <= life) | (table.last_inspected < life))
        has_lasted = ~is_lost & (table.times >= life) & (table.entries == 0)
        self._trials = table.counts[is_lost | has_lasted].sum()
        self._failures = int(table.counts[is_lost].sum())

    def risk(self, reliability: float) -> float:
        return Binomial(NO_PRIOR).risk(reliability, self._trials, self._failures)

    def reliability_at(self, confidence: float) -> float:
        return Binomial(NO_PRIOR).demonstrated(confidence, self._trials, self._failures)
