"""Puts the rows of uploaded data sets into the requests that name them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from service.compute.validation import BYTE_ORDER_MARK, parse
from workers.store import encodings
from workers.store.records import decoding, new_id
from zerofail.lifedata.files.units import are_different_units
from zerofail.limits import Limits
from zerofail.schema import Notice, Request, RequestT, with_input_warnings

# By id: the record, and the packed rows.
Datasets = Mapping[str, tuple[dict[str, str], bytes]]


@dataclass(frozen=True)
class DatasetsNeeded:
    """What the caller must fetch before it tries again."""

    ids: list[str]
    fingerprint: str = ""


def datasets_named(request: Request) -> list[str]:
    holders = (request, getattr(request, "prior", None))
    return [name for holder in holders if (name := getattr(holder, "dataset_id", None))]


def with_rows(
    model: type[RequestT], body: bytes, datasets: Datasets, limits: Limits, unit: str | None = None
) -> RequestT:
    """The request as if its rows had been sent, with their unit and what was noticed in them.

    `unit` is that of a job which the request names.
    """
    document, stand_ins, summaries = json.loads(body.removeprefix(BYTE_ORDER_MARK)), {}, []
    for holder in (document, document.get("prior") or {}):
        if dataset_id := holder.pop("dataset_id", None):
            holder["data"] = new_id()
            record, packed = datasets[dataset_id]
            with decoding("dataset", dataset_id):
                stand_ins[json.dumps(holder["data"]).encode()] = encodings.unpack_json(packed)
                summaries.append(json.loads(record["summary"]))
    units = [document.get("time_unit"), unit, *(each["reading"]["time_unit"] for each in summaries)]
    document["time_unit"] = unit = next(filter(None, units), None)
    body = json.dumps(document).encode()
    for stand_in, rows in stand_ins.items():  # The rows are JSON already.
        body = body.replace(stand_in, rows)
    warnings = [each for summary in summaries for each in _warnings(summary, unit)]
    return with_input_warnings(parse(model, body, limits), warnings)


def _warnings(summary: dict[str, Any], time_unit: str | None) -> list[Notice]:
    warnings = [Notice(**each) for each in summary["warnings"]]
    file_unit = summary["reading"]["time_unit"]
    if are_different_units(file_unit, time_unit):
        detail = f"The file's times are in {file_unit}, not {time_unit}. Nothing was converted."
        warnings.append(Notice(code="time_unit_mismatch", detail=detail))
    return warnings
