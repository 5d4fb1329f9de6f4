"""Infers the step to which failure times were rounded."""

import numpy as np

from zerofail.arrays import Floats, Mask

_MOST_DIVISIONS = 1000
_LATTICE_SHARE = 0.8
_SAMPLED_TIMES = 200


def infer_resolution(times: Floats, counts: Floats) -> tuple[float | None, Mask]:
    """The rounding step of these failure times, and which of them it applies to.

    With no ties there is none. Records often mix precisions, so the step of the tied times is
    preferred if most failures share it.
    """
    values, inverse = np.unique(times, return_inverse=True)
    is_tied = np.bincount(inverse, counts) > 1
    if not is_tied.any():
        return None, np.zeros(len(times), dtype=bool)
    if len(values) == 1:
        return float(values[0] / 100), is_tied[inverse]
    for basis in (values[is_tied], values):
        step = _common_step(basis) if len(basis) >= 3 or basis is values else None
        if step is not None:
            on_lattice = _is_whole((times - basis[0]) / step)
            if np.average(on_lattice, weights=counts) >= _LATTICE_SHARE:
                return float(f"{step:.9g}"), on_lattice | is_tied[inverse]
    # No lattice: either rounded and then converted, or precise with a few counted rows.
    gap = float(np.diff(values).min())
    looks_rounded = is_tied.sum() >= 5 and is_tied.mean() >= 0.3
    return gap if looks_rounded else gap / _MOST_DIVISIONS, is_tied[inverse]


def _common_step(values: Floats) -> float | None:
    """The largest step that divides every gap. Two values are too few, so 0 joins them."""
    gaps = np.diff(values if len(values) >= 3 else np.append(0, values))
    steps = gaps.min() / np.arange(1, _MOST_DIVISIONS + 1)
    sample = gaps[:: max(1, len(gaps) // _SAMPLED_TIMES)]
    fitting = steps[_is_whole(sample / steps[:, None]).all(axis=1)]
    return float(fitting[0]) if len(fitting) else None


def _is_whole(ratios: Floats) -> Mask:
    return np.abs(ratios - np.rint(ratios)) < 1e-5
