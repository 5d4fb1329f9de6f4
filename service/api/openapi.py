"""The OpenAPI document. Routes read raw bodies, so they declare their models through here."""

import json
from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from service.api.auth import is_protected
from service.problems import MEDIA_TYPE, Problem
from zerofail.catalogue import headings
from zerofail.catalogue.entries import Entry, JobKind
from zerofail.warning_codes import REGISTRY

_REFERENCE = "#/components/schemas/{model}"
_MEANINGS = {
    400: "The body is malformed.",
    401: "A key or a token is needed, and no valid one was sent.",
    403: "No keys are set, and the request is for a foreign host or from another site's page.",
    404: "There is no such job or data set for this owner.",
    408: "The body stalled.",
    409: "The job has not succeeded, or the record is damaged, or a later release stored it.",
    413: "The body is larger than the limit.",
    415: "The body is not declared as JSON.",
    422: "The request cannot be answered. `detail` names the cause and the remedy.",
    429: "This owner has as many queued jobs, or as many stored bytes, as are allowed.",
    503: "Redis or a helper process is unavailable. Retry after `Retry-After` seconds.",
}


def _header(name: str, description: str) -> dict[str, Any]:
    return {name: {"description": description, "schema": {"type": "string"}}}


_LOCATION = _header("Location", "The new record's path.")
_RETRY_AFTER = _header("Retry-After", "The seconds to wait before trying again.")
_HEADERS = {"201": _LOCATION, "202": _LOCATION, "429": _RETRY_AFTER, "503": _RETRY_AFTER}
_EVENT = {
    "type": {"const": "job.finished"},
    "timestamp": {"type": "string", "format": "date-time"},
    "data": {"$ref": _REFERENCE.format(model="Job")},
}
_JOB_FINISHED = {
    "summary": "A job with a callback_url has ended",
    "description": "Signed as Standard Webhooks, and delivered at least once.",
    "requestBody": {
        "required": True,
        "content": {
            "application/json": {
                "schema": {"type": "object", "required": list(_EVENT), "properties": _EVENT}
            }
        },
    },
    "responses": {"2XX": {"description": "Received. Any other answer is retried."}},
}

_models: dict[str, type[BaseModel]] = {"Problem": Problem}


_FILE = {"type": "string", "format": "binary", "description": "A CSV, TSV, xlsx or xls file."}
FILE_BODY = {
    "requestBody": {
        "required": True,
        "content": {
            "multipart/form-data": {
                "schema": {"type": "object", "required": ["file"], "properties": {"file": _FILE}}
            },
            "application/octet-stream": {"schema": _FILE},
        },
    }
}


def operation_of(entry: Entry) -> dict[str, Any]:
    """A route's `openapi_extra`: its body, and what the workbench must know of the operation."""
    facts = {"x-dataset-kind": entry.request_model.dataset_kind, "x-is-plan": entry.is_plan}
    if isinstance(entry, JobKind):
        facts["x-feeds-forecasts"] = entry.feeds_forecasts
    return json_body(entry.request_model, entry.examples) | facts


def json_body(model: type[BaseModel], examples: Mapping[str, Any]) -> dict[str, Any]:
    """The first example prefills Swagger UI's "Try it out"."""
    _models[model.__name__] = model
    content = {
        "schema": {"$ref": _REFERENCE.format(model=model.__name__)},
        "examples": {name: {"summary": name, "value": value} for name, value in examples.items()},
    }
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """A route's `responses` for these errors."""
    content = {MEDIA_TYPE: {"schema": {"$ref": _REFERENCE.format(model="Problem")}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def text_content(media_type: str, description: str) -> dict[int | str, dict[str, Any]]:
    content = {media_type: {"schema": {"type": "string"}}}
    return {200: {"description": description, "content": content}}


def complete_document(app: FastAPI) -> None:
    """Add what FastAPI cannot derive to the document that it keeps."""
    document = app.openapi()
    _, definitions = models_json_schema(
        [(model, "validation") for model in _models.values()], ref_template=_REFERENCE
    )
    for schema in definitions["$defs"].values():
        for field in schema["properties"].values():
            _describe_default(field)
    components = document["components"]
    components["schemas"] = dict(sorted((components["schemas"] | definitions["$defs"]).items()))
    components["schemas"]["Notice"]["x-codes"] = {
        code: {"effect": entry.kind.effect, "meaning": entry.meaning}
        for code, entry in REGISTRY.items()
    }
    components["securitySchemes"] = {
        "apiKey": {
            "type": "http",
            "scheme": "bearer",
            "description": "The secret of an API key, or an access token of the OpenID Connect "
            "issuer. Needed only where the operator set either.",
        }
    }
    document["x-outcome-headings"] = {
        "of_evidence": headings.OF_EVIDENCE,
        "of_a_pass": headings.OF_A_PASS,
        "of_a_leg": headings.OF_A_LEG,
        "no_test_needed": headings.NO_TEST_NEEDED,
    }
    document["webhooks"] = {"job.finished": {"post": _JOB_FINISHED}}
    for path, operations in document["paths"].items():
        for operation in operations.values():
            for status, response in operation["responses"].items():
                if status in _HEADERS:
                    response["headers"] = _HEADERS[status]
            if is_protected(path):
                operation["security"] = [{"apiKey": []}, {}]
                refusals = problems(401, 403).items()
                operation["responses"] |= {str(code): each for code, each in refusals}


def _describe_default(field: dict[str, Any]) -> None:
    """Move a default into the description: TypeScript's generator would make the field required."""
    default = field.pop("default", None)
    if default is not None and not isinstance(default, dict):
        field["description"] += f" Default: {json.dumps(default)}."
        field["x-default"] = default
