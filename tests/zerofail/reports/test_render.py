import re

import numpy as np
import pytest

import zerofail
from harness.published import KWON, KWON_PRIOR
from harness.simulate import rows_of
from tests.support.pages import Page
from zerofail.catalogue.jobs import ANALYSES, JOBS
from zerofail.catalogue.operations import OPERATIONS

NAMES = ["<b>x</b>", "$x^", "$a$ & _b", "=1+1", "냉각 펌프", "</svg><script>"]
LABELS = {"reference": NAMES[0], "time_unit": "$<i>$"}
LIVES = 100 * np.random.default_rng(1).weibull(2, 30)


def job(kind, **fields):
    analysis = ANALYSES[kind]
    request = analysis.request_model(**fields, sampler={"seed": 1, "draws": 100})
    return Page(JOBS[kind].page(request, analysis.fit(request)))


def failure_free():
    tasks = [{"name": name, "demands": 1} for name in NAMES]
    request = zerofail.FailureFreePlanRequest(tasks=tasks, probability=0.9, **LABELS)
    return Page(
        OPERATIONS["/v1/plans/failure-free"].page(request, zerofail.plan_failure_free(request))
    )


def populations():
    listed = [{"name": name, "failures": 3, "total_time": 50} for name in NAMES]
    return job("exponential-populations", populations=listed, **LABELS)


def system():
    tree = {"name": "top", "structure": "parallel", "children": [{"name": name} for name in NAMES]}
    rows = [{"group": name, "time": 9, "failed": True} for name in NAMES]
    return job("system-reliability", system=tree, data=rows, intervals=3, **LABELS)


@pytest.mark.parametrize("report", [failure_free, populations, system])
def test_names_appear_as_typed_in_tables_and_plots(report):
    page = report()
    assert set(NAMES) <= set(page.texts["td"])
    assert set(NAMES) <= set(page.texts["text"])
    assert not page.tags & {"script", "i"}
    assert "x" not in page.texts["b"]


def test_a_covariate_s_name_and_the_time_unit_appear_as_typed():
    page = job("weibull-mixture", data=rows_of(LIVES, **{"$x^": LIVES % 1}), **LABELS)
    assert "Time ($<i>$)" in page.texts["text"]
    assert any(text.startswith("with $x^ = ") for text in page.texts["text"])
    assert "Trace plots" in page.texts["h2"]


@pytest.mark.parametrize(
    "change",
    [
        {"sample_size": 30, "prior": KWON_PRIOR, "reliability": 0.5},
        {"test_time": 1000, "reliability": 0.999999999, "shape": 0.1},
        {"test_time": 1e-9, "sample_size": 1, "confidence": None, "shape": 20},
        {"test_time": 900, "sample_size": 9, "reliability": None, "design_life": None},
    ],
)
def test_unusual_plans_have_reports(change):
    request = zerofail.WeibullPlanRequest(**KWON | change)
    result = zerofail.plan_weibull(request)
    assert (
        Page(OPERATIONS["/v1/plans/weibull"].page(request, result)).texts["p"][0]
        == result.statement
    )


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        (
            "exponential-populations",
            {"data": [{"time": 5, "failed": False}], "base": {"a": 0.001, "b": 1}},
        ),
        (
            "exponential-populations",
            {
                "populations": [
                    {"name": str(n), "failures": n % 5, "total_time": 9} for n in range(250)
                ]
            },
        ),
        ("weibull-mixture", {"data": [{"time": 5, "failed": True}], "predict": {"times": [0]}}),
        (
            "weibull-mixture",
            {"data": [{"time": 1e12, "last_inspected": 0, "failed": True, "count": 9}]},
        ),
        (
            "system-reliability",
            {"system": {"name": "a", "prior": {"shape": 1, "scale": 5, "strength": 1e-9}}},
        ),
    ],
)
def test_unusual_jobs_have_reports(kind, fields):
    assert job(kind, **fields).texts["h2"][-4:] == [
        "Method",
        "Provenance",
        "Trace plots",
        "Signatures",
    ]


@pytest.mark.parametrize("times", [None, [40]])
def test_a_fit_s_plots_show_the_weights_of_its_table(times):
    entry = OPERATIONS["/v1/fits/life"]
    request = entry.request_model(**next(iter(entry.examples.values())), predict={"times": times})
    result = entry.function(request)
    weights = [f"{fit.weight:.0%}" for fit in result.fits if fit.is_plausible]
    assert re.findall(r"weight (\d+%)", entry.page(request, result)) == weights
