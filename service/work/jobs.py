"""Checks a job's request before it is stored, and reshapes what a finished job stored."""

import csv
import io
import math
from dataclasses import dataclass
from typing import Any

from service.validation import parse
from workers import storage
from workers.jobs import Submission
from zerofail.analyses.analysis import Fit, seed_of
from zerofail.analyses.registry import ANALYSES
from zerofail.limits import Limits
from zerofail.schema import fingerprint

_CSV_BLOCK_VALUES = 200_000


@dataclass(frozen=True)
class StoredFit:
    kind: str
    packed_result: bytes
    packed_draws: bytes

    def unpack(self) -> Fit[Any]:
        model = ANALYSES[self.kind].result_model
        result = model.model_validate_json(storage.unpack_json(self.packed_result))
        return Fit(result, storage.unpack_draws(self.packed_draws))


def prepare(kind: str, body: bytes, limits: Limits) -> Submission:
    analysis = ANALYSES[kind]
    request = parse(analysis.request_model, body, limits)
    analysis.check(request, limits)
    return Submission(
        kind=kind,
        packed_request=storage.pack_json(request.model_dump_json(exclude_none=True)),
        fingerprint=fingerprint(request),
        seed=seed_of(request),
        reference=request.reference,
        callback_url=request.callback_url,
    )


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
