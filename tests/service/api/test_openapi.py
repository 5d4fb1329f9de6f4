import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from service.launch.cli import main

COMMITTED = Path(__file__).parents[3] / "openapi" / "openapi.json"


@pytest.fixture(scope="module")
def document():
    return json.loads(CliRunner().invoke(main, ["openapi"], catch_exceptions=False).output)


def test_the_committed_document_is_current(document):
    assert json.loads(COMMITTED.read_text()) == document, "run `make openapi`"


def test_every_field_and_parameter_has_a_description(document):
    described = {
        f"{name}.{field}": definition
        for name, schema in document["components"]["schemas"].items()
        for field, definition in schema.get("properties", {}).items()
    } | {
        f"{path}?{parameter['name']}": parameter
        for path, operations in document["paths"].items()
        for operation in operations.values()
        for parameter in operation.get("parameters", [])
    }
    assert [name for name, entry in described.items() if not entry.get("description")] == []
