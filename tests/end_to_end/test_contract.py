"""Schemathesis against the live service: no 5xx, and no response outside the document."""

import subprocess
import sys
from pathlib import Path

import jsonschema_rs
import pytest

from harness.processes import Service
from zerofail.catalogue.jobs import JOBS
from zerofail.catalogue.operations import OPERATIONS

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
]


def test_schemathesis_finds_nothing(tmp_path):
    with Service(tmp_path, api_keys="fuzz:secret", max_running_seconds=2) as service:
        service.start().wait_for_workers()
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{service.url}/openapi.json",
        ]
        command += [
            "--checks",
            ",".join(CHECKS),
            "--header",
            "Authorization: Bearer secret",
            "--seed",
            "1",
        ]
        command += ["--phases", "examples,coverage,fuzzing", "--max-examples", "25"]
        command += ["--suppress-health-check", "all", "--generation-database", "none"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=1500)
        assert run.returncode == 0, run.stdout[-6000:]
        assert service.entries("job raised an error") == []


@pytest.mark.parametrize("path", [entry.path for entry in JOBS.values()])
def test_a_finished_job_s_result_fits_the_document(client, path):
    """Schemathesis cannot wait for a job, so it never sees a result."""
    document = client.get("/openapi.json").json()
    (body, *_) = OPERATIONS[path].examples.values()
    responses = document["paths"]["/v1/jobs/{id}/result"]["get"]["responses"]
    schema = responses["200"]["content"]["application/json"]["schema"] | {
        "components": document["components"]
    }
    result = client.result(client.submit(path.removeprefix("/v1/jobs/"), body))
    assert jsonschema_rs.is_valid(schema, result)
    assert not jsonschema_rs.is_valid(schema, result | {"statement": None})
