"""Checks a job's request before it is stored, and reshapes what a finished job stored."""

import csv
import io
import json
import math
from dataclasses import dataclass
from typing import Any

from service.compute.validation import parse
from workers.store import encodings
from workers.store.jobs import Submission
from zerofail.analyses.analysis import Fit, seed_of
from zerofail.catalogue.jobs import ANALYSES, JOBS
from zerofail.from_job.finished import FinishedJob
from zerofail.lifedata.files.vocabulary import are_different_units
from zerofail.lifedata.rows import Rows
from zerofail.limits import Limits
from zerofail.schema import Input, fingerprint

_CSV_BLOCK_VALUES = 200_000


class _DatasetRows(Input):
    data: Rows


@dataclass(frozen=True)
class StoredFit:
    kind: str
    packed_result: bytes
    packed_draws: bytes
    format_1_request: bytes | None = None
    """The packed request of a job whose draws may lack what a plan now needs."""

    def unpack(self) -> Fit[Any]:
        model = ANALYSES[self.kind].result_model
        result = model.model_validate_json(encodings.unpack_json(self.packed_result))
        return Fit(result, encodings.unpack_draws(self.packed_draws))

    def request(self, packed: bytes) -> Any:
        return ANALYSES[self.kind].request_model.model_validate_json(encodings.unpack_json(packed))

    def finished(self) -> FinishedJob:
        analysis, fit = ANALYSES[self.kind], self.unpack()
        if self.format_1_request and fit.result.provenance.version == "0.1.0":
            missing = analysis.from_format_1(self.request(self.format_1_request), fit)
            fit = Fit(fit.result, fit.draws | missing)
        return FinishedJob(analysis, fit)


@dataclass(frozen=True)
class DatasetNeeded:
    """The request names a data set, which the caller of `prepare` must fetch."""

    dataset_id: str
    fingerprint: str


def prepare(
    kind: str, body: bytes, limits: Limits, dataset: tuple[dict[str, str], bytes] | None = None
) -> Submission | DatasetNeeded:
    analysis = ANALYSES[kind]
    request = parse(analysis.request_model, body, limits)
    as_sent, inherited = fingerprint(request), None
    if request.dataset_id is not None:
        if dataset is None:
            return DatasetNeeded(request.dataset_id, as_sent)
        rows = parse(_DatasetRows, b'{"data":%b}' % encodings.unpack_json(dataset[1]), limits).data
        request = request.model_copy(update={"data": rows, "dataset_id": None})
        inherited = _warnings_from(json.loads(dataset[0]["summary"]), request.time_unit)
    analysis.check(request, limits)
    return Submission(
        kind=kind,
        packed_request=encodings.pack_json(request.model_dump_json(exclude_none=True)),
        fingerprint=as_sent,
        seed=seed_of(request),
        reference=request.reference,
        callback_url=request.callback_url,
        dataset_id=dataset[0]["id"] if dataset else None,
        input_warnings=inherited,
    )


def _warnings_from(summary: dict[str, Any], time_unit: str | None) -> str:
    warnings, file_unit = summary["warnings"], summary["reading"]["time_unit"]
    if are_different_units(file_unit, time_unit):
        detail = f"The file's times are in {file_unit}, not {time_unit}. Nothing was converted."
        warnings.append({"code": "time_unit_mismatch", "detail": detail})
    return json.dumps(warnings)


def report_page(stored: StoredFit, packed_request: bytes, facts: dict[str, str]) -> str:
    return JOBS[stored.kind].page(stored.request(packed_request), stored.unpack(), facts)


def draws_csv(stored: StoredFit) -> bytes:
    """Users' names appear only inside brackets, so no cell can begin as a formula."""
    fit = stored.unpack()
    columns = ANALYSES[stored.kind].quantities(fit)
    total = fit.result.diagnostics.draws
    per_chain = total // fit.result.diagnostics.chains
    text = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", newline="")
    writer = csv.writer(text)
    writer.writerow(["chain", "draw", *columns])
    block = max(1, _CSV_BLOCK_VALUES // len(columns))
    for start in range(0, total, block):
        values = [column[start : start + block].tolist() for column in columns.values()]
        writer.writerows(
            [*divmod(index, per_chain), *(value if math.isfinite(value) else "" for value in row)]
            for index, row in enumerate(zip(*values, strict=True), start)
        )
    return text.detach().getvalue()
