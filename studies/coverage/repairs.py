"""Claims at 90% confidence on the current MTBF, beside the power law's own bound, and forecasts."""

from functools import partial

import numpy as np

from studies.coverage.scoring import Case, Score, error, warns
from zerofail import RepairsFitRequest, fit_repairs

_AGES = np.linspace(0, 1.5, 3001)
# Mean counts against age, each up to a factor. The greatest age is 1.
COURSES = {
    "Growth": _AGES**0.6,
    "Growth that stops at 30%": np.where(
        _AGES < 0.3, np.sqrt(_AGES), 0.3**0.5 + (_AGES - 0.3) / 2 / 0.3**0.5
    ),
    "A constant rate": _AGES,
    "Wear-out": _AGES**2,
    "Wear-out that begins at 60%": _AGES + 2.5 * np.maximum(_AGES - 0.6, 0) ** 2,
}


def replicate(course, repairs, count, variance, rng):
    counts = COURSES[course] / np.interp(1, _AGES, COURSES[course]) * repairs
    ends = np.linspace(1, 0.6, count)
    factors = rng.gamma(1 / variance, variance, count) if variance else np.ones(count)
    so_far, later = (np.interp(ends + further, _AGES, counts) for further in (0, 0.5))
    systems = [
        {
            "failure_times": np.interp(
                rng.uniform(0, mean, rng.poisson(factor * mean)), counts, _AGES
            ).tolist(),
            "end_time": end,
        }
        for end, mean, factor in zip(ends.tolist(), so_far, factors, strict=True)
    ]
    truth = 1 / np.interp(1, _AGES, np.gradient(counts, _AGES))
    request = RepairsFitRequest(
        systems=systems, horizons=[0.5], claim={"mtbf": truth / 0.97, "confidence": 0.9}
    )
    false = fit_repairs(request)
    true = fit_repairs(
        RepairsFitRequest(systems=systems, claim={"mtbf": truth / 3, "confidence": 0.9})
    )
    scores = [
        error("False claim passes", false.outcome == "demonstrated", 0.13),
        error("By the power law alone", (false.verdict.power_law_mtbf or 0) >= truth / 0.97),
        Score("True claim passes", true.outcome == "demonstrated", target=None),
    ]
    if "%" not in course:
        scores.append(error("Stopped by a check", warns(true, "poor_fit"), 0.03))
    if false.forecasts:
        (forecast,), coming = false.forecasts, rng.poisson(factors @ (later - so_far))
        target = None if "%" in course else 0.85
        scores.append(
            Score("90% forecast covers", forecast.lower <= coming <= forecast.upper, target=target)
        )
    return scores


CASES = [
    Case(f"{course}, {title}", partial(replicate, course, *design), 500)
    for course in COURSES
    for title, design in {
        "1 system, 10 repairs": (10, 1, 0),
        "1 system, 50 repairs": (50, 1, 0),
        "8 like systems, 3 each": (3, 8, 0),
        "5 systems that differ, 8 each": (8, 5, 0.5),
        "30 systems that differ, 2 each": (2, 30, 0.8),
    }.items()
]
