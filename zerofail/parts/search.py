"""The cheapest failure-free tests that prove a system.

A part that has never failed needs just enough missions, whatever the others get. But more tests of
a part that has failed make those failures count for less, which helps every part. So the search is
over those parts, and over the number of whole systems. More of either never harms, so a box of
choices costs at least its lowest corner plus what its highest corner leaves to the other parts.
That bound drives a branch and bound.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from zerofail.arrays import Floats
from zerofail.claims.judge import meets
from zerofail.parts import bound
from zerofail.parts.bound import Block
from zerofail.plans.solving import falling_root

# The search stops after so many convolutions, which take under a second.
_MOST_WORK = 3000
# A root may pass a whole number by a rounding error.
_ROUNDING = 1e-12

Choice = tuple[int, ...]
"""The whole systems, and then the units of each part that has failed."""


class Option(NamedTuple):
    """What can be tested, and the evidence on it so far."""

    block: Block
    per_unit: float
    """The missions that one more unit or trial adds."""
    per_system: float
    cost: float
    most: int

    def after(self, units: int, systems: int) -> Block:
        added = units * self.per_unit + systems * self.per_system
        return replace(self.block, missions=self.block.missions + added)


class Found(NamedTuple):
    units: list[int]
    systems: int
    cost: float


class Search:
    def __init__(
        self,
        options: Sequence[Option],
        system_cost: float,
        most_systems: int,
        reliability: float,
        confidence: float,
    ) -> None:
        self._options, self._confidence = options, confidence
        self._allowed = -math.log(reliability)
        self._failing = [index for index, each in enumerate(options) if each.block.failures]
        self._costs = np.array([system_cost, *(options[index].cost for index in self._failing)])
        self.highest = (most_systems, *(options[index].most for index in self._failing))
        self._completed, self._work = cache(self._complete), 0
        self._best: Found | None = None
        self._best_choice = self.highest

    def cheapest(self) -> tuple[Found | None, bool]:
        """With whether the search finished, so that no plan can be cheaper."""
        if self._cost(self.highest) == math.inf:
            return None, True
        self._start()
        self._descend()
        is_finished = self._branch_and_bound()
        return self._best, is_finished

    def _cost(self, choice: Choice) -> float:
        found = self._completed(choice)
        if found and (self._best is None or found.cost < self._best.cost):
            self._best, self._best_choice = found, choice
        return found.cost if found else math.inf

    @property
    def _least_cost(self) -> float:
        return self._best.cost if self._best else math.inf

    def _complete(self, choice: Choice) -> Found | None:
        """With the fewest units of each of the other parts."""
        self._work += len(choice) + 1
        systems, units = choice[0], dict(zip(self._failing, choice[1:], strict=True))
        failing = [self._options[index].after(count, systems) for index, count in units.items()]
        if failing and not meets(bound.risks(failing, self._allowed).max(), self._confidence):
            return None
        masses = bound.seen_masses(failing, self._allowed)
        needed = cache(lambda quantity, k: self._missions_needed(masses, quantity, k))
        for index, option in enumerate(self._options):
            if index in units:
                continue
            short = (
                needed(option.block.quantity, option.block.k) - option.after(0, systems).missions
            )
            if short > option.most * option.per_unit:
                return None
            units[index] = math.ceil(short / option.per_unit) if short > 0 else 0
        counts = [units[index] for index in range(len(units))]
        costs = (count * each.cost for count, each in zip(counts, self._options, strict=True))
        return Found(counts, systems, systems * float(self._costs[0]) + math.fsum(costs))

    def _missions_needed(self, masses: Floats, quantity: int, k: int) -> float:
        left = bound.on_the_grid(self._allowed, quantity, k)[1]
        alone = -math.log1p(-self._confidence) / left[0]
        if masses[0] == 1:
            return alone * (1 - _ROUNDING)
        self._work += 1

        def shortfall(log_ratio: float) -> float:
            return self._confidence + masses @ np.expm1(-alone * math.exp(log_ratio) * left)

        return alone * math.exp(falling_root(shortfall, 0, 30)) if shortfall(30) < 0 else math.inf

    def _start(self) -> None:
        """Tries missions that are equal, and ones in proportion to the root of failures over cost,
        which is cheapest for a given estimate of the system."""
        options = [self._options[index] for index in self._failing]
        sizes = np.array([each.block.quantity for each in options])
        roots = np.array([each.block.failures * each.per_unit / each.cost for each in options])
        roots = np.sqrt(roots / sizes)
        least = -math.log1p(-self._confidence) / self._allowed

        def choice_at(missions: float, shares: Floats, has_systems: bool) -> Choice:
            systems = min(math.ceil(missions), self.highest[0]) if has_systems else 0
            shorts = missions * shares * sizes - [
                each.after(0, systems).missions for each in options
            ]
            units = [
                math.ceil(min(max(short, 0) / each.per_unit, each.most)) if each.most else 0
                for short, each in zip(shorts, options, strict=True)
            ]
            return (systems, *units)

        uneven = np.maximum(roots / max(float(np.median(roots)), 1e-300), 0.5) if options else roots
        for shares in (np.ones(len(options)), uneven):
            for has_systems in (False, True)[: 1 + bool(self.highest[0])]:
                low, high = math.log(least), math.log(least) + 20
                for _ in range(12):
                    middle = (low + high) / 2
                    costs = [
                        self._cost(choice_at(math.exp(each), shares, has_systems))
                        for each in (middle, middle + (high - low) / 8)
                    ]
                    is_too_few = costs[0] == math.inf or costs[1] < costs[0]
                    low, high = (middle, high) if is_too_few else (low, middle)

    def _descend(self) -> None:
        """One count at a time, in steps that shrink to one unit."""
        part = 0.25
        while self._work < _MOST_WORK / 2:
            before = self._least_cost
            for axis in range(len(self.highest)):
                for sign in (-1, 1):
                    choice = list(self._best_choice)
                    choice[axis] += sign * max(round(part * choice[axis]), 1)
                    if 0 <= choice[axis] <= self.highest[axis] and self._work < _MOST_WORK / 2:
                        self._cost(tuple(choice))
            if self._least_cost == before:
                if part * max(self._best_choice) <= 1:
                    return
                part /= 2

    def _branch_and_bound(self) -> bool:
        affordable = np.minimum(self.highest, self._least_cost // self._costs)
        boxes = [(0.0, (0,) * len(affordable), tuple(map(int, affordable)))]
        while boxes and boxes[0][0] < self._least_cost * (1 - _ROUNDING):
            if self._work > _MOST_WORK:
                return False
            _, low, high = heapq.heappop(boxes)
            widths = (np.array(high) - low) * self._costs
            least = self._cost(high) - float(widths.sum())
            if least >= self._least_cost * (1 - _ROUNDING):
                continue
            axis = int(widths.argmax())
            middle = (low[axis] + high[axis]) // 2
            heapq.heappush(boxes, (least, low, (*high[:axis], middle, *high[axis + 1 :])))
            heapq.heappush(boxes, (least, (*low[:axis], middle + 1, *low[axis + 1 :]), high))
        return True
