"""Both sides of a verdict from a degradation job, on paths that do and do not fit its model."""

from functools import partial

import zerofail
from harness.simulate import degradation
from studies.coverage.degradation import STOPS
from studies.coverage.scoring import Case, error, seeded, warns

JUST_FALSE, MOST_FALSE, MOST_STOPPED = 0.97, 0.13, 0.05
# The true claim allows so many times the failures.
_TRUE = 4
# The true B10, in lengths of the test. An estimated path carries a claim only up to 2.
_B10 = {True: 5, False: 1.9}


def replicate(rng, is_stated, power=1.0, **design):
    fields, b10 = degradation(rng, power=power, b10=_B10[is_stated], **design)
    fields |= {"power": power if is_stated else None, "predict": {"times": [1], "b_lives": []}}
    job = zerofail.run_job(zerofail.DegradationRequest(**fields, sampler=seeded(rng)))
    false, true = (
        zerofail.judge_from_job(
            zerofail.JobVerdictRequest(
                job_id="job", design_life=b10, reliability=1 - 0.1 * part, confidence=0.9
            ),
            job,
        )
        for part in (JUST_FALSE, _TRUE)
    )
    is_stopped = warns(job.result, *STOPS) or any(
        each.effect != "note" and each.code != "path_accelerates" for each in job.result.warnings
    )
    return [
        error("False claim passes", false.demonstrated, MOST_FALSE),
        error("True claim withheld", not true.demonstrated),
        error("Stopped by a check", is_stopped, MOST_STOPPED),
    ]


_KINDS = {
    "": {},
    ", curving differently": {"curvature": 0.2},
    ", noise that grows": {"noise_grows": True},
    ", both": {"curvature": 0.2, "noise_grows": True},
}
_DESIGNS = {
    "Weibull, 8 units, power 1": {"family": "weibull", "units": 8},
    "Lognormal, 15 units, power 0.5": {"units": 15, "power": 0.5, "noise": 0.02},
    "Weibull, 30 units, power 1": {"family": "weibull", "units": 30, "noise": 0.02},
}
CASES = [
    Case(
        f"{name} {'stated' if is_stated else 'estimated'}{kind}",
        partial(replicate, is_stated=is_stated, **design, **fields),
        400,
    )
    for name, design in _DESIGNS.items()
    for is_stated in (True, False)
    for kind, fields in _KINDS.items()
] + [
    Case(
        f"Lives that are alike, 20 noisy units, power 1 stated{kind}",
        partial(replicate, is_stated=True, family="alike", units=20, curvature=curvature),
        400,
    )
    for kind, curvature in [("", 0), (", curving a little differently", 0.1)]
]
