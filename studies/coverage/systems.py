"""The system job's 90% band, read early and late on its grid."""

from functools import partial

import numpy as np
from scipy import optimize, stats

from examples import system_case_study as slides
from studies.coverage.lives import weibull
from studies.coverage.scoring import Case, Score, seeded, warns
from zerofail import SystemRequest, fit_system

END, TIMES, EFFECT = 1000, {"Early": 150, "Late": 1000}, 0.7
DOUBTS = ("little_information", "data_conflict", "prior_dominates", "grid_too_coarse")


def band_scores(result, truths):
    points, is_warned = result.elements[0].curves[0].points, warns(result, *DOUBTS)
    found = []
    for (when, truth), point in zip(truths.items(), points, strict=True):
        lower, upper = point.reliability.lower, point.reliability.upper
        found.append(Score(f"{when}: lower", lower <= truth, is_warned))
        found.append(Score(f"{when}: band", lower <= truth <= upper, is_warned, 0.85))
    return found


def k_of_n(k, parts, reliability, units, rng, *, shape=1.5, loaded=False, whole=0):
    """Equal parts, in a system of this reliability at the end. `whole` systems are tested too."""
    each = optimize.brentq(lambda r: stats.binom.sf(k - 1, parts, r) - reliability, 0, 1)
    life = weibull(shape, END / (-np.log(each)) ** (1 / shape))
    loads = [0, 1] if loaded else [0]
    rows = [
        row | ({"covariates": {"load": load}} if loaded else {})
        for part in range(parts)
        for load in loads
        for row in life.rows(
            rng, units // len(loads), END, np.exp(EFFECT * load / shape), group=f"part {part}"
        )
    ]
    for _ in range(whole):
        time = sorted(row["time"] for row in life.rows(rng, parts))[parts - k]
        rows.append({"time": min(time, END), "failed": time <= END, "group": "system"})
    structure = {parts: {}, 1: {"structure": "parallel"}}.get(k, {"structure": "k_of_n", "k": k})
    children = [{"name": f"part {part}"} for part in range(parts)]
    request = SystemRequest(
        system={"name": "system", "children": children, **structure},
        data=rows,
        predict={"times": list(TIMES.values()), "b_lives": []},
        sampler=seeded(rng),
    )
    truths = {
        when: stats.binom.sf(k - 1, parts, life.reliability(time)) for when, time in TIMES.items()
    }
    return band_scores(fit_system(request), truths)


def case_study(structure, rng):
    request = slides.request_for(
        structure,
        0.8,
        slides.simulate(structure, rng),
        predict={"times": slides.TIMES[[0, -1]].tolist(), "b_lives": []},
        sampler=seeded(rng),
    )
    truths = dict(zip(TIMES, slides.true_reliability(structure)[[0, -1]], strict=True))
    return band_scores(fit_system(SystemRequest(**request)), truths)


CASES = [
    Case("2 in series, 90%", partial(k_of_n, 2, 2, 0.9, 30)),
    Case("5 in series, 99%", partial(k_of_n, 5, 5, 0.99, 30)),
    Case("10 in series, 90%", partial(k_of_n, 10, 10, 0.9, 30)),
    Case("3 in series, 70%, early failures", partial(k_of_n, 3, 3, 0.7, 30, shape=0.5)),
    Case("3 in series, 90%, a covariate", partial(k_of_n, 3, 3, 0.9, 30, loaded=True)),
    Case("3 in series, 80%, 30 whole units", partial(k_of_n, 3, 3, 0.8, 30, whole=30)),
    Case("2 in parallel, 99%", partial(k_of_n, 1, 2, 0.99, 30)),
    Case("2 in parallel, 90%, a covariate", partial(k_of_n, 1, 2, 0.9, 30, loaded=True)),
    Case("2 in parallel, 90%, 10 whole units", partial(k_of_n, 1, 2, 0.9, 30, whole=10)),
    Case("2 of 3, 95%, 10 whole units", partial(k_of_n, 2, 3, 0.95, 30, whole=10)),
    Case("5 of 6, 99%", partial(k_of_n, 5, 6, 0.99, 30)),
    Case("The slides' series, weight 0.8", partial(case_study, "series")),
    Case("The slides' parallel, weight 0.8", partial(case_study, "parallel")),
]
