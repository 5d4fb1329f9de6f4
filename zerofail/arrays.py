"""Names for the array types that the numerical code passes around."""

from typing import Any

from numpy.typing import NDArray

# The element type is for the reader: numpy's stubs lose it in most arithmetic.
Floats = NDArray[Any]
Integers = NDArray[Any]
Mask = NDArray[Any]
