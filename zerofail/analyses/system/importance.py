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

    The variance that knowing a leaf takes away is about Sobol's total effect. Also returns the
    top element's mean unreliability by this roll-up.
    """
    nodes, hazards = hierarchy.nodes, dict[str, Floats]()
    parents = {child: name for name, node in nodes.items() for child in node.children}
    for name, node in reversed(nodes.items()):
        hazards[name] = (
            hierarchy.combine(name, [hazards[child] for child in node.children])
            if node.children
            else hierarchy.hazards(name, setting, np.array([time]))[:, 0]
        )

    def top_with(name: str, hazard: float) -> Floats:
        changed = np.full_like(hazards[name], hazard)
        while name in parents:
            family = nodes[parents[name]].children
            changed = hierarchy.combine(
                parents[name], [changed if each == name else hazards[each] for each in family]
            )
            name = parents[name]
        return -np.expm1(-changed)

    top = -np.expm1(-hazards[next(iter(nodes))])
    unit = top.mean() or 1.0
    leaves = [name for name, node in nodes.items() if not node.children]
    removed = np.array([max(np.mean(top - top_with(leaf, 0)) / unit, 0) for leaf in leaves])
    variances = np.array(
        [np.var((top - top_with(leaf, _mean_hazard(hazards[leaf]))) / unit) for leaf in leaves]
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
    return sorted(ranking, key=lambda leaf: -leaf.unreliability_share), float(top.mean())


def _mean_hazard(hazards: Floats) -> float:
    """-ln of the mean reliability."""
    failing = -np.expm1(-hazards).mean()
    if failing < 0.5:
        return float(-np.log1p(-failing))
    return float(np.log(hazards.size) - special.logsumexp(-hazards))
