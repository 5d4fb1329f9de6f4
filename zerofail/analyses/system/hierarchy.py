"""The tree with its elements' draws: any element's cumulative hazard, at any time and setting."""

from dataclasses import dataclass, field

import numpy as np

from zerofail.analyses.system import structures
from zerofail.analyses.system.request import Structure
from zerofail.analyses.system.unseen import CumulativeHazards, Watch, unseen_at_level, weakest_cut
from zerofail.arrays import Floats, Integers

# Hazards are combined this many at a time, which keeps k-of-n's tables small.
_BLOCK = 32_768
# Of covariates, on ln hazard.
LARGEST_EFFECT = 200


@dataclass(frozen=True)
class Node:
    name: str
    children: list[str]
    structure: Structure | None
    k: int | None
    paths: list[list[str]] | None
    quantity: int
    weight: float | None
    covariates: list[str]
    """Those for which it has coefficients of its own."""


@dataclass(frozen=True)
class OwnDraws:
    increments: Floats
    coefficients: Floats
    watch: Watch | None = None
    """Only where a failure may have gone unseen."""


@dataclass(frozen=True)
class Hierarchy:
    nodes: dict[str, Node]
    grid: Floats
    names: list[str]
    reference: Floats
    own: dict[str, OwnDraws] = field(default_factory=dict)
    """A parent that only passes on its children's draws has none."""
    checkpoint: structures.Checkpoint = lambda: None

    def cumulative_hazards(self, name: str, setting: Floats, times: Floats) -> CumulativeHazards:
        """The cumulative hazard of one copy."""
        if name not in self.own:
            return self.aggregated(name, setting, times)
        return self.from_draws(name, self.own[name], setting, times, borrows=True)

    def aggregated(self, name: str, setting: Floats, times: Floats) -> CumulativeHazards:
        """From the children alone."""
        node = self.nodes[name]
        if self.cut_size(name) == 1:
            return self._in_series(node, setting, times)
        children = [self.cumulative_hazards(child, setting, times) for child in node.children]
        seen = self.combine(name, [each.seen for each in children])
        if all(each.unseen is None for each in children):
            return CumulativeHazards(seen)
        cut = weakest_cut(children, self._copies(node), self.cut_size(name))
        return CumulativeHazards(seen, np.maximum(self.combine(name, cut) - seen, 0))

    def _in_series(self, node: Node, setting: Floats, times: Floats) -> CumulativeHazards:
        """One child at a time, since there may be hundreds."""
        seen, unseen = np.zeros(len(times)), None
        for child, copies in zip(node.children, self._copies(node), strict=True):
            own = self.cumulative_hazards(child, setting, times)
            seen = seen + copies * own.seen
            if own.unseen is not None:
                unseen = np.maximum(copies * own.unseen, 0 if unseen is None else unseen)
        return CumulativeHazards(seen, unseen)

    def _copies(self, node: Node) -> list[int]:
        return [self.nodes[child].quantity for child in node.children]

    def cut_size(self, name: str) -> int:
        """How many failed children are sure to fail a parent."""
        node = self.nodes[name]
        return 1 if node.structure == "series" else sum(self._copies(node)) - (node.k or 1) + 1

    def from_draws(
        self, name: str, draws: OwnDraws, setting: Floats, times: Floats, *, borrows: bool
    ) -> CumulativeHazards:
        self.checkpoint()
        own = [self.names.index(covariate) for covariate in self.nodes[name].covariates]
        effects = draws.coefficients @ (setting - self.reference)[own]
        factors = overall = np.exp(np.minimum(effects, LARGEST_EFFECT))[:, None]
        positions = np.interp(times, self.grid, np.arange(len(self.grid)))
        cells = np.clip(np.ceil(positions).astype(int) - 1, 0, len(self.grid) - 2)
        increments = draws.increments
        if borrows and (borrowed := self.borrowed(name, setting)):
            by_cell, in_all = self._children_s_effect(name, setting, borrowed)
            increments, overall = increments * by_cell, factors * in_all[:, cells]
        parts_run = np.clip(positions[:, None] - np.arange(len(self.grid) - 1), 0, 1)
        seen = increments @ parts_run.T * factors
        if draws.watch is None:
            return CumulativeHazards(seen)
        is_alone = len(draws.watch.exponentials) > 0
        if is_alone and draws.watch.tested.size and (overall == factors).all():
            offsets = (setting - self.reference)[own]
            baseline = increments @ parts_run.T
            return CumulativeHazards(
                seen, _unseen_with_covariates(draws, offsets, baseline, times, cells)
            )
        below = None if is_alone else self.aggregated(name, self.reference, times).unseen
        unseen = draws.watch.unseen(below, self.nodes[name].weight, times, cells)
        return CumulativeHazards(seen, overall * unseen)

    def borrowed(self, name: str, setting: Floats) -> list[str]:
        """The covariates off their reference that act on a parent only through its children."""
        node = self.nodes[name]
        moved = [self.names[index] for index in np.flatnonzero(setting != self.reference)]
        return [each for each in moved if each not in node.covariates and self.responds(name, each)]

    def family(self, name: str) -> list[str]:
        """The element, and all below it."""
        return [name, *(each for child in self.nodes[name].children for each in self.family(child))]

    def sources(self, name: str) -> list[str]:
        """The element, and those below it on which its posterior rests."""
        node = self.nodes[name]
        return [
            name,
            *(each for child in node.children if node.weight for each in self.sources(child)),
        ]

    def responds(self, name: str, covariate: str) -> bool:
        return any(covariate in self.nodes[each].covariates for each in self.sources(name))

    def _children_s_effect(
        self, name: str, setting: Floats, borrowed: list[str]
    ) -> tuple[Floats, Floats]:
        """The factor on each increment, and on the cumulative hazard at each interval's end."""
        moved = np.where(np.isin(self.names, borrowed), setting, self.reference)
        there, here = (
            self.aggregated(name, each, self.grid[1:]) for each in (moved, self.reference)
        )
        overall = np.ones_like(here.seen)
        np.divide(there.cautious, here.cautious, out=overall, where=here.cautious > 1e-250)
        # Where an increment is lost in the rounding of its total, the totals' ratio stands in.
        rise_there, rise_here = (np.diff(each.seen, axis=1, prepend=0) for each in (there, here))
        is_resolved = rise_here > np.maximum(1e-9 * here.seen, 1e-250)
        by_cell = np.divide(np.maximum(rise_there, 0), rise_here, overall.copy(), where=is_resolved)
        return by_cell, overall

    def combine(self, name: str, hazards: list[Floats]) -> Floats:
        node = self.nodes[name]
        copies = self._copies(node)

        def block(parts: list[Floats]) -> Floats:
            self.checkpoint()
            if node.structure == "parallel" or node.k == 1:
                return structures.parallel(parts, copies)
            if node.structure == "series" or node.k == sum(copies):
                return structures.series(parts, copies)
            if node.k is not None:
                return structures.k_of_n(parts, copies, node.k, self.checkpoint)
            return structures.path_sets(parts, _path_indices(node), self.checkpoint)

        flat = [hazard.ravel() for hazard in hazards]
        starts = range(0, flat[0].size, _BLOCK)
        blocks = [block([each[start : start + _BLOCK] for each in flat]) for start in starts]
        return np.concatenate(blocks).reshape(hazards[0].shape)

    def steps(self, name: str) -> int:
        """About how many array operations `combine` takes."""
        node = self.nodes[name]
        copies = self._copies(node)
        if node.k is not None and 1 < node.k < sum(copies):
            return structures.k_of_n_steps(copies, node.k)
        if node.paths is not None:
            return structures.path_steps(len(copies), _path_indices(node))
        return len(copies) // 10 if node.structure == "series" else len(copies)


def _unseen_with_covariates(
    draws: OwnDraws, offsets: Floats, baseline: Floats, times: Floats, cells: Integers
) -> Floats:
    """The failure belongs to the nearest tested level, and the effects carry it on from there."""
    watch = draws.watch
    assert watch is not None
    level = np.clip(offsets, *watch.tested)
    there, onward = (
        np.exp(np.clip(draws.coefficients @ each, -LARGEST_EFFECT, LARGEST_EFFECT))[:, None]
        for each in (level, offsets - level)
    )
    shares = there / watch.at_risk(times, cells, least=1)
    scale = unseen_at_level(baseline * there, shares)
    return watch.exponentials[:, None] * (times > 0) * scale * onward


def _path_indices(node: Node) -> list[list[int]]:
    return [[node.children.index(child) for child in path] for path in node.paths or []]
