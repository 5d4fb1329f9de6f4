"""Checks a job's request before it is stored, and reshapes what a finished job stored."""

import csv
import io
import json
import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from service.compute.sources import Datasets, DatasetsNeeded, with_rows
from service.compute.validation import parse
from workers.store import encodings
from workers.store.jobs import Record, Submission
from workers.store.migrations import files_of_job, request_to_run
from workers.store.records import decoding
from zerofail import wording
from zerofail.analyses.analysis import Fit, seed_of
from zerofail.catalogue.jobs import ANALYSES, JOBS
from zerofail.from_job.finished import FinishedJob
from zerofail.lifedata.rows import Shipment
from zerofail.limits import Limits
from zerofail.schema import files_of, fingerprint, input_warnings_of, with_files

_CSV_BLOCK_VALUES = 200_000
_BYTES_PER_VALUE = 8


@dataclass(frozen=True)
class StoredFit:
    record: Record
    packed_result: bytes
    packed_draws: bytes
    packed_request: bytes

    @property
    def kind(self) -> str:
        return self.record["kind"]

    def unpack(self) -> Fit[Any]:
        with decoding("job", self.record["id"]):
            text = encodings.unpack_json(self.packed_result)
            draws = encodings.unpack_draws(self.packed_draws)
        return Fit(ANALYSES[self.kind].result_model.model_validate_json(text), draws)

    def request(self) -> Any:
        with decoding("job", self.record["id"]):
            # One that an older release queued was brought up to date when it ran.
            is_updated = "request_format" in self.record
            packed = self.packed_request
            text = (
                request_to_run(self.record, packed) if is_updated else encodings.unpack_json(packed)
            )
        return ANALYSES[self.kind].request_model.model_validate_json(text)

    def finished(self) -> FinishedJob:
        analysis, fit = ANALYSES[self.kind], self.unpack()
        request = cache(self.request)
        if fit.result.provenance.version == "0.1.0":
            missing = analysis.from_format_1(request(), fit)
            fit = Fit(fit.result, fit.draws | missing)
        shipments = [Shipment(**each) for each in json.loads(self.record.get("shipments", "[]"))]
        return FinishedJob(analysis, fit, request, shipments, files_of_job(self.record))


def prepare(
    kind: str, body: bytes, limits: Limits, datasets: Datasets | None = None
) -> Submission | DatasetsNeeded:
    analysis = ANALYSES[kind]
    request = parse(analysis.request_model, body, limits)
    as_sent, dataset_id = fingerprint(request), request.dataset_id
    inherited = shipments = files = None
    if dataset_id is not None:
        if datasets is None:
            return DatasetsNeeded([dataset_id], as_sent)
        request = with_rows(analysis.request_model, body, datasets, limits)
        inherited = json.dumps([dict(each) for each in input_warnings_of(request)])
        files = json.dumps([dict(each) for each in files_of(request)])
        shipments = json.dumps(json.loads(datasets[dataset_id][0]["summary"]).get("shipments", []))
    values = analysis.check(request, limits)
    return Submission(
        kind=kind,
        packed_request=encodings.pack_json(request.model_dump_json(exclude_none=True)),
        fingerprint=as_sent,
        request_sha256=fingerprint(request) if dataset_id else as_sent,
        seed=seed_of(request),
        draws_bytes=values * _BYTES_PER_VALUE,
        reference=request.reference,
        callback_url=request.callback_url,
        dataset_id=dataset_id,
        input_warnings=inherited,
        shipments=shipments,
        files=files,
    )


def request_as_run(record: Record, packed_request: bytes) -> str:
    with decoding("job", record["id"]):
        request = json.loads(request_to_run(record, packed_request))
    request["sampler"] = request.get("sampler", {}) | {"seed": int(record["seed"])}
    return json.dumps(request, separators=(",", ":"))


def report_page(stored: StoredFit, facts: dict[str, str]) -> str:
    request = with_files(stored.request(), files_of_job(stored.record))
    return JOBS[stored.kind].page(request, stored.unpack(), facts)


def draws_csv(stored: StoredFit) -> bytes:
    fit = stored.unpack()
    columns = ANALYSES[stored.kind].quantities(fit)
    total = fit.result.diagnostics.draws
    per_chain = total // fit.result.diagnostics.chains
    text = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", newline="")
    writer = csv.writer(text)
    text.write(",".join(map(_heading, ["chain", "draw", *columns])) + "\r\n")
    block = max(1, _CSV_BLOCK_VALUES // len(columns))
    for start in range(0, total, block):
        values = [column[start : start + block].tolist() for column in columns.values()]
        writer.writerows(
            [*divmod(index, per_chain), *(value if math.isfinite(value) else "" for value in row)]
            for index, row in enumerate(zip(*values, strict=True), start)
        )
    return text.detach().getvalue()


def _heading(name: str) -> str:
    name = wording.without_formulas(name)
    return '"{}"'.format(name.replace('"', '""')) if re.search(r'[,;"\t\r\n]', name) else name
