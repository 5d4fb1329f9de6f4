"""The life fit's bounds under the true distribution, its check of the fit, and its claims."""

from functools import partial

from studies.coverage import lives
from studies.coverage.lives import competing, lognormal, weibull, with_weak_share
from studies.coverage.mixtures import STRESSES
from studies.coverage.scoring import Case, Score, warns
from zerofail import InputError, LifeFitRequest, fit_life


def scores(life, truth, rows, fraction, covariates=None):
    """The claim is only just false: it allows nine tenths of the failures that really come."""
    time = life.b_life(fraction)
    claim = {"design_life": time, "reliability": 1 - 0.9 * fraction, "confidence": 0.9}
    predict = {"times": [time], "b_lives": [fraction], "covariates": covariates}
    try:
        result = fit_life(LifeFitRequest(data=rows, predict=predict, claim=claim))
    except InputError:
        return []
    found = [Score("False claim not passed", not result.verdict.demonstrated)]
    for fit in (fit for fit in result.fits if fit.distribution == truth):
        bound, is_warned = fit.curves[0].b_lives[0].time, warns(result, "few_failures")
        found = [
            Score("B-life: lower", (bound.lower or 0) <= time, is_warned),
            Score("B-life: upper", (bound.upper or time) >= time, is_warned),
            *found,
        ]
    return [*found, Score("No `poor_fit`", not warns(result, "poor_fit"), target=truth and 0.95)]


def fixed_length(life, truth, units, fraction, rng):
    rows = lives.with_a_failure(lambda: life.rows(rng, units, life.b_life(fraction)))
    return scores(life, truth, rows, min(0.1, fraction / 2))


def accelerated(life, truth, units, rng):
    rows = [
        row
        for level, factor in STRESSES.items()
        for row in life.rows(rng, units, life.b_life(0.8), factor, covariates={"stress": level})
    ]
    return scores(life, truth, rows, 0.1, [{"stress": 0}])


def weak_units(rng):
    life = with_weak_share(0.01, weibull(2, 100), weibull(4))
    return scores(life, None, life.rows(rng, 300, life.b_life(0.9999)), 0.01)


WEIBULL, LOGNORMAL = (weibull(2), "weibull"), (lognormal(0.8), "lognormal")
CASES = [
    Case("Weibull, about 5 of 20", partial(fixed_length, *WEIBULL, 20, 0.25)),
    Case("Weibull, 10 of 10", partial(fixed_length, *WEIBULL, 10, 0.9999)),
    Case("Weibull, about 30 of 60", partial(fixed_length, *WEIBULL, 60, 0.5)),
    Case("Weibull fleet, about 15 of 15,000", partial(fixed_length, *WEIBULL, 15_000, 1e-3)),
    Case("Weibull, accelerated, 3 x 7 units", partial(accelerated, *WEIBULL, 7)),
    Case("Lognormal, 10 of 10", partial(fixed_length, *LOGNORMAL, 10, 0.9999)),
    Case("Lognormal, about 30 of 60", partial(fixed_length, *LOGNORMAL, 60, 0.5)),
    Case(
        "Competing modes, about 48 of 60",
        partial(fixed_length, competing(weibull(0.6, 9000), weibull(5)), None, 60, 0.8),
    ),
    Case("1% weak units, 300 of 300, at B1", weak_units),
]
