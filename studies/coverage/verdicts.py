"""Both sides of the verdicts, whose assumption is stated; and so of the plans that lead to them."""

from functools import partial

import numpy as np
from scipy import stats

import zerofail
from studies.coverage.claims import CONFIDENCE, JUST_FALSE, REPLICATES, Trial, both_sides
from studies.coverage.lives import lognormal, weibull, with_weak_share
from studies.coverage.scoring import Case


def by_weibull_verdict(trial, shape, rng):
    rows, claims = trial.rows(rng), trial.claims()
    false, true = (
        zerofail.judge_weibull(zerofail.WeibullVerdictRequest(data=rows, shape=shape, **claim))
        for claim in claims
    )
    if trial.family is None:
        return both_sides(false, true, is_clean=False)
    exposure = sum(row.get("count", 1) * (row["time"] / trial.design_life) ** shape for row in rows)
    hazard = stats.chi2.ppf(CONFIDENCE, 2 * true.failures + 2) / 2 / exposure
    return both_sides(false, true, np.exp(-hazard) >= claims[1]["reliability"], is_weibull=True)


def by_lognormal_verdict(trial, sigma, rng):
    rows = trial.rows(rng)
    false, true = (
        zerofail.judge_lognormal(zerofail.LognormalVerdictRequest(data=rows, sigma=sigma, **claim))
        for claim in trial.claims()
    )
    return both_sides(false, true)


def by_mtbf_plan(sequential, rng):
    """The true MTBF is 1,000. The tester asks for a verdict 20 times, and stops at a decision."""
    failures, results = np.cumsum(rng.exponential(1000, 200)), []
    for claim in (1000 / JUST_FALSE, 400):
        producer = {"mtbf": 2.5 * claim, "risk": 0.1}
        request = {"mtbf": claim, "confidence": CONFIDENCE, "producer": producer}
        plan = zerofail.plan_mtbf(zerofail.MtbfPlanRequest(**request, sequential=sequential))
        longest = plan.sequential.longest if sequential else plan.total_time
        for time in np.linspace(0, longest, 21)[1:].tolist():
            seen = failures[failures <= time].tolist()
            happened = {"total_time": time, "failures": len(seen), "failure_times": seen}
            result = zerofail.judge_mtbf(
                zerofail.MtbfVerdictRequest(**plan.verdict_request.body, **happened)
            )
            if result.outcome != "undecided":
                break
        results.append(result)
    return both_sides(*results)


def by_trials(rng):
    happened = {"trials": 120, "failures": int(rng.binomial(120, 0.03)), "confidence": CONFIDENCE}
    false, true = (
        zerofail.judge_attribute(
            zerofail.AttributeVerdictRequest(reliability=1 - 0.03 * each, **happened)
        )
        for each in (JUST_FALSE, 2.5)
    )
    return both_sides(false, true)


WEAK_LOT = with_weak_share(0.2, weibull(1, 300), weibull(3, 20_000))
_CASES = {
    "Weibull verdict: shape 2, 30 units to 800; 200": partial(
        by_weibull_verdict, Trial(weibull(2), "weibull", 30, 800, 200, 1.8), 2
    ),
    "Weibull verdict: shape 3, 1,000 units to 150; 250": partial(
        by_weibull_verdict, Trial(weibull(3), "weibull", 1000, 150, 250, 2.5), 3
    ),
    "Weibull verdict: shape 1.5, 100 units to 105; 100": partial(
        by_weibull_verdict, Trial(weibull(1.5), "weibull", 100, 105, 100, 2.5), 1.5
    ),
    "Weibull verdict: shape 3 stated, 20% weak, 10 units to 3,000; 1,000": partial(
        by_weibull_verdict, Trial(WEAK_LOT, None, 10, 3000, 1000, 2), 3
    ),
    "Lognormal verdict: sigma 0.5, 20 units to 700; 400": partial(
        by_lognormal_verdict, Trial(lognormal(0.5), "lognormal", 20, 700, 400, 3), 0.5
    ),
    "MTBF plan, with a verdict asked 20 times on the way": partial(by_mtbf_plan, False),
    "Sequential MTBF plan": partial(by_mtbf_plan, True),
    "Pass/fail verdict: 120 trials at 97%": by_trials,
}
CASES = [Case(name, replicate, REPLICATES) for name, replicate in _CASES.items()]
