"""A small run of the coverage study. Its full run is in the manual.

The cases of a family are pooled, so that each figure has enough replicates for an exact binomial
test. Figures are never pooled with each other, since those of one replicate are not independent.
"""

from collections import defaultdict

import pytest
from scipy import stats

from studies.coverage.scoring import Tally, tally
from studies.coverage.tables import CASES
from zerofail.analyses.mixture import priors

# The chance that a pooled figure fails though it is exactly at its target. Most are well above it.
FALSE_ALARM = 0.002
# A figure that is truly this far under its target must fail at least this often.
SHORTFALL, POWER = 0.2, 0.8

FAMILIES = {
    "mixtures": {
        "About 3 of 20, shape 2": 40,
        "Fleet, 0.1% failed, shape 3": 40,
        "Accelerated, 3 x 15 units, shape 3": 30,
        "Accelerated, 3 x 5 units, shape 9": 44,
        "Fleet, 1% failed, shape 0.6": 12,
        "Wear-out after the data, read at 3 and 5 times their age": 6,
    },
    "the width of a single Weibull's interval": {
        "B10 interval over the likelihood-ratio interval, 30 failures": 62
    },
    "fits": {"Weibull, about 30 of 60": 50, "Weibull fleet, about 15 of 15,000": 50},
    "life models": {
        "Weibull, 7 units at 3 temperatures, B10 in use": 40,
        "Weibull fleet, about 8 of 8,000": 40,
    },
    "forecasts": {"Forecast, wear-out, 1,800 units": 40, "Forecast, lognormal, 600 units": 40},
    "systems": {
        "2 in series, 90%": 50,
        "5 in series, 99%": 10,
        "2 in parallel, 90%, 10 whole units": 10,
    },
    "lots": {"No worse, about 10 failures": 52, "10 times worse, about 0.5 failures": 10},
    "claims on an estimated model": {
        "Fit: Weibull 1.5, 100 units to 105, about 3 failures; 100": 30,
        "Life model: Weibull 2, 10 complete; 325": 40,
    },
    "claims on a stated model": {
        "Weibull verdict: shape 2, 30 units to 800; 200": 300,
        "MTBF plan, with a verdict asked 20 times on the way": 300,
    },
    "degradation": {"Weibull, 12 units, power 1.2, 5% noise": 62},
    "repairs": {
        "Growth that stops at 30%, 1 system, 50 repairs": 100,
        "A constant rate, 5 systems that differ, 8 each": 80,
    },
    "claims on a system": {
        "5 like parts, 40 trials each": 40,
        "3 parts, the worst tested least": 60,
    },
    "measured values": {"Weibull, 18 values": 200, "Normal, 3 batches of 6 that differ": 100},
}


def faults_of(tallies):
    """The pooled figures that miss their target, or have too few replicates to show a miss."""
    pools = defaultdict(list)
    for each in tallies:
        if each.target is not None:
            pools[each.figure, each.target].append(each)
    assert pools
    for (figure, target), pool in pools.items():
        count = sum(each.count for each in pool)
        right = round(sum(each.count * each.right_or_warned for each in pool))
        fewest_to_pass = stats.binom.ppf(FALSE_ALARM, count, target)
        if right < fewest_to_pass:
            yield f"{figure}: {right} of {count} is short of {target:.0%}"
        elif stats.binom.cdf(fewest_to_pass - 1, count, target - SHORTFALL) < POWER:
            yield f"{figure}: {count} replicates are too few"


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_each_figure_meets_its_target(family):
    tallies = [each for name, n in FAMILIES[family].items() for each in tally(CASES[name], n)]
    assert list(faults_of(tallies)) == []
    # A pool could hide one case that is far out.
    assert [each for each in tallies if each.falls_short(standard_errors=3)] == []


@pytest.mark.parametrize(
    ("cases", "right", "faults"),
    [
        (1, 0.7, ["Bound: 10 replicates are too few"]),
        (7, 0.7, ["Bound: 49 of 70 is short of 90%"]),
        (7, 0.9, []),
    ],
)
def test_seven_of_ten_never_pass_for_90_percent(cases, right, faults):
    case = Tally("Bound", 10, right, right, target=0.9, shows_errors=False)
    assert list(faults_of([case] * cases)) == faults


@pytest.mark.slow
def test_it_catches_one_weibull_under_the_mixture_s_prior(monkeypatch):
    monkeypatch.setattr(priors, "single_prior", priors.base_prior)
    found = {each.figure: each for each in tally(CASES["Fleet, 1% failed, shape 0.6"], 12)}
    assert found["Shape: lower"].right < 0.9 - 3 * (0.09 / 12) ** 0.5
