"""A case, what one replicate of it yields, and the tally over many."""

import zlib
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Score(NamedTuple):
    """Whether one figure was right in one replicate, and whether the result warned of it."""

    figure: str
    is_right: float
    is_warned: bool = False
    target: float | None = 0.9
    """The least rate at which it must be right. None where nothing is promised."""
    weight: float = 1
    """The chance of the event to which the figure is conditional."""
    shows_errors: bool = False
    """The table gives the rate at which it was wrong."""


def error(figure, is_wrong, most=None):
    """A score that is tabled as a rate of errors, which may be at most so high."""
    return Score(figure, 1 - is_wrong, target=most and 1 - most, shows_errors=True)


class Case(NamedTuple):
    name: str
    replicate: Callable[[np.random.Generator], list[Score]]
    replicates: int = 200


class Tally(NamedTuple):
    figure: str
    count: int
    right: float
    right_or_warned: float
    target: float | None
    shows_errors: bool

    def falls_short(self, standard_errors=0):
        if self.target is None:
            return False
        slack = standard_errors * np.sqrt(self.target * (1 - self.target) / self.count)
        return self.right_or_warned < self.target - slack - 1e-9

    def __str__(self):
        text = f"{self.right:.0%}"
        if self.shows_errors:
            text = f"{round(1 - self.right, 3) + 0.0:.1%}"
        elif self.target and self.right < self.target:
            text += f" ({self.right_or_warned:.0%})"
        return f"**{text}**" if self.falls_short() else text


def tally(case, replicates):
    """A case's seeds follow from its name, so that no other case changes its figures."""
    scores = defaultdict(list)
    for number in range(replicates):
        for score in case.replicate(
            np.random.default_rng([zlib.crc32(case.name.encode()), number])
        ):
            scores[score.figure].append(score)
    return [
        Tally(
            figure,
            len(own),
            np.average([each.is_right for each in own], weights=[each.weight for each in own]),
            np.average(
                [each.is_warned or each.is_right for each in own],
                weights=[each.weight for each in own],
            ),
            own[0].target,
            own[0].shows_errors,
        )
        for figure, own in scores.items()
    ]


def seeded(rng):
    return {"seed": int(rng.integers(2**31))}


def warns(result, *codes):
    return any(warning.code in codes for warning in result.warnings)


def is_below(bound, truth):
    """A lower bound that is null lies past all that can be known."""
    return bound is not None and bound <= truth
