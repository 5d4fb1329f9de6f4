"""Claims at 95% confidence on measured values, beside the custom: a normality test, and then k."""

from functools import cache, partial

import numpy as np
from scipy import optimize, stats

from studies.coverage.scoring import Case, Score, error, warns
from zerofail import VariablesVerdictRequest, judge_variables
from zerofail.measured import normal

CONFIDENCE, JUST_FALSE, MOST_FALSE = 0.95, 0.97, 0.08
LAWS = {
    "normal": stats.norm(100, 8),
    "lognormal": stats.lognorm(0.3, scale=100),
    "weibull": stats.weibull_min(10, scale=100),
}
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(40)


def shifted(name, values, effects):
    """A batch moves normal values, and scales the others, by so many of their deviations."""
    if name == "normal":
        return values + 8 * effects
    return values * np.exp({"lognormal": 0.3, "weibull": 0.128}[name] * effects)


@cache
def quantile(name, between, fraction):
    """Over all batches."""

    def below(value):
        return _WEIGHTS @ LAWS[name].cdf(shifted(name, value, between * _NODES)) / _WEIGHTS.sum()

    return optimize.brentq(lambda value: below(value) - fraction, 1e-3, 1e4)


def replicate(name, rng, count, reliability=0.95, batches=0, between=0.0, side="lower"):
    values, fields = LAWS[name].rvs(count, random_state=rng), {}
    if batches:
        labels = np.arange(count) % batches
        values = shifted(name, values, between * rng.normal(size=batches)[labels])
        fields["batches"] = labels.tolist()

    def limits(outside):
        tail = outside / 2 if side == "both" else outside
        ends = {
            "lower_limit": quantile(name, between, tail),
            "upper_limit": quantile(name, between, 1 - tail),
        }
        return {key: end for key, end in ends.items() if side == "both" or side in key}

    def verdict(outside, distribution):
        return judge_variables(
            VariablesVerdictRequest(
                values=values.tolist(),
                reliability=reliability,
                confidence=CONFIDENCE,
                distribution=distribution,
                **fields,
                **limits(outside),
            )
        )

    false, true = (1 - reliability) / JUST_FALSE, (1 - reliability) / 50
    stated, ours = verdict(true, name), verdict(true, None)
    k = normal.factor(count, reliability, CONFIDENCE, 2 if side == "both" else 1)
    margin = min(abs(values.mean() - end) for end in limits(false).values())
    by_custom = stats.shapiro(values).pvalue > 0.05 and margin >= k * values.std(ddof=1)
    return [
        error(
            "False claim passes, distribution stated", verdict(false, name).demonstrated, MOST_FALSE
        ),
        error("The same, left to us", verdict(false, None).demonstrated, MOST_FALSE),
        error("The same, by the custom", by_custom),
        Score("True claim passes, stated", stated.demonstrated, target=None),
        Score("True claim passes, left to us", ours.demonstrated, target=None),
        error("Stopped by a check", warns(stated, "poor_fit", "values_drift"), 0.03),
    ]


_DESIGNS = {
    "18 values": {"count": 18},
    "59 values": {"count": 59},
    "100 values, 99%": {"count": 100, "reliability": 0.99},
    "30 values, an upper limit": {"count": 30, "side": "upper"},
    "30 values, both limits": {"count": 30, "side": "both"},
    "3 batches of 6 that differ": {"count": 18, "batches": 3, "between": 1.0},
    "6 batches of 10 that differ": {"count": 60, "batches": 6, "between": 0.7},
    "5 batches of 6 that are alike": {"count": 30, "batches": 5},
    "8 batches of 5, both limits": {"count": 40, "batches": 8, "between": 1.0, "side": "both"},
}
CASES = [
    Case(f"{name.capitalize()}, {title}", partial(replicate, name, **design), 1000)
    for name in LAWS
    for title, design in _DESIGNS.items()
]

SKEWED = {
    "Largest extreme value": stats.gumbel_r(100, 5),
    "Fréchet 5": stats.invweibull(5),
    "Lognormal 1": stats.lognorm(1),
    "Lognormal 0.5 above 20": stats.lognorm(0.5, 20),
    "Lognormal 0.8 above 20": stats.lognorm(0.8, 20),
    "Gamma 4 about 0": stats.gamma(4, -4),
    "Exponential above 20": stats.expon(20),
    "Half-normal": stats.halfnorm(),
    "Rayleigh": stats.rayleigh(),
    "Loglogistic 6": stats.fisk(6),
}


def skewed(law, rng):
    """An upper limit on 95% of the units, with no distribution stated."""
    scores = []
    for count in (12, 30, 55):
        values = law.rvs(count, random_state=rng).tolist()
        false, true = (
            judge_variables(
                VariablesVerdictRequest(
                    values=values,
                    reliability=0.95,
                    confidence=CONFIDENCE,
                    upper_limit=law.isf(part),
                )
            ).demonstrated
            for part in (0.05 / JUST_FALSE, 0.05 / 50)
        )
        scores.append(error(f"{count} values: false claim passes", false, MOST_FALSE))
        scores.append(error(f"{count} values: true claim withheld", not true))
    return scores


UPPER_LIMITS = [Case(name, partial(skewed, law), 1000) for name, law in SKEWED.items()]
