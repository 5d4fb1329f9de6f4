"""The life fit's bounds under the true distribution."""

from functools import partial

from studies.coverage import lives
from studies.coverage.lives import lognormal, weibull
from studies.coverage.mixtures import STRESSES
from studies.coverage.scoring import Case, Score, warns
from zerofail import InputError, LifeFitRequest, fit_life


def scores(life, truth, rows, fraction, covariates=None):
    time = life.b_life(fraction)
    predict = {"times": [time], "b_lives": [fraction], "covariates": covariates}
    try:
        plain, corrected = (
            fit_life(LifeFitRequest(data=rows, predict=predict, distributions=[truth], bounds=kind))
            for kind in ("likelihood_ratio", "corrected")
        )
    except InputError:
        return []
    found = []
    for name, result in (("Likelihood ratio", plain), ("Corrected", corrected)):
        bound, is_warned = result.fits[0].curves[0].b_lives[0].time, warns(result, "few_failures")
        found += [
            Score(f"{name}: lower", (bound.lower or 0) <= time, is_warned),
            Score(f"{name}: upper", (bound.upper or time) >= time, is_warned),
        ]
    return found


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


WEIBULL, LOGNORMAL = (weibull(2), "weibull"), (lognormal(0.8), "lognormal")
CASES = [
    Case("Weibull, about 5 of 20", partial(fixed_length, *WEIBULL, 20, 0.25)),
    Case("Weibull, 10 of 10", partial(fixed_length, *WEIBULL, 10, 0.9999)),
    Case("Weibull, about 30 of 60", partial(fixed_length, *WEIBULL, 60, 0.5)),
    Case("Weibull fleet, about 15 of 15,000", partial(fixed_length, *WEIBULL, 15_000, 1e-3)),
    Case("Weibull, accelerated, 3 x 7 units", partial(accelerated, *WEIBULL, 7)),
    Case("Lognormal, 10 of 10", partial(fixed_length, *LOGNORMAL, 10, 0.9999)),
    Case("Lognormal, about 30 of 60", partial(fixed_length, *LOGNORMAL, 60, 0.5)),
]
