"""Both sides of a verdict from each kind of job, and the risk of a plan that tops a job up."""

from functools import partial

import zerofail
from studies.coverage import claims
from studies.coverage.claims import OVEN, REPLICATES, TRIALS, Trial, both_sides, passes
from studies.coverage.life_models import ARRHENIUS, USE, factor_at
from studies.coverage.lives import weibull
from studies.coverage.scoring import Case, Score, error, seeded
from zerofail.catalogue.jobs import ANALYSES

LIFE_MODEL, ONE_TIME = "life-model", {"predict": {"times": [1], "b_lives": []}}


def job_on(kind, rows, rng, **fields):
    """None where the job is refused, as most are with no failure."""
    try:
        request = ANALYSES[kind].request_model(data=rows, sampler=seeded(rng), **fields)
        return zerofail.run_job(request)
    except zerofail.InputError:
        return None


def verdicts(job, pair, **fields):
    return [
        job
        and zerofail.judge_from_job(
            zerofail.JobVerdictRequest(job_id="job", **claim, **fields), job
        )
        for claim in pair
    ]


def by_job(kind, trial, rng, *, is_like_a_fit=True, **fields):
    rows, pair = trial.rows(rng), trial.claims()
    false, true = verdicts(job_on(kind, rows, rng, **fields), pair)
    reference = claims.own_bound_holds(rows, pair[1], trial.family)
    return both_sides(
        false, true, reference, is_weibull=is_like_a_fit and trial.family == "weibull"
    )


def oven_job(rng):
    rows, use = claims.oven_test(OVEN, rng), {"covariates": {"celsius": USE}}
    predict = {"times": [1], "b_lives": [], "covariates": [use["covariates"]]}
    job = job_on(LIFE_MODEL, rows, rng, stresses=ARRHENIUS, predict=predict)
    return rows, job, [claim | use for claim in OVEN.claims()]


def by_oven_job(rng):
    rows, job, pair = oven_job(rng)
    reference = claims.own_bound_holds(rows, pair[1], "weibull", stresses=ARRHENIUS)
    return both_sides(*verdicts(job, pair), reference, is_weibull=True)


def by_lots(times_worse, rng):
    """The claim is for one lot of six. Each has 20 units, run until about half have failed."""
    trial = Trial(weibull(1, 1000 / times_worse), "exponential", 20, 700, 100, 1.8)
    rows = [row | {"group": "odd"} for row in trial.rows(rng)]
    rows += [row for lot in "abcde" for row in weibull(1).rows(rng, 20, 700, group=lot)]
    job = job_on("exponential-populations", rows, rng)
    return both_sides(*verdicts(job, trial.claims(), group="odd"))


def top_up_scores(job, claim, passing, **fields):
    """`passing` gives a unit's true chance of lasting a bench time."""
    try:
        request = zerofail.JobPlanRequest(job_id="job", **claim, **fields)
        plan = job and zerofail.plan_from_job(request, job)
    except zerofail.NoPlanError:
        plan = None
    if not passes(plan):
        return [error("False claim passes", 0)]
    chance = passing(plan.test_time) ** plan.sample_size if plan.verdict_request else 1
    found = [error("False claim passes", chance)]
    if plan.verdict_request:
        found.append(Score("Where a test is planned, it passes", chance, target=None))
        found.append(Score("Its stated `consumer_risk`", plan.consumer_risk, target=None))
    return found


def top_up(kind, trial, rng, **fields):
    job = job_on(kind, trial.rows(rng), rng, **fields)
    return top_up_scores(
        job, trial.claims()[0], trial.life.reliability, test_time=2 * trial.design_life
    )


def oven_top_up(rng):
    _, job, pair = oven_job(rng)
    return top_up_scores(
        job,
        pair[0],
        lambda time: OVEN.life.reliability(time * factor_at(85, 0.7)),
        sample_size=20,
        test_covariates={"celsius": 85},
    )


NAMES = list(TRIALS)
USUAL = TRIALS[NAMES[0]]
CASES = [
    *(
        Case(
            f"Life model: {name}", partial(by_job, LIFE_MODEL, TRIALS[name], **ONE_TIME), REPLICATES
        )
        for name in (NAMES[2], NAMES[4], NAMES[5])
    ),
    Case("Life model: Weibull 2, 7 units at 3 temperatures", by_oven_job, REPLICATES),
    Case(
        f"Mixture: {NAMES[0]}",
        partial(by_job, "weibull-mixture", USUAL, is_like_a_fit=False, **ONE_TIME),
    ),
    Case(
        f"System of one part: {NAMES[0]}",
        partial(
            by_job,
            "system-reliability",
            USUAL,
            is_like_a_fit=False,
            system={"name": "a"},
            **ONE_TIME,
        ),
        REPLICATES,
    ),
    Case("Populations: one of six like lots", partial(by_lots, 1), REPLICATES),
    Case("Populations: a lot 1.5 times worse than five others", partial(by_lots, 1.5), REPLICATES),
]
TOP_UPS = [
    Case(
        f"Top-up of a life model: {NAMES[0]}",
        partial(top_up, LIFE_MODEL, USUAL, **ONE_TIME),
        REPLICATES,
    ),
    Case("Top-up of a life model, on a bench at 85 °C", oven_top_up, REPLICATES),
]
