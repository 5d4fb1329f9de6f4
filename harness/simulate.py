"""Simulated life data."""

import numpy as np

# Li (2018), part II: share, shape, scale and coefficient of each sub-population.
LI = np.array([(0.3, 0.7, 2e3, 1.0), (0.7, 3.0, 8e4, 0.5)])
LI_CENSORING = 1e5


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


def li_mixture(seed, size=1000):
    """Rows, and the sub-population that each came from."""
    rng = np.random.default_rng(seed)
    labels, x = (rng.random(size) > LI[0, 0]).astype(int), rng.uniform(0, 5, size)
    _, shape, scale, coefficient = LI[labels].T
    lives = scale * (rng.exponential(size=size) * np.exp(-coefficient * x)) ** (1 / shape)
    return rows_of(lives, LI_CENSORING, x=x), labels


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
