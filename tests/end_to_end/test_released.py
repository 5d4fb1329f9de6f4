"""A program written against a release keeps working. tests/workers/ does the same for records.

Each file in released/ was recorded from that release: its OpenAPI document, its example requests
with their answers, its settings, and the fields or arguments of its public names.
"""

import gzip
import inspect
import json
from pathlib import Path

import pytest

import zerofail
from harness.jobs import KIND
from harness.published import PROSCHAN
from service.settings import Settings

RELEASES = sorted(Path(__file__).with_name("released").glob("*.json.gz"))
# These follow the sampler, the default priors and the wording, which corrections may change.
CORRECTED = ("/v1/jobs/", "/v1/plans/from-job", "/v1/forecasts/")
# A fit's verdict is now corrected for the sample's size, and the exponential has no say in it.
CORRECTED_FIELDS = ("/v1/fits/life/verdict/by_distribution",)
# The bounds of modes in series come from another search than that of 0.2.0, which stops elsewhere.
SERIES_BOUNDS_PRECISION = 1e-4


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return json.loads(gzip.decompress(request.param.read_bytes()))


def differences(then, now, are_numbers_kept, where="", is_series=False):
    are_numbers_kept = are_numbers_kept and where not in CORRECTED_FIELDS
    if isinstance(then, dict) and isinstance(now, dict):
        for name, value in then.items():
            if name not in now:
                yield f"{where}/{name} is gone"
            elif name != "warnings":
                yield from differences(
                    value, now[name], are_numbers_kept, f"{where}/{name}", is_series
                )
    elif isinstance(then, list) and isinstance(now, list):
        if are_numbers_kept and len(then) != len(now):
            yield f"{where} has another length"
        for index, pair in enumerate(zip(then, now, strict=False)):
            yield from differences(*pair, are_numbers_kept, f"{where}/{index}", is_series)
    elif are_numbers_kept and not isinstance(then, str):
        is_searched = is_series and "/curves" in where and where.endswith(("/lower", "/upper"))
        precision = SERIES_BOUNDS_PRECISION if is_searched else 1e-9
        if now != (pytest.approx(then, rel=precision) if isinstance(then, float) else then):
            yield f"{where} was {then} and is {now}"


def test_its_example_requests_get_the_same_answers(client, release):
    job_id = client.job(client.submit(KIND, PROSCHAN), wait=60)["id"]
    for call in release["calls"]:
        path, body = call["path"], call["request"]
        if path.startswith("/v1/jobs/"):
            now = client.result(client.submit(path.removeprefix("/v1/jobs/"), body))
        else:
            now = client.answer(path, body | ({"job_id": job_id} if "job_id" in body else {}))
        is_kept, is_series = not path.startswith(CORRECTED), body.get("split_by") == "mode"
        assert list(differences(call["answer"], now, is_kept, path, is_series)) == []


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
