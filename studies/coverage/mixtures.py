"""The mixture job and its single Weibull, beside the likelihood-ratio bound."""

from functools import partial

import numpy as np
from scipy import optimize, special

from studies.coverage import lives
from studies.coverage.lives import competing, lognormal, weibull
from studies.coverage.scoring import Case, Score, is_below, seeded, warns
from zerofail import MixtureRequest, fit_mixture
from zerofail.analyses.mixture.problem import problem_of
from zerofail.lifemodels.laws import SMALLEST_EXTREME
from zerofail.lifemodels.likelihood import Likelihood
from zerofail.lifemodels.maximum import deviance_at, maximise, starting_point

CRITICAL = special.chdtri(1, 0.1)
STRESSES = {0: 1, 1: 8, 2: 64}  # and the factor by which each shortens life


def z_of(fraction):
    return np.log(-np.log1p(-fraction))


class LikelihoodRatio:
    def __init__(self, request):
        problem = problem_of(request)
        self.setting = problem.design.scaled(problem.settings[0])
        self.likelihood = Likelihood.of(SMALLEST_EXTREME, problem.observations)
        self.best = maximise(self.likelihood, starting_point(self.likelihood))

    def excess(self, log_time, fraction):
        """Positive outside the 90% interval of the B-life."""
        design_row = self.likelihood.design_row(log_time, self.setting)
        return deviance_at(self.likelihood, self.best, design_row, z_of(fraction)) - CRITICAL

    def covers(self, time, fraction):
        design_row = self.likelihood.design_row(np.log(time), self.setting)
        return (
            design_row @ self.best.point >= z_of(fraction)
            or self.excess(np.log(time), fraction) <= 0
        )

    def width(self, around, fraction):
        ends = [
            optimize.brentq(self.excess, np.log(around), np.log(around) + side, args=(fraction,))
            for side in (-2, 1)
        ]
        return np.ptp(np.exp(ends))


def scores(life, rows, fractions, rng, *, mixes, covariates=None, is_within=True):
    """Reliability is read where the two fractions have truly failed, and the first B-life."""
    times = [life.b_life(fraction) for fraction in fractions]
    predict = {"times": times, "b_lives": fractions[:1], "covariates": covariates}
    request = MixtureRequest(
        data=rows, predict=predict, subpopulations=None if mixes else 1, sampler=seeded(rng)
    )
    result, failures = fit_mixture(request), sum(row["failed"] for row in rows)
    is_warned = warns(result, "prior_dominates", "shape_at_limit")
    single = result.single_weibull

    def of_curve(name, curve, target):
        early, late = (
            is_below(point.reliability.lower, 1 - fraction)
            for point, fraction in zip(curve.points, fractions, strict=True)
        )
        return [
            Score(f"{name}: early", early, is_warned, target),
            Score(f"{name}: late", late, is_warned, target),
            Score(
                f"{name}: B-life",
                is_below(curve.b_lives[0].time.lower, times[0]),
                is_warned,
                target,
            ),
        ]

    found = of_curve("Weibull", single.curves[0], 0.9 if life.shape and is_within else None)
    if life.shape and failures >= 10:
        found.append(Score("Shape: lower", single.shape.lower <= life.shape, is_warned))
        found.append(Score("Shape: upper", single.shape.upper >= life.shape, is_warned))
    if (classical := LikelihoodRatio(request)).best.is_attained:
        found.append(
            Score("Classical B-life", classical.covers(times[0], fractions[0]), target=None)
        )
    return found + (
        of_curve("Mixture", result.curves[0], 0.9 if life.shape or not is_within else None)
        if mixes
        else []
    )


def fixed_length(life, units, fraction, rng, *, mixes=False, read_at=None):
    rows = lives.with_a_failure(lambda: life.rows(rng, units, life.b_life(fraction)))
    fractions = read_at or [fraction / 4, fraction]
    return scores(life, rows, fractions, rng, mixes=mixes, is_within=read_at is None)


def until_failure(life, units, failures, rng, *, mixes=False):
    rows = lives.stopped_at_failure(life.rows(rng, units), failures)
    share = failures / (units + 1)
    return scores(life, rows, [share / 4, share], rng, mixes=mixes)


def accelerated(life, units, rng, *, mixes=False):
    rows = [
        row
        for level, factor in STRESSES.items()
        for row in life.rows(rng, units, life.b_life(0.8), factor, covariates={"stress": level})
    ]
    return scores(life, rows, [0.1, 0.5], rng, mixes=mixes, covariates=[{"stress": 0}])


def width_ratio(rng):
    """For 30 failures, the B10 interval's width over the likelihood-ratio interval's."""
    request = MixtureRequest(
        data=weibull(2).rows(rng, 30),
        subpopulations=1,
        predict={"times": [1], "b_lives": [0.1]},
        sampler=seeded(rng),
    )
    b10 = fit_mixture(request).curves[0].b_lives[0].time
    ratio = (b10.upper - b10.lower) / LikelihoodRatio(request).width(b10.median, 0.1)
    return [Score("Mean ratio", ratio, target=None), Score("Within 25%", abs(ratio - 1) <= 0.25)]


# A constant rate fails 1% by the end of the data. Wear-out doubles that at 2.5 times that age.
LATE_WEAR_OUT = competing(weibull(1, 1e5), weibull(5, 5200))
MIXES = {"mixes": True}

CASES = [
    Case("3 failures of 10, shape 0.5", partial(until_failure, weibull(0.5), 10, 3, **MIXES)),
    Case("3 failures of 3, shape 8", partial(until_failure, weibull(8), 3, 3)),
    Case("About 3 of 20, shape 2", partial(fixed_length, weibull(2), 20, 0.15)),
    Case("About 5 of 20, shape 8", partial(fixed_length, weibull(8), 20, 0.25, **MIXES)),
    Case("About 5 of 50, shape 0.5", partial(fixed_length, weibull(0.5), 50, 0.1)),
    Case("10 failures of 10, shape 2", partial(until_failure, weibull(2), 10, 10)),
    Case("10 failures of 100, shape 0.5", partial(until_failure, weibull(0.5), 100, 10)),
    Case("About 15 of 30, shape 8", partial(fixed_length, weibull(8), 30, 0.5)),
    Case("30 failures of 30, shape 0.5", partial(until_failure, weibull(0.5), 30, 30, **MIXES)),
    Case("About 30 of 60, shape 4", partial(fixed_length, weibull(4), 60, 0.5)),
    Case("Fleet, 0.01% failed, shape 1", partial(fixed_length, weibull(1), 150_000, 1e-4, **MIXES)),
    Case("Fleet, 0.1% failed, shape 3", partial(fixed_length, weibull(3), 15_000, 1e-3)),
    Case("Fleet, 1% failed, shape 0.6", partial(fixed_length, weibull(0.6), 1500, 0.01, **MIXES)),
    Case("Fleet, 2% failed, shape 1.5", partial(fixed_length, weibull(1.5), 2000, 0.02)),
    Case("Accelerated, 3 x 5 units, shape 9", partial(accelerated, weibull(9), 5, **MIXES)),
    Case("Accelerated, 3 x 15 units, shape 3", partial(accelerated, weibull(3), 15)),
    Case("Lognormal, about 24 of 30", partial(fixed_length, lognormal(0.8), 30, 0.8, **MIXES)),
    Case(
        "Competing modes, about 24 of 30",
        partial(fixed_length, competing(weibull(0.6, 9000), weibull(5)), 30, 0.8, **MIXES),
    ),
    Case(
        "Wear-out after the data, read at 3 and 5 times their age",
        partial(fixed_length, LATE_WEAR_OUT, 1000, 0.01, read_at=[0.09, 0.58], **MIXES),
    ),
]
WIDTH = Case("B10 interval over the likelihood-ratio interval, 30 failures", width_ratio)
