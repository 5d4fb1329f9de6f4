import pkgutil

import pytest

import zerofail
from zerofail.catalogue.operations import OPERATIONS


@pytest.mark.parametrize("entry", OPERATIONS.values(), ids=OPERATIONS)
def test_an_operation_has_an_example_a_report_and_a_public_function(entry):
    assert [entry.request_model(**example) for example in entry.examples.values()]
    assert callable(pkgutil.resolve_name(f"zerofail.reports.{entry.report}"))
    for public in (entry.function, entry.request_model, entry.result_model):
        assert public.__name__ in zerofail.__all__
        assert getattr(zerofail, public.__name__) is public
