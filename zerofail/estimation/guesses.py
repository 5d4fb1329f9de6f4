"""The life distribution, at every level of stress, that the guesses imply."""

import math
from dataclasses import dataclass

import numpy as np

from zerofail import wording
from zerofail.arrays import Floats
from zerofail.errors import InputError
from zerofail.estimation.models import EstimationPlanRequest, StressRange
from zerofail.lifemodels.distributions import DISTRIBUTIONS
from zerofail.lifemodels.laws import Law
from zerofail.lifemodels.stress_laws import STRESS_LAWS
from zerofail.plans.solving import falling_root

# Guesses are rough, so those that miss one line by less than this in ln life do not contradict it.
_AGREEMENT = 0.05
_MOST_LOG_FACTOR = math.log(1e12)


@dataclass(frozen=True)
class Guessed:
    """ln life = location + slope x place + sigma Z.

    A level's place is 0 in use and 1 at the highest, on the scale of the stress's law.
    """

    law: Law
    sigma: float
    location: float
    slope: float = 0
    stress: StressRange | None = None

    def log_lives(self, places: Floats | float, fraction: float) -> Floats:
        return (
            self.location + self.slope * places + self.sigma * self.law.quantile(np.array(fraction))
        )

    def scores(self, places: Floats, time: float) -> Floats:
        return np.clip(
            (math.log(time) - self.location - self.slope * places) / self.sigma, -200, 30
        )

    def failing(self, places: Floats, time: float) -> Floats:
        return -np.expm1(-self.law.cumulative_hazard(self.scores(places, time)))

    def places(self, levels: Floats | float) -> Floats:
        return _places(self.stress, levels) if self.stress else np.zeros_like(levels, dtype=float)

    def level_at(self, place: float) -> float:
        assert self.stress is not None
        return falling_root(
            lambda level: place - float(self.places(level)), self.stress.use, self.stress.highest
        )

    @property
    def coefficient(self) -> float | None:
        return self.slope / _span(self.stress) if self.stress else None


def _span(stress: StressRange) -> float:
    use, highest = STRESS_LAWS[stress.law].x(np.array([stress.use, stress.highest]))
    return float(highest - use)


def _places(stress: StressRange, levels: Floats | float) -> Floats:
    x = STRESS_LAWS[stress.law].x
    return (x(np.array(levels, dtype=float)) - x(np.array(stress.use))) / _span(stress)


def guessed_from(request: EstimationPlanRequest) -> Guessed:
    law, stress = DISTRIBUTIONS[request._distribution].law, request.stress
    sigma = request.sigma or 1 / (request.shape or 1)
    _check_levels(request)
    locations = np.array(
        [
            math.log(each.time) - sigma * law.quantile(np.array(each.fraction))
            for each in request.guesses
        ]
    )
    places, slope = np.zeros(len(locations)), 0.0
    if stress:
        levels = [stress.use if each.stress is None else each.stress for each in request.guesses]
        places = _places(stress, np.array(levels))
        slope = _slope(stress, places, locations)
    location = float((locations - slope * places).mean())
    if (misses := np.abs(locations - location - slope * places)).max() > _AGREEMENT:
        given = "the coefficient and " if stress and stress.coefficient is not None else ""
        spread = "shape" if request.shape else "sigma"
        miss = wording.about(math.exp(min(misses.max(), 99)))
        raise InputError(
            f"The guesses contradict each other: with {given}the {spread} that you gave, this one "
            f"is {miss} times off the best line through them. Keep only those that you trust most.",
            f"/guesses/{misses.argmax()}",
        )
    return Guessed(law, sigma, location, slope, stress)


def _slope(stress: StressRange, places: Floats, locations: Floats) -> float:
    pointer = "/stress/coefficient"
    if stress.coefficient is not None:
        slope = stress.coefficient * _span(stress)
    elif np.ptp(places) > 1e-6:
        slope, pointer = float(np.polyfit(places, locations, 1)[0]), "/guesses"
    else:
        raise InputError(
            "Guesses at one level cannot say how much the stress matters. Add one at another "
            "level, or give the stress's coefficient.",
            "/guesses",
        )
    if slope >= 0:
        remedy = "Check each guess's level."
        if stress.coefficient is not None:
            remedy = (
                f"This law's coefficient must be {'positive' if _span(stress) < 0 else 'negative'}."
            )
        raise InputError(
            "The guesses contradict the test: by them, life is no shorter at the highest stress "
            f"than in use. {remedy}",
            pointer,
        )
    if slope < -_MOST_LOG_FACTOR:
        raise InputError(
            "By the guesses, the highest stress shortens life over 10^12 times. Check their units.",
            pointer,
        )
    return slope


def _check_levels(request: EstimationPlanRequest) -> None:
    stress = request.stress
    guessed = {
        f"/guesses/{index}/stress": each.stress for index, each in enumerate(request.guesses)
    }
    if stress is None:
        if pointer := next((key for key, level in guessed.items() if level is not None), None):
            raise InputError("This guess is at a level of stress. Describe the stress.", pointer)
        return
    own = {
        f"/layout/{index}/stress": each.stress for index, each in enumerate(request.layout or ())
    }
    ends = {f"/stress/{name}": getattr(stress, name) for name in ("use", "highest", "lowest")}
    law = STRESS_LAWS[stress.law]
    for pointer, level in (ends | guessed | own).items():
        if level is not None and level <= law.floor:
            raise InputError(f"This level is {level:g}, {law.refusal}", pointer)
    if stress.highest - stress.use <= 1e-6 * abs(stress.use) or not _span(stress):
        raise InputError("The highest level must be above that of use.", "/stress/highest")
    lowest = stress.use if stress.lowest is None else stress.lowest
    if not stress.use <= lowest < stress.highest:
        raise InputError(
            "This must lie from the level of use to below the highest.", "/stress/lowest"
        )
    for pointer, level in own.items():
        if not lowest <= level <= stress.highest:
            raise InputError(
                f"This level is outside the range from {lowest:g} to {stress.highest:g}. Move it, "
                "or widen the range.",
                pointer,
            )
    if len(set(own.values())) < len(own):
        raise InputError("A level is listed twice. Give each once, with all its units.", "/layout")
