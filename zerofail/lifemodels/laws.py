"""The standard laws of Z in ln T = mu + sigma Z, each given by its hazard."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zerofail.arrays import Floats

Triple = tuple[Floats, Floats, Floats]


@dataclass(frozen=True)
class Law:
    hazards: Callable[[Floats], Triple]
    """From z to the cumulative hazard, and its first two derivatives."""
    log_hazards: Callable[[Floats, Triple], Triple]
    """From z and `hazards` there to the log hazard, and its first two derivatives."""


def _extreme_hazards(z: Floats) -> Triple:
    hazard = np.exp(z)
    return hazard, hazard, hazard


def _extreme_log_hazards(z: Floats, _: Triple) -> Triple:
    return z, np.ones_like(z), np.zeros_like(z)


SMALLEST_EXTREME = Law(_extreme_hazards, _extreme_log_hazards)
