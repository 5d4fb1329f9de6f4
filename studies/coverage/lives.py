"""Populations of known life, and the tests that engineers run on them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, special


class Life(NamedTuple):
    hazard: Callable
    """From times to the cumulative hazard."""
    shape: float | None = None
    """If it is one Weibull."""
    quantile: Callable | None = None
    """Where there is a closed form."""

    def reliability(self, time):
        return float(np.exp(-self.hazard(time)))

    def b_life(self, fraction):
        if self.quantile:
            return float(self.quantile(fraction))
        target = -np.log1p(-fraction)
        return float(np.exp(optimize.brentq(lambda y: self.hazard(np.exp(y)) - target, -60, 30)))

    def rows(self, rng, units, end=np.inf, factor=1, **fields):
        """A test of fixed length, at conditions that shorten life by a factor."""
        limit = 1 - self.reliability(end * factor)
        fractions = limit * rng.random(rng.binomial(units, limit))
        rows = [{"time": self.b_life(each) / factor, "failed": True} for each in fractions]
        if survivors := units - len(rows):
            rows.append({"time": float(end), "failed": False, "count": survivors})
        return [row | fields for row in rows]


def weibull(shape, scale=1000):
    return Life(
        lambda time: (time / scale) ** shape,
        shape,
        lambda p: scale * (-np.log1p(-p)) ** (1 / shape),
    )


def lognormal(sigma, median=1000):
    return Life(
        lambda time: -special.log_ndtr(-np.log(time / median) / sigma),
        quantile=lambda fraction: median * np.exp(sigma * special.ndtri(fraction)),
    )


def gamma(shape, scale):
    return Life(
        lambda time: -np.log(max(special.gammaincc(shape, time / scale), 1e-300)),
        quantile=lambda fraction: scale * special.gammaincinv(shape, fraction),
    )


def competing(*lives):
    return Life(lambda time: sum(life.hazard(time) for life in lives))


def with_weak_share(share, weak, strong):
    def hazard(time):
        return -np.logaddexp(
            np.log(share) - weak.hazard(time), np.log1p(-share) - strong.hazard(time)
        )

    return Life(hazard)


def with_a_failure(draw_rows):
    """The jobs need one."""
    rows = []
    while not any(row["failed"] for row in rows):
        rows = draw_rows()
    return rows


def stopped_at_failure(rows, number):
    times = sorted(row["time"] for row in rows)[:number]
    rest = {"time": times[-1], "failed": False, "count": len(rows) - number}
    return [*({"time": time, "failed": True} for time in times), rest]
