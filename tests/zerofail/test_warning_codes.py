import ast
from pathlib import Path

import pytest

from harness.warnings_page import page
from tests.support.asking import ask, claim_of
from tests.support.pages import Page
from zerofail import WeibullPlanRequest
from zerofail.catalogue.operations import OPERATIONS
from zerofail.schema import Notice
from zerofail.statements import merged
from zerofail.warning_codes import REGISTRY

ROOT = Path(__file__).parents[2]


def literal_codes():
    for path in (
        each for folder in ("zerofail", "service") for each in (ROOT / folder).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Notice":
                yield from (
                    each.value.value
                    for each in node.keywords
                    if each.arg == "code" and isinstance(each.value, ast.Constant)
                )


def test_every_warning_is_in_the_registry():
    found = set(literal_codes())
    assert "poor_fit" in found
    assert found <= set(REGISTRY)
    with pytest.raises(KeyError):
        Notice(code="not_registered", detail="")


def test_the_manual_s_table_is_made_from_the_registry():
    assert (ROOT / "docs" / "warnings.md").read_text() == page(), "Run make openapi."


def test_a_code_appears_once_with_its_gravest_effect():
    found = merged(
        [
            Notice(code="rows_dropped", detail="A."),
            Notice(code="extrapolation", detail="B."),
            Notice(code="extrapolation", detail="C.", effect="weakens"),
            Notice(code="rows_dropped", detail="A."),
        ]
    )
    assert [(each.effect, each.detail) for each in found] == [("weakens", "C. B."), ("note", "A.")]


@pytest.mark.parametrize(("time", "is_adverse"), [(1000, False), (50, True)])
def test_a_report_follows_the_outcome_and_not_the_words(time, is_adverse):
    sent = claim_of(1000, 0.9, shape=1, test_time=time)
    words = "Demonstrated." if is_adverse else "So this is a prediction, not a proof."
    plan = ask("plans/weibull", **sent).model_copy(update={"statement": words})
    html = OPERATIONS["/v1/plans/weibull"].page(WeibullPlanRequest(**sent), plan)
    assert Page(html).texts["p"][0] == words
    assert ('class="statement adverse"' in html) == is_adverse
