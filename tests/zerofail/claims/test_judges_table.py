"""The judge's table in the manual, read from the manual and tried row by row."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest

from harness.simulate import rows_of
from tests.support.asking import ask, claim_of, effects, failures, survivors

MANUAL = (Path(__file__).parents[3] / "docs" / "demonstrated.md").read_text()
LINES = MANUAL.partition("## The judge's table")[2].partition("\n## ")[0].splitlines()
TABLE = {
    cells[0]: cells[1:]
    for line in [each for each in LINES if each.startswith("|")][2:]
    if (cells := [cell.strip() for cell in line.strip("|").split("|")])
}
QUANTILES = (np.arange(40) + 0.5) / 40
LIVES = 1000 * (-np.log(QUANTILES)) ** 0.5
ROWS = rows_of(LIVES, 900)


def stated(rows, life, reliability, **fields):
    return ask(
        "verdicts/weibull", data=rows, **claim_of(life, reliability, **{"shape": 2} | fields)
    )


def fitted(rows, life, reliability, **fields):
    sent = {"distributions": ["weibull"], "claim": claim_of(life, reliability)} | fields
    return ask("fits/life", data=rows, **sent)


def by_job(kind, rows, claim, **fields):
    return ask("verdicts/from-job", ask(f"jobs/{kind}", data=rows, **fields), **claim)


def with_a_test_since(rows):
    job = ask("jobs/life-model", data=ROWS, distributions=["weibull"])
    return ask("verdicts/from-job", job, **claim_of(30, 0.99), data=rows)


def degrading(**fields):
    rng, times = np.random.default_rng(0), [1, 2, 3, 4]
    readings = [
        {"unit": unit, "time": time, "value": rate * time + rng.normal(0, 0.05)}
        for unit, rate in enumerate(np.exp(rng.normal(0, 0.1, 8)))
        for time in times
    ]
    sent = {"failure_change": 20, "sampler": {"seed": 1, "draws": 20}} | fields
    job = ask("jobs/degradation", readings=readings, **sent)
    return ask("verdicts/from-job", job, **claim_of(7, 0.5))


def both(code, *sent, effect, **fields):
    return [[(partial(route, *sent, **fields), code, effect)] for route in (stated, fitted)]


BELIEF = {"kind": "inverse_gamma", "a": 2, "b": 1e9}
BELIEVED = partial(
    by_job,
    "exponential-populations",
    survivors(900, 4, group="a"),
    claim_of(900, 0.99),
    base={"a": 1, "b": 1e7},
)
WEAK_FEW = failures(*np.geomspace(1, 20, 12)) + rows_of(LIVES + 3000, 4200)
LONG = rows_of(LIVES * 5, 2000)
ROUNDED = rows_of(np.ceil(10 * (-np.log((np.arange(100) + 0.5) / 100)) ** 0.5 / 2) * 200, 900)
MIXED = [row | {"covariates": {"volts": 5.0 + index % 2}} for index, row in enumerate(ROWS)]
IN_KELVIN = [
    row | {"covariates": {"oven": 358.0 + 40 * (index % 2)}} for index, row in enumerate(ROWS)
]
ONE_LEVEL = [row | {"covariates": {"volts": 9.0}} for row in ROWS]
ONE_LEVEL += survivors(900, 20, covariates={"volts": 7.0})
AT_USE = claim_of(900, 0.9, covariates={"volts": 5.0})
# For the start of each finding: the trials of the stated column, and of the estimated one. A trial
# is a request, the code of the finding, and the effect that the cell promises.
TRIALS = {
    "So many units failed": both("data_contradict_claim", ROWS, 500, 0.95, effect="blocks"),
    "The data reject the shape": [
        [(partial(stated, ROWS, 100, 0.999, shape=5), "data_contradict_shape", "blocks")],
        [(partial(fitted, WEAK_FEW, 4300, 0.2), "poor_fit", "blocks")],
    ],
    "The data reject the prior": [
        [(partial(stated, ROWS, 100, 0.96, prior=BELIEF), "data_contradict_prior", "note")],
        [
            (
                partial(with_a_test_since, failures(40, 50, 60, 70, 80)),
                "data_contradict_job",
                "blocks",
            )
        ],
    ],
    "The prior is a belief": [
        [
            (
                partial(stated, survivors(900, 2), 900, 0.99, prior=BELIEF),
                "belief_carries_claim",
                "weakens",
            )
        ],
        [
            (
                BELIEVED,
                "belief_carries_claim",
                "weakens",
            )
        ],
    ],
    "The design life is longer": [
        [
            (partial(stated, survivors(100, 10**4), life, 0.5), "shape_sensitive", effect)
            for life, effect in [(290, None), (300, "note"), (990, "note"), (1000, "weakens")]
        ],
        [
            (partial(fitted, LONG * 20, life, 0.2), "claim_beyond_data", effect)
            for life, effect in [(2000, None), (2010, "note"), (4000, "note"), (4010, "weakens")]
        ],
    ],
    "Too few units ran": [
        [(partial(stated, survivors(3000, 2), 1000, 0.8), "shape_sensitive", "note")],
        [(partial(fitted, rows_of(LIVES, 9999), 3500, 1e-30), "claim_beyond_data", "weakens")],
    ],
    "No unit was watched": [
        [(partial(route, [row | {"entry_time": 100} for row in ROWS], 90, 0.7), code, "weakens")]
        for route, code in [(stated, "shape_sensitive"), (fitted, "claim_beyond_data")]
    ],
    "The claim depends on a shape": [
        [],
        [(partial(by_job, "life-model", ONE_LEVEL, AT_USE), "parameter_undetermined", "blocks")],
    ],
    "The job did not converge": [
        [(partial(degrading, power=1), "not_converged", "weakens")],
        [(degrading, "not_converged", "weakens")],
    ],
    "Failure times look rounded": [
        [(partial(stated, ROUNDED, 100, 0.9905), "times_look_rounded", "weakens")],
        [(partial(fitted, ROUNDED, 100, 0.99), "times_look_rounded", "weakens")],
    ],
    "An input that could change": [
        [(partial(stated, MIXED, 100, 0.96), "covariates_ignored", "weakens")],
        [
            (
                partial(fitted, IN_KELVIN, 100, 0.8, stresses={"oven": "arrhenius"}),
                "temperatures_look_like_kelvin",
                "weakens",
            )
        ],
    ],
}
WORDS = {"blocks": "blocks", "weakens": "weakens", "note": "a note"}
OUTCOMES = {"blocks": "not_demonstrated", "weakens": "predicted"}


@pytest.mark.slow
@pytest.mark.parametrize("column", [0, 1], ids=["stated", "estimated"])
@pytest.mark.parametrize("finding", TABLE, ids=lambda text: text[:28])
def test_a_finding_has_the_effect_that_the_manual_says(finding, column):
    (trials,) = (each[column] for start, each in TRIALS.items() if finding.startswith(start))
    cell = TABLE[finding][column].replace("judged without the prior", "a note")
    assert {effect for _, _, effect in trials if effect} == {
        effect for effect, words in WORDS.items() if words in cell
    }
    for request, code, effect in trials:
        found = request()
        assert effects(found).get(code) == effect, found.statement
        assert found.outcome == OUTCOMES.get(effect, "demonstrated"), found.statement
