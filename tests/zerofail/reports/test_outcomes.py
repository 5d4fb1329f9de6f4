"""No report's plot says more than its outcome does."""

import numpy as np
import pytest
from matplotlib.axes import Axes

from harness.simulate import rows_of
from tests.support.asking import ask, claim_of, failures, survivors
from tests.support.pages import Page
from zerofail.catalogue.operations import OPERATIONS
from zerofail.statements import verb_for

LIVES = 1000 * (-np.log((np.arange(40) + 0.5) / 40)) ** 0.5
ROWS = rows_of(LIVES, 900)
PLAN = {"plan": {"test_time": 2000, "sample_size": 30}}
SURE = {"kind": "beta", "pseudo_successes": 500, "pseudo_failures": 1}
VALUES = np.random.default_rng(0).normal(100, 5, 25).tolist()
REPAIRS = {"systems": [{"name": "a", "failure_times": list(range(50, 1000, 90)), "end_time": 1000}]}


def life_tests(**spread):
    rows = survivors(1000, 30)
    return {
        "demonstrated": claim_of(1000, 0.9, data=rows, **spread),
        "predicted": claim_of(1000, 0.9, data=survivors(90, 10**8), **spread),
        "not_demonstrated": claim_of(1000, 0.99, data=rows, **spread),
        "undecided": claim_of(1000, 0.9, data=rows, **PLAN, **spread),
    }


def with_claim(level=0.9, **by_outcome):
    return {name: {"confidence": level} | sent for name, sent in by_outcome.items()}


SENT = {
    "verdicts/weibull": life_tests(shape=2) | {"blocked": claim_of(100, 0.999, data=ROWS, shape=5)},
    "verdicts/lognormal": life_tests(sigma=1),
    "verdicts/mtbf": with_claim(
        demonstrated={"mtbf": 100, "total_time": 900, "failures": 1},
        predicted={"mtbf": 100, "total_time": 9, "failures": 0}
        | {"prior": {"kind": "inverse_gamma", "a": 2, "b": 1e4}},
        not_demonstrated={"mtbf": 900, "total_time": 900, "failures": 1},
        undecided={"mtbf": 100, "total_time": 900, "failures": 0, "plan": {"total_time": 2000}},
        blocked={"mtbf": 100, "data": failures(*range(900, 910)) + survivors(910, 1)},
    ),
    "verdicts/attribute": with_claim(
        demonstrated={"reliability": 0.9, "trials": 30, "failures": 0},
        predicted={"reliability": 0.9, "trials": 2, "failures": 0, "prior": SURE},
        not_demonstrated={"reliability": 0.99, "trials": 30, "failures": 0},
        undecided={"reliability": 0.9, "trials": 30, "failures": 0, "plan": {"sample_size": 50}},
    ),
    "verdicts/variables": with_claim(
        demonstrated={"reliability": 0.95, "values": VALUES, "upper_limit": 150},
        predicted={"reliability": 0.99999, "values": VALUES, "upper_limit": 900},
        not_demonstrated={"reliability": 0.99, "values": VALUES, "upper_limit": 111},
        undecided={"reliability": 0.95, "values": VALUES, "upper_limit": 150}
        | {"plan": {"sample_size": 40}},
    ),
    "verdicts/from-job": {
        "demonstrated": claim_of(200, 0.85),
        "predicted": claim_of(2000, 1e-9),
        "not_demonstrated": claim_of(200, 0.999),
        "undecided": claim_of(200, 0.85, data=survivors(1000, 30), **PLAN),
    },
    "verdicts/system": with_claim(
        demonstrated={"reliability": 0.9, "parts": [{"name": "a", "trials": 30}]},
        not_demonstrated={"reliability": 0.99, "parts": [{"name": "a", "trials": 30}]},
        undecided={
            "reliability": 0.9,
            "parts": [{"name": "a", "trials": 30, "plan": {"sample_size": 50}}],
        },
    ),
    "fits/life": {
        "demonstrated": {"data": ROWS, "claim": claim_of(200, 0.85)},
        "not_demonstrated": {"data": ROWS, "claim": claim_of(200, 0.999)},
    },
    "fits/repairs": {
        "demonstrated": REPAIRS | {"claim": {"mtbf": 20, "confidence": 0.9}},
        "not_demonstrated": REPAIRS | {"claim": {"mtbf": 200, "confidence": 0.9}},
    },
}


def test_every_route_that_gives_a_verdict_is_tried():
    paths = {path for path in OPERATIONS if path.startswith(("/v1/verdicts/", "/v1/fits/"))}
    assert paths == {f"/v1/{path}" for path in SENT}


@pytest.mark.slow
@pytest.mark.parametrize(("path", "case"), [(path, case) for path in SENT for case in SENT[path]])
def test_a_plot_agrees_with_the_outcome(path, case, monkeypatch):
    entry, sent, job = OPERATIONS[f"/v1/{path}"], SENT[path][case], None
    if path == "verdicts/from-job":
        job, sent = ask("jobs/life-model", data=ROWS), sent | {"job_id": "job"}
    result, outcome = ask(path, job, **sent), case.replace("blocked", "not_demonstrated")
    assert result.outcome == outcome, result.statement
    lines, plot = {}, Axes.plot

    def recorded(axes, *points, **style):
        lines[style.get("label")] = points
        return plot(axes, *points, **style)

    monkeypatch.setattr(Axes, "plot", recorded)
    html = entry.page(entry.request_model(**sent), result)
    figures = [part.partition("</figure>")[0] for part in html.split("<figure")[1:]]
    said = " ".join(text for each in figures for own in Page(each).texts.values() for text in own)
    assert figures
    assert "prove" not in said.lower() or outcome == "demonstrated"
    if "claim" in said:
        assert f"The claim {verb_for(outcome)}" in said
    if line := lines.get("With the prior") or lines.get("Lower bound"):
        bound = getattr(result, "demonstrated_mtbf", None) or result.demonstrated_reliability
        assert dict(zip(*line[:2], strict=True))[0.9] == pytest.approx(bound)
    else:
        assert path.endswith(("variables", "from-job", "system", "life", "repairs"))
