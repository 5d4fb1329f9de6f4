"""A small run of the coverage study. Its full run is in the manual."""

import pytest

from studies.coverage.scoring import tally
from studies.coverage.tables import CASES
from zerofail.analyses.mixture import priors

SMALL_RUN = {
    "About 3 of 20, shape 2": 40,
    "Fleet, 0.1% failed, shape 3": 40,
    "Accelerated, 3 x 15 units, shape 3": 30,
    "B10 interval over the likelihood-ratio interval, 30 failures": 10,
    "Wear-out after the data, read at 3 and 5 times their age": 6,
    "5 in series, 99%": 10,
    "2 in parallel, 90%, 10 whole units": 10,
    "10 times worse, about 0.5 failures": 10,
    "Fit: Weibull 1.5, 100 units to 105, about 3 failures; 100": 30,
    "Weibull verdict: shape 2, 30 units to 800; 200": 300,
    "MTBF plan, with a verdict asked 20 times on the way": 300,
    "Life model: Weibull 2, 10 complete; 325": 30,
    "Weibull, 12 units, power 1.2, 5% noise": 30,
    "Growth that stops at 30%, 1 system, 50 repairs": 100,
    "A constant rate, 5 systems that differ, 8 each": 60,
    "Weibull, 18 values": 200,
    "Normal, 3 batches of 6 that differ": 100,
}


def shortfalls(name, replicates):
    return [each for each in tally(CASES[name], replicates) if each.falls_short(standard_errors=3)]


@pytest.mark.parametrize("name", SMALL_RUN)
def test_no_figure_is_three_standard_errors_short_of_its_target(name):
    assert shortfalls(name, SMALL_RUN[name]) == []


def test_it_catches_one_weibull_under_the_mixture_s_prior(monkeypatch):
    monkeypatch.setattr(priors, "single_prior", priors.base_prior)
    found = {each.figure: each for each in tally(CASES["Fleet, 1% failed, shape 0.6"], 12)}
    assert found["Shape: lower"].right < 0.9 - 3 * (0.09 / 12) ** 0.5
