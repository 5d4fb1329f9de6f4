"""The same evidence and assumption get the same outcome, by whichever route they come."""

import numpy as np
import pytest
from scipy import stats

from tests.support.asking import ask, claim_of, failures, survivors
from zerofail import NoPlanError

LIVES = 1000 * stats.weibull_min(4).ppf((np.arange(200) + 0.5) / 200)
SOUND, LATE = failures(*LIVES), failures(*LIVES[LIVES > 700], entry_time=700)
LATER = failures(*LIVES[LIVES > 900], entry_time=900)
SHORT = failures(70, 85, 93, 99) + survivors(100, 40_000)
YES, PREDICTED, NO = "demonstrated", "predicted", "not_demonstrated"

# The rows, the claim, and the outcomes with a stated shape of 4 and with an estimated model.
GRID = {
    "a sound claim": (SOUND, claim_of(300, 0.98), YES, YES),
    "one that only a model can prove": (SOUND, claim_of(150, 0.995), YES, YES),
    "one that falls short": (SOUND, claim_of(600, 0.88), NO, NO),
    "early failures refute it": (SOUND + failures(3, 8), claim_of(50, 0.9999), NO, NO),
    "the count proves it, and the model is wrong": (
        SOUND + failures(3, 8),
        claim_of(50, 0.95),
        YES,
        YES,
    ),
    "watched only after the life": (LATE, claim_of(200, 0.95), PREDICTED, PREDICTED),
    "watched only long after it": (LATER, claim_of(400, 0.8), PREDICTED, PREDICTED),
    "hardly watched before it": (
        LATE + survivors(0.001, 1),
        claim_of(200, 0.95),
        PREDICTED,
        PREDICTED,
    ),
    "1.5 times the longest run": (SHORT, claim_of(150, 0.9), YES, YES),
    "2.5 times the longest run": (SHORT, claim_of(250, 0.01), YES, PREDICTED),
    "far into a tail": (failures(*LIVES[12::25]), claim_of(1, 0.999999), YES, PREDICTED),
}


def stated_routes(rows, claim):
    yield ask("verdicts/weibull", **claim, shape=4, data=rows)
    yield ask("verdicts/weibull", **claim, shape_range=[4, 4], data=rows)
    yield ask("fits/life", data=rows, shape=4, claim=claim)
    ages = ("time", "entry_time")
    bench = [row | {name: row[name] / 7 for name in ages if name in row} for row in rows]
    yield ask("verdicts/weibull", **claim, shape=4, data=bench, acceleration_factor=7)


def plan_outcome(path, job=None, **sent):
    """What the evidence so far makes of the claim. A plan that needs a test finds it short."""
    try:
        plan = ask(path, job, **sent, sample_size=10)
    except NoPlanError:
        return NO
    return NO if plan.verdict_request else plan.outcome


@pytest.mark.parametrize("name", GRID)
def test_with_a_stated_shape(name):
    rows, claim, outcome, _ = GRID[name]
    assert [each.outcome for each in stated_routes(rows, claim)] == [outcome] * 4
    prior = {"kind": "earlier_tests", "data": rows}
    assert plan_outcome("plans/weibull", **claim, shape=4, prior=prior) == outcome


@pytest.mark.parametrize("name", GRID)
def test_with_an_estimated_model(name):
    rows, claim, _, outcome = GRID[name]
    fit = ask("fits/life", data=rows, claim=claim, distributions=["weibull"])
    found = [fit.outcome]
    job = ask("jobs/life-model", data=rows, distributions=["weibull"])
    found.append(ask("verdicts/from-job", job, **claim).outcome)
    found.append(plan_outcome("plans/from-job", job, **claim, allow_extrapolation=True))
    if not any("entry_time" in row for row in rows):  # The mixture ignores it.
        job = ask("jobs/weibull-mixture", data=rows, subpopulations=1)
        found.append(ask("verdicts/from-job", job, **claim).outcome)
    assert found == [outcome] * len(found)
    assert fit.verdict.demonstrated == (outcome == YES)


@pytest.mark.parametrize(("failed", "outcome"), [(0, YES), (2, YES), (3, NO), (12, NO)])
def test_units_that_ran_one_design_life_are_pass_fail_trials(failed, outcome):
    claim, plan = claim_of(500, 0.95), {"test_time": 500, "allowed_failures": failed}
    rows = failures(500, count=failed, last_inspected=0) + survivors(500, 110 - failed)
    found = [
        ask("verdicts/attribute", reliability=0.95, confidence=0.9, trials=110, failures=failed),
        ask("verdicts/weibull", **claim, shape=2.5, data=rows),
        ask("verdicts/weibull", **claim, shape=0.7, data=rows, plan=plan),
        ask("verdicts/lognormal", **claim, sigma=0.8, data=rows),
    ]
    assert [each.outcome for each in found] == [outcome] * 4
    exact = stats.binom.sf(failed, 110, 0.05)
    assert [each.achieved_confidence for each in found] == pytest.approx([exact] * 4)


@pytest.mark.parametrize(
    ("lives", "outcome", "effect"),
    [(2.9, YES, None), (3, YES, "note"), (9.9, YES, "note"), (10, PREDICTED, "weakens")],
)
@pytest.mark.parametrize(("family", "spread"), [("weibull", "shape"), ("lognormal", "sigma")])
def test_a_stated_model_reaches_to_ten_times_the_test(family, spread, lives, outcome, effect):
    claim = claim_of(100 * lives, 0.9, **{spread: 1})
    plan = ask(f"plans/{family}", **claim, test_time=100)
    verdict = ask(f"verdicts/{family}", **claim, data=survivors(100, plan.sample_size))
    for result in (plan, verdict):
        assert (result.outcome, [each.effect for each in result.warnings]) == (
            outcome,
            [effect] if effect else [],
        )
