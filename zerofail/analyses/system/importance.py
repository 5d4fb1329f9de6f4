"""Which leaves cause the top element's unreliability, and its uncertainty."""

import numpy as np
from scipy import special

from zerofail.analyses.system.hierarchy import Hierarchy
from zerofail.analyses.system.result import LeafImportance
from zerofail.arrays import Floats


def rank_leaves(
    hierarchy: Hierarchy, setting: Floats, time: float
) -> tuple[list[LeafImportance], float]:
    """Roll the leaves up through the structure, each in turn made perfect, then known exactly.

    Unreliability is that of the failures seen, if any matter; uncertainty includes the unseen. The
    variance that knowing a leaf takes away is about Sobol's total effect. Also returns the top
    element's mean unreliability from the failures seen.
    """
    leaves = {
        name: hierarchy.cumulative_hazards(name, setting, np.array([time]))
        for name, node in hierarchy.nodes.items()
        if not node.children
    }
    seen = _RollUp(hierarchy, {name: each.seen[:, 0] for name, each in leaves.items()})
    cautious = _RollUp(hierarchy, {name: each.cautious[:, 0] for name, each in leaves.items()})
    blamed = seen if seen.top.any() else cautious
    removed = np.array([max(blamed.gain(leaf, 0).mean(), 0) for leaf in leaves])
    variances = np.array(
        [cautious.gain(leaf, _mean_hazard(cautious.hazards[leaf])).var() for leaf in leaves]
    )
    ranking = [
        LeafImportance(
            name=leaf,
            unreliability_removed=removed[index],
            unreliability_share=removed[index] / (removed.sum() or 1),
            uncertainty_share=variances[index] / (variances.sum() or 1),
        )
        for index, leaf in enumerate(leaves)
    ]
    return sorted(ranking, key=lambda leaf: -leaf.unreliability_share), float(seen.top.mean())


class _RollUp:
    def __init__(self, hierarchy: Hierarchy, leaves: dict[str, Floats]) -> None:
        self._hierarchy, self.hazards, nodes = hierarchy, dict(leaves), hierarchy.nodes
        self._parents = {child: name for name, node in nodes.items() for child in node.children}
        for name, node in reversed(nodes.items()):
            if node.children:
                family = [self.hazards[child] for child in node.children]
                self.hazards[name] = hierarchy.combine(name, family)
        self.top = -np.expm1(-self.hazards[next(iter(nodes))])

    def gain(self, name: str, hazard: float) -> Floats:
        """The part of the top's unreliability that goes when an element's hazard is set."""
        changed = np.full_like(self.hazards[name], hazard)
        while parent := self._parents.get(name):
            family = self._hierarchy.nodes[parent].children
            changed = self._hierarchy.combine(
                parent, [changed if each == name else self.hazards[each] for each in family]
            )
            name = parent
        return (self.top + np.expm1(-changed)) / (self.top.mean() or 1.0)


def _mean_hazard(hazards: Floats) -> float:
    """-ln of the mean reliability."""
    failing = -np.expm1(-hazards).mean()
    if failing < 0.5:
        return float(-np.log1p(-failing))
    return float(np.log(hazards.size) - special.logsumexp(-hazards))
