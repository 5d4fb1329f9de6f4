"""Whoever signs a report can check its statement against its tables."""

import re
from functools import cache

import pytest

from tests.support.asking import ask, claim_of
from tests.support.pages import Page
from zerofail.catalogue.entries import JobKind, JobUse
from zerofail.catalogue.fits import OVEN_TEST
from zerofail.catalogue.jobs import JOBS
from zerofail.catalogue.operations import OPERATIONS

EXAMPLES = [
    pytest.param(entry, example, id=f"{entry.path}-{number}")
    for entry in OPERATIONS.values()
    for number, example in enumerate(entry.examples.values())
]
_NOT_IN_USE = OVEN_TEST | {"predict": {}}
_MODES = OPERATIONS["/v1/fits/life"].examples["Two failure modes (invented data)"]
EXAMPLES += [
    (OPERATIONS["/v1/fits/life"], _NOT_IN_USE),
    (OPERATIONS["/v1/jobs/life-model"], _NOT_IN_USE),
    (OPERATIONS["/v1/fits/life"], _MODES | {"claim": claim_of(5, 0.7)}),
]
_FIGURE = re.compile(r"(?<![\w.,])\d[\d,]*(?<!,)(?:\.\d+)?(?:e[-+]\d+)?%?")


def figures_in(text):
    """Not the digits within a name, such as B10 or 'plane 4'."""
    return set(_FIGURE.findall(re.sub(r"(?<!\w)'[^']*'", "", text)))


@cache
def populations_job():
    entry = JOBS["exponential-populations"]
    return ask(entry.path, **next(iter(entry.examples.values())))


def reported(entry, example):
    if isinstance(entry, JobKind):
        request = entry.request_model(**example, sampler={"seed": 1})
        fit = entry.analysis.fit(request)
        return fit.result, Page(entry.page(request, fit))
    request = entry.request_model(**example)
    result = entry.function(request, *([populations_job()] if isinstance(entry, JobUse) else []))
    return result, Page(entry.page(request, result))


@pytest.mark.parametrize(("entry", "example"), EXAMPLES)
def test_every_figure_of_a_statement_is_in_its_report_s_tables(entry, example):
    result, page = reported(entry, example)
    answer = result.statement
    for warning in result.warnings:  # These are quoted whole, with their own evidence.
        for sentence in warning.detail.split(". "):
            answer = answer.replace(sentence, "")
    tabled = set(_FIGURE.findall(" ".join(page.in_tables)))
    assert figures_in(answer)
    assert figures_in(answer) - tabled == set(), answer


@pytest.mark.parametrize("path", [path for path in OPERATIONS if path.startswith("/v1/plans/")])
def test_a_plan_is_not_headed_as_if_its_test_had_passed(path):
    entry = OPERATIONS[path]
    result, page = reported(entry, next(iter(entry.examples.values())))
    assert result.outcome is None or page.texts["div"][0].startswith("A pass ")


def test_a_plan_that_needs_no_test_is_headed_by_its_evidence():
    entry = OPERATIONS["/v1/plans/attribute"]
    prior = {"kind": "earlier_tests", "trials": 100, "failures": 0}
    result, page = reported(entry, {"reliability": 0.9, "confidence": 0.9, "prior": prior})
    assert result.sample_size == 0
    assert page.texts["div"][0] == "Demonstrated"


def test_a_pass_fail_verdict_with_no_prior_speaks_of_none_and_tables_percentages():
    sent = {"reliability": 0.95, "confidence": 0.9, "trials": 80, "failures": 1}
    _, page = reported(OPERATIONS["/v1/verdicts/attribute"], sent)
    assert not [text for text in page.texts["text"] if "prior" in text]
    # Clopper and Pearson's ends are 0.94207 and 0.999359, here rounded outwards.
    assert "94.2% to 99.936%" in page.in_tables


@pytest.mark.parametrize(
    ("time", "tabled"), [(20_000 / 3, "about 6,666.667"), (6666.666666, "6,666.666666")]
)
def test_an_input_keeps_the_digits_that_could_have_been_typed(time, tabled):
    sent = {"mtbf": 1000, "confidence": 0.9, "total_time": time, "failures": 0}
    assert tabled in reported(OPERATIONS["/v1/verdicts/mtbf"], sent)[1].in_tables
