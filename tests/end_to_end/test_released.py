"""A program written against a release keeps working.

Each file in released/ was recorded from that release, and is never made again: its OpenAPI
document, its example requests with their answers, its settings, and the fields or arguments of its
public names. tests/zerofail/test_released.py replays its warnings and refusals, and
tests/workers/test_storage.py its records.
"""

import inspect
from functools import partial
from pathlib import Path

import pytest

import zerofail
from harness.jobs import KIND
from service.settings import Settings
from tests.support.releases import differences, recorded

RELEASES = recorded(Path(__file__).with_name("released"))
# Their figures follow the sampler and the default priors, which corrections may change.
SAMPLED = ("/v1/jobs/", "/v1/plans/from-job", "/v1/verdicts/from-job", "/v1/forecasts/")
# The bounds of modes in series come from another search than that of 0.2.0, which stops elsewhere.
SERIES_BOUNDS_PRECISION = 1e-4

POOLED = "0.1.0 did not say when a population's bound came from the others."
CORRECTED = "A fit's verdict is corrected for the sample's size."
INTENDED = {
    "0.1.0": {
        "/v1/jobs/exponential-populations/warnings/pooling_dominates": POOLED,
        "/v1/plans/from-job/warnings/pooling_dominates": POOLED,
        "/v1/jobs/system-reliability/warnings/little_information": "0.1.0 warned that a bound "
        "on under one failure was optimistic. Since 0.2.0 the bound allows for an unseen failure.",
    },
    "0.2.0": {
        "/v1/fits/life/verdict/by_distribution/0/demonstrated_reliability": CORRECTED,
        "/v1/fits/life/verdict/by_distribution/1/demonstrated_reliability": CORRECTED,
        "/v1/fits/life/verdict/by_distribution/2/demonstrated_reliability": CORRECTED,
        "/v1/fits/life/warnings/few_failures": "0.2.0 did not say when one mode had few failures.",
    },
    "0.3.0": {
        f"/v1/verdicts/variables/{name}": "With no distribution stated, more of them have a say."
        for name in ("achieved_confidence", "demonstrated_reliability")
    },
}


@pytest.fixture(params=RELEASES)
def release(request):
    return RELEASES[request.param]


def precision_at(call, where):
    if call["path"].startswith(SAMPLED):
        return None
    is_bound = "/curves" in where and where.endswith(("/lower", "/upper"))
    is_series = call["request"].get("split_by") == "mode"
    return SERIES_BOUNDS_PRECISION if is_bound and is_series else 1e-9


def finished(client, call):
    """With the seed that the release drew, so that the warnings are not left to chance."""
    seeded = call["request"] | {"sampler": {"seed": call["answer"]["provenance"]["seed"]}}
    job_id = client.submit(call["path"].removeprefix("/v1/jobs/"), seeded)
    client.result(job_id)
    return job_id


@pytest.mark.parametrize("version", RELEASES)
def test_its_example_requests_get_the_same_figures_names_and_warnings(client, version):
    calls, found = RELEASES[version]["calls"], {}
    jobs = {call["path"]: finished(client, call) for call in calls if "/jobs/" in call["path"]}
    for call in calls:
        path, body = call["path"], call["request"]
        if path in jobs:
            now = client.result(jobs[path])
        else:
            source = {"job_id": jobs[f"/v1/jobs/{KIND}"]} if "job_id" in body else {}
            now = client.answer(path, body | source)
        found |= differences(call["answer"], now, partial(precision_at, call), path)
        if path.startswith(SAMPLED):  # These requests are sent with a seed, or with another job.
            found.pop(f"{path}/provenance/request_sha256")
            found.pop(f"{path}/job_id", None)
            found.pop(f"{path}/verdict_request/body/job_id", None)
    assert set(found) == set(INTENDED[version]), found


def choices(schema, where=""):
    """Every string that an enum or a constant allows, with the field that it belongs to."""
    yield from ((where, value) for value in schema.get("enum", []))
    if "const" in schema:
        yield where, schema["const"]
    for name, field in schema.get("properties", {}).items():
        yield from choices(field, f"{where}.{name}")
    parts = [schema.get(word) for word in ("items", "additionalProperties", "propertyNames")]
    for part in [*parts, *schema.get("anyOf", []), *schema.get("oneOf", [])]:
        if isinstance(part, dict):
            yield from choices(part, where)


def choices_in(document):
    schemas = document["components"]["schemas"] | {
        f"{method} {path}?{each['name']}": each["schema"]
        for path, operations in document["paths"].items()
        for method, operation in operations.items()
        for each in operation.get("parameters", [])
    }
    return {pair for name, schema in schemas.items() for pair in choices(schema, name)}


def test_its_enums_keep_every_value(client, release):
    then = choices_in(release["openapi"])
    assert ("Job.status", "succeeded") in then
    assert then - choices_in(client.get("/openapi.json").json()) == set()


def test_its_routes_and_models_keep_their_names_and_ask_for_nothing_new(client, release):
    then, now = release["openapi"], client.get("/openapi.json").json()
    for path, operations in then["paths"].items():
        for method, old in operations.items():
            new = now["paths"][path][method]
            assert (old["operationId"], old["tags"]) == (new["operationId"], new["tags"])
            names = [{each["name"] for each in one.get("parameters", [])} for one in (old, new)]
            assert names[0] <= names[1]
    for name, old in then["components"]["schemas"].items():
        new = now["components"]["schemas"][name]
        assert set(old["properties"]) <= set(new["properties"]), name
        if old.get("additionalProperties") is False:  # Only what callers send forbids extras.
            assert set(new.get("required", [])) <= set(old.get("required", [])), name


def test_its_public_names_and_settings_remain(release):
    assert set(release["settings"]) <= set(Settings.model_fields)
    for name, parts in release["library"].items():
        thing = getattr(zerofail, name)
        if hasattr(thing, "model_fields"):
            assert set(parts) <= set(thing.model_fields), name
        elif parts:
            assert list(inspect.signature(thing).parameters)[: len(parts)] == parts, name
