"""Each kind of censored row, through each likelihood. The lives are a known law's quantiles."""

import math

import numpy as np
import pytest
from scipy import stats

from tests.support.asking import ask, effects, failures, survivors
from zerofail import InputError

LIFE, UNITS, ENTRY = 600, 300, 400
EXPONENTIAL, LOGNORMAL = stats.expon(scale=1000), stats.lognorm(1, scale=1000)
# About two standard errors of a fraction from so many units.
TOLERANCE = 0.05


def lives(law, after=0):
    return law.isf(law.sf(after) * (np.arange(UNITS) + 0.5) / UNITS)


def suspended(law):
    found = lives(law)
    return failures(*found[found < 700]) + survivors(700, int((found >= 700).sum()))


def inspected(law, *ends):
    counts = np.histogram(lives(law), [0, *ends, np.inf])[0].tolist()
    windows = zip((0, *ends), ends, counts, strict=False)
    found = [failures(end, count=count, last_inspected=start)[0] for start, end, count in windows]
    return found + survivors(ends[-1], counts[-1])


def left_censored(law):
    found = lives(law)
    early = failures(LIFE, count=int((found < LIFE).sum()), last_inspected=0)
    return early + failures(*found[found >= LIFE])


def late(law):
    """Most units entered late. The others show what happened before then."""
    return failures(*lives(law)[2::5]) + failures(*lives(law, ENTRY), entry_time=ENTRY)


KINDS = {
    "suspended": suspended,
    "interval censored": lambda law: inspected(law, 600, 1200, 1800),
    "left censored": left_censored,
    "left truncated": late,
}
# At 50% confidence, a lower bound is an estimate.
HALF = {"design_life": LIFE, "reliability": 0.3, "confidence": 0.5}
PREDICT = {"predict": {"times": [LIFE], "b_lives": []}}


def by_fit(distribution):
    def estimate(rows):
        found = ask("fits/life", data=rows, distributions=[distribution], **PREDICT)
        return found.fits[0].curves[0].points[0].reliability.value

    return estimate


def by_job(kind, **fields):
    def estimate(rows):
        job = ask(f"jobs/{kind}", data=[row | {"group": "a"} for row in rows], **fields)
        return ask("verdicts/from-job", job, **HALF).demonstrated_reliability

    return estimate


def by_verdict(kind, **fields):
    return lambda rows: (
        ask(f"verdicts/{kind}", data=rows, **HALF, **fields).demonstrated_reliability
    )


def by_mtbf(rows):
    return math.exp(-LIFE / ask("verdicts/mtbf", data=rows, confidence=0.5).demonstrated_mtbf)


def as_earlier_tests(rows):
    prior = {"kind": "earlier_tests", "data": rows}
    return by_verdict("weibull", shape=1, prior=prior)(survivors(1, 1))


def after_a_job(rows):
    job = ask(
        "jobs/exponential-populations", populations=[WEAK], sampler={"draws": 5000, "seed": 1}
    )
    return ask("verdicts/from-job", job, **HALF, data=rows).demonstrated_reliability


WEAK = {"name": "a", "failures": 3, "total_time": 3000}
LIKELIHOODS = {
    "location-scale fit": by_fit("weibull"),
    "gamma fit": by_fit("gamma"),
    "Weibull verdict": by_verdict("weibull", shape=1),
    "lognormal verdict": by_verdict("lognormal", sigma=1),
    "MTBF verdict": by_mtbf,
    "earlier tests": as_earlier_tests,
    "life model": by_job("life-model", **PREDICT),
    "mixture": by_job("weibull-mixture", **PREDICT),
    "populations": by_job("exponential-populations"),
    "system": by_job("system-reliability", system={"name": "a"}, **PREDICT),
    "verdict from a job": after_a_job,
}
WINDOWS = ("interval censored", "left censored")
# These credit a failed unit only with the time that it was seen to work.
CAUTIOUS = [(name, kind) for name in ("MTBF verdict", "earlier tests") for kind in WINDOWS]
REFUSED = [("populations", kind) for kind in WINDOWS]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", LIKELIHOODS)
def test_a_censored_row_is_used_as_what_it_is_or_turned_away(name, kind):
    law = LOGNORMAL if "lognormal" in name else EXPONENTIAL
    rows, estimate, truth = KINDS[kind](law), LIKELIHOODS[name], law.sf(LIFE)
    if (name, kind) in REFUSED:
        with pytest.raises(InputError, match="inspect"):
            estimate(rows)
    elif (name, kind) == ("mixture", "left truncated"):
        job = ask("jobs/weibull-mixture", data=rows, **PREDICT)
        assert effects(ask("verdicts/from-job", job, **HALF))["truncation_ignored"] == "weakens"
    elif (name, kind) in CAUTIOUS:
        assert truth - 0.25 < estimate(rows) <= truth
    else:
        assert estimate(rows) == pytest.approx(truth, abs=TOLERANCE)


@pytest.mark.parametrize("kind", KINDS)
def test_these_rows_would_mislead_if_they_were_taken_for_exact_failures(kind):
    rows = KINDS[kind](EXPONENTIAL)
    plain = [{"time": row["time"], "failed": True, "count": row.get("count", 1)} for row in rows]
    assert abs(by_fit("weibull")(plain) - EXPONENTIAL.sf(LIFE)) > TOLERANCE
