"""Simulated life data."""

from functools import cache

import numpy as np
from scipy import special, stats

from zerofail.lifemodels.stress_laws import BOLTZMANN_EV_PER_KELVIN

# Li (2018), part II: share, shape, scale and coefficient of each sub-population.
LI = np.array([(0.3, 0.7, 2e3, 1.0), (0.7, 3.0, 8e4, 0.5)])
LI_CENSORING = 1e5
# No few Weibulls fit these.
INSPECTED_LAWS = {
    "lognormal": stats.lognorm(1, scale=100),
    "uniform": stats.uniform(20, 100),
    "loglogistic": stats.fisk(3, scale=100),
}


def rows_of(lives, end=np.inf, **covariates):
    return [
        {"time": float(min(life, end)), "failed": bool(life <= end)}
        | (
            {"covariates": {name: float(x[index]) for name, x in covariates.items()}}
            if covariates
            else {}
        )
        for index, life in enumerate(lives)
    ]


def li_mixture(seed, size=1000, loads_first=False):
    """Rows, and the sub-population that each came from. Each order of drawing gives other data."""
    rng = np.random.default_rng(seed)
    first, second = rng.random((2, size))
    x, chances = (5 * first, second) if loads_first else (5 * second, first)
    labels = (chances > LI[0, 0]).astype(int)
    _, shape, scale, coefficient = LI[labels].T
    lives = scale * (rng.exponential(size=size) * np.exp(-coefficient * x)) ** (1 / shape)
    return rows_of(lives, LI_CENSORING, x=x), labels


def inspection_table(law):
    """100,000 units inspected 30 times."""
    ages = np.linspace(0, law.ppf(0.9), 30).tolist()
    counts = np.random.default_rng(1).multinomial(100_000, np.diff(np.append(law.cdf(ages), 1)))
    rows = [
        {"last_inspected": start, "time": end, "failed": True, "count": int(count)}
        for start, end, count in zip(ages, ages[1:], counts, strict=False)
    ]
    return [*rows, {"time": ages[-1], "failed": False, "count": int(counts[-1])}]


def one_weibull(seed, size=200, shape=2.0, scale=20.0, rounded=False):
    lives = scale * np.random.default_rng(seed).weibull(shape, size)
    return rows_of(np.maximum(np.round(lives), 1) if rounded else lives)


def competing_modes(seed, size, modes, law="weibull"):
    """Field data: each unit fails of its first mode, unless it is still running at its own age."""
    rng = np.random.default_rng(seed)
    shapes = rng.uniform(0.7, 4, modes)
    scales = 1000 * rng.uniform(1, 2.5, modes) * modes ** (1 / shapes)
    if law == "weibull":
        lives = scales * rng.weibull(shapes, (size, modes))
    else:
        lives = scales * np.exp(rng.normal(size=(size, modes)) / shapes)
    ages = rng.uniform(500, 2500, size)
    return [
        {"time": float(life), "failed": True, "mode": f"mode {mode}"}
        if life < age
        else {"time": float(age), "failed": False}
        for life, mode, age in zip(lives.min(axis=1), lives.argmin(axis=1), ages, strict=True)
    ]


def _life_scores(rng, family, units):
    """ln life, less ln B10. Lives that are "alike" are lognormal with a sigma of 0.1."""
    if family == "alike":
        return 0.1 * (rng.normal(size=units) - special.ndtri(0.1))
    if family == "lognormal":
        return 0.4 * (rng.normal(size=units) - special.ndtri(0.1))
    return np.log(rng.exponential(size=units) / -np.log(0.9)) / 3


def _curving(rng, lives, power, curvature):
    """The lives and the powers of units that each have their own power. A unit is where it would
    have been halfway through the test, so those that curve upwards also look faster at its end."""
    if not curvature:
        return lives, np.full(len(lives), power)
    powers = power * np.exp(curvature * rng.normal(size=len(lives)))
    return 0.5 * (lives / 0.5) ** (power / powers), powers


@cache
def curving_b10(family, power, curvature, b10):
    """What `degradation` makes of the B10, on a million units."""
    rng = np.random.default_rng(0)
    lives = b10 * np.exp(_life_scores(rng, family, 10**6))
    return float(np.quantile(_curving(rng, lives, power, curvature)[0], 0.1))


def degradation(
    rng,
    family="lognormal",
    units=10,
    power=1.0,
    noise=0.05,
    is_hot=False,
    count=9,
    *,
    b10=3,
    curvature=0.0,
    noise_grows=False,
):
    """A degradation job's fields, and the true B10. Units fail at a rise of 1, and are read until
    1.

    `b10` is that on the bench, or on the middle one of three, for units that curve alike.
    `curvature` is the standard deviation of ln power between units. `noise` is a part of the
    change that a unit with that life shows in the test. If it grows, it is a tenth of that at the
    start, and has twice that more for each such change.
    """

    def factor(celsius):
        return np.exp(0.5 / BOLTZMANN_EV_PER_KELVIN * (1 / (celsius + 273.15) - 1 / 378.15))

    celsius = np.resize([85.0, 105, 125] if is_hot else [105.0], units)
    times = np.linspace(0, 1, count)
    lives = b10 * factor(celsius) * np.exp(_life_scores(rng, family, units))
    lives, powers = _curving(rng, lives, power, curvature)
    paths = (times / lives[:, None]) ** powers[:, None]
    deviations = noise * (0.1 / b10**power + 2 * paths if noise_grows else 1 / b10**power)
    values = rng.normal(5, 0.1, (units, 1)) + paths + rng.normal(0, deviations, paths.shape)
    readings = [
        {"unit": unit, "time": time, "value": value}
        | ({"covariates": {"celsius": float(celsius[unit])}} if is_hot else {})
        for unit, own in enumerate(values.tolist())
        for time, value in zip(times.tolist(), own, strict=True)
    ]
    fields = {"readings": readings, "failure_change": 1, "predict": {"b_lives": [0.1]}}
    if is_hot:
        fields["stresses"] = {"celsius": "arrhenius"}
        fields["predict"]["covariates"] = [{"celsius": 55}]
    truth = curving_b10(family, power, curvature, b10) if curvature else b10
    return fields, truth * factor(55 if is_hot else 105)
