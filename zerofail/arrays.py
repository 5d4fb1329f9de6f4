"""The array types that the numerical code passes around, and figures that may overflow."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

# The element type is for the reader: numpy's stubs lose it in most arithmetic.
Floats = NDArray[Any]
Integers = NDArray[Any]
Mask = NDArray[Any]


def unbounded_exp(logs: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(logs)


def finite_or_none(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
