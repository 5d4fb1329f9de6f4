"""False proofs: by a verdict, and by the whole loop from data to job to plan to a passed test."""

from functools import partial

from studies.coverage import lives
from studies.coverage.lives import weibull, with_weak_share
from studies.coverage.mixtures import LATE_WEAR_OUT
from studies.coverage.scoring import Case, Score, seeded
from zerofail import (
    JobPlanRequest,
    NoPlanError,
    WeibullVerdictRequest,
    judge_weibull,
    plan_from_job,
    run_job,
)
from zerofail.catalogue.jobs import ANALYSES

CLAIM = {"design_life": 1000, "reliability": 0.95, "confidence": 0.9}
CHECKS = {"data_contradict_claim", "data_contradict_shape", "data_contradict_prior"}
REFUSES, KEEPS = "False claim not proved", "True claim not withheld"


def verdict(life, units, end, rng):
    """The test is judged with a shape of 3."""
    result = judge_weibull(WeibullVerdictRequest(**CLAIM, shape=3, data=life.rows(rng, units, end)))
    if life.reliability(CLAIM["design_life"]) < CLAIM["reliability"]:
        return [Score(REFUSES, not result.demonstrated, target=0.78)]
    is_withheld = not result.demonstrated and any(each.code in CHECKS for each in result.warnings)
    return [Score(KEEPS, not is_withheld, target=0.97)]


def loop(kind, life, units, end, design_life, rng, *, target=0.85, **job):
    """The claim is only just false: it allows nine tenths of the failures that really come."""
    reliability = 1 - 0.9 * (1 - life.reliability(design_life))
    rows = lives.with_a_failure(lambda: life.rows(rng, units, end))
    finished = run_job(ANALYSES[kind].request_model(data=rows, sampler=seeded(rng), **job))
    request = JobPlanRequest(
        job_id="job",
        design_life=design_life,
        reliability=reliability,
        confidence=0.9,
        test_time=design_life,
    )
    try:
        plan = plan_from_job(request, finished)
    except NoPlanError:
        return [Score(REFUSES, 1, target=target)]
    passing = life.reliability(design_life) ** plan.sample_size
    return [Score(REFUSES, 1 - passing * ("is demonstrated" in plan.statement), target=target)]


MIXTURE, ONE_TIME = "weibull-mixture", {"predict": {"times": [1], "b_lives": []}}
WEAK_LOT = with_weak_share(0.2, weibull(1, 300), weibull(3, 20_000))

CASES = [
    Case("Verdict, 20% weak units", partial(verdict, WEAK_LOT, 10, 3000)),
    Case("Verdict, a good lot, a long test", partial(verdict, weibull(3, 4500), 10, 3000)),
    Case("Verdict, a good lot, a short test", partial(verdict, weibull(3, 4000), 1000, 600)),
    Case(
        "Mixture of 20 lives, plan, test",
        partial(loop, MIXTURE, weibull(2), 20, 1500, 350, **ONE_TIME),
    ),
    Case(
        "One Weibull of 20 lives, plan, test",
        partial(loop, MIXTURE, weibull(2), 20, 1500, 350, subpopulations=1, **ONE_TIME),
    ),
    Case(
        "Populations, plan, test",
        partial(loop, "exponential-populations", weibull(1), 20, 400, 100),
    ),
    Case(
        "Populations with later wear-out, plan at 5 times the data, test",
        partial(loop, "exponential-populations", LATE_WEAR_OUT, 1000, 1000, 5000),
    ),
    Case(
        "System, plan, test",
        partial(
            loop, "system-reliability", weibull(2), 30, 600, 300, system={"name": "a"}, **ONE_TIME
        ),
    ),
]
