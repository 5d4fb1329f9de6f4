"""Functions of a model's parameters, whose bounds are sought together."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from zerofail.arrays import Floats, Integers

# From points to quantities, shaped (point, quantity).
Quantities = Callable[[Floats], Floats]
# From quantities, which of them and their roots, to the points at which their bounds lie.
Search = Callable[[Quantities, Integers, Floats], Floats]


class SummedQuantities(ABC):
    """Quantities that sum over several modes, and cost too much to find all at every point.

    In each method, `which` names one quantity for each point.
    """

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def values(self, points: Floats, which: Integers) -> Floats: ...

    @abstractmethod
    def gradients(self, points: Floats, which: Integers) -> Floats: ...

    @property
    @abstractmethod
    def tolerance(self) -> float:
        """In standard errors. A sum's curvature slows the last steps, which only slide along the
        contour, and so change a bound by about their square."""

    @abstractmethod
    def starts(self, search: Search, which: Integers, roots: Floats) -> Floats:
        """Where to seek each bound from."""

    @abstractmethod
    def other_starts(
        self, found: Floats, which: Integers, roots: Floats
    ) -> tuple[Integers, Floats]:
        """The places among `found` where another extreme may lie further out, and a start for each.

        A point of NaN is one that was not found.
        """

    def __call__(self, points: Floats) -> Floats:
        which = np.tile(np.arange(len(self)), len(points))
        return self.values(points.repeat(len(self), axis=0), which).reshape(len(points), -1)


def values_of(quantities: Quantities, points: Floats, which: Integers) -> Floats:
    """At each point, one quantity."""
    with np.errstate(all="ignore"):
        if isinstance(quantities, SummedQuantities):
            return quantities.values(points, which)
        return quantities(points)[np.arange(len(points)), which]


def gradients_of(quantities: Quantities, points: Floats, which: Integers) -> Floats:
    """At each point, that of one quantity: its own, or else by central differences."""
    with np.errstate(all="ignore"):
        if isinstance(quantities, SummedQuantities):
            return quantities.gradients(points, which)
        moved, steps = displaced(points)
        each = np.broadcast_to(which[:, None], moved.shape[:-1])
        values = values_of(quantities, moved.reshape(-1, points.shape[1]), each.ravel())
        above, below = values.reshape(each.shape)
        return (above - below) / (2 * steps)


def displaced(points: Floats) -> tuple[Floats, Floats]:
    """Shaped (up or down, point, parameter that moved, parameter); and the steps."""
    steps = 1e-6 * (np.abs(points) + 1e-2)
    moves = np.eye(points.shape[1]) * steps[:, None]
    return np.stack([points[:, None] + moves, points[:, None] - moves]), steps
