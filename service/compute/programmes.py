"""A programme, from its request's bytes to its answer's. Each item is answered as it is alone."""

import json
import time
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from service.compute.answers import resolved, result_of
from service.compute.jobs import StoredFit
from service.compute.sources import Datasets
from service.compute.validation import parse
from service.problems import FieldProblem, ProblemError, refusal, unprocessable
from zerofail.catalogue.entries import JobUse
from zerofail.catalogue.operations import IMMEDIATE
from zerofail.errors import InputError
from zerofail.limits import Limits
from zerofail.programmes.models import ProgrammeItem, ProgrammeRequest
from zerofail.programmes.page import programme_page
from zerofail.programmes.sheet import programme_csv
from zerofail.programmes.summary import in_item, summarised
from zerofail.schema import Request

_ROWS = ("data", "values", "readings")


class Source(NamedTuple):
    """A job or a data set that an item names."""

    is_job: bool
    id: str


class Sources(NamedTuple):
    jobs: Mapping[str, StoredFit]
    datasets: Datasets
    faults: Mapping[Source, ProblemError]
    """Why each of the others could not be had."""


def answer_programme(
    body: bytes, limits: Limits, form: str, sources: Sources | None = None
) -> str | list[Source]:
    """Without `sources`, it gives those that the caller must fetch before it tries again."""
    request, began = parse(ProgrammeRequest, body, limits), time.monotonic()
    named = [each for item in request.items for each in _sources_of(item).values()]
    if named and sources is None:
        return list(dict.fromkeys(named))
    jobs, datasets, missing = sources or Sources({}, {}, {})
    finished = cache(lambda job_id: jobs[job_id].finished())
    results, faults, codes, rows = [], list[FieldProblem](), [], 0
    for index, item in enumerate(request.items):
        entry, named_here = IMMEDIATE[item.path], _sources_of(item)
        try:
            sent = json.dumps(item.body).encode()
            own = parse(entry.request_model, sent, limits)
            for pointer, source in named_here.items():
                if fault := missing.get(source):
                    raise unprocessable(
                        [FieldProblem(pointer=pointer, code=fault.code, detail=fault.detail)]
                    )
            job = finished(item.body["job_id"]) if isinstance(entry, JobUse) else None
            own = resolved(own, sent, limits, job, datasets)
            rows += _rows_in(own)
            limits.check("rows", rows, remedy="Split the programme")
            results.append(result_of(entry, own, job, _what_is_left(limits, began)))
        except (InputError, ProblemError) as error:
            problem = refusal(error) if isinstance(error, InputError) else error
            if problem.status != 422:
                raise
            faults += [_within(item, index, each) for each in problem.errors]
            codes.append(problem.code)
            if rows > limits.max_rows:
                break
    if faults:
        raise unprocessable(faults, codes[0])
    programme = summarised(request, results)
    if form == "json":
        return programme.model_dump_json()
    return programme_page(programme) if form == "html" else programme_csv(programme)


def _sources_of(item: ProgrammeItem) -> dict[str, Source]:
    """By their pointers in a body that has yet to be validated."""
    prior = item.body.get("prior")
    named = {
        "/job_id": item.body.get("job_id"),
        "/dataset_id": item.body.get("dataset_id"),
        "/prior/dataset_id": prior.get("dataset_id") if isinstance(prior, dict) else None,
    }
    return {
        pointer: Source(pointer == "/job_id", name)
        for pointer, name in named.items()
        if isinstance(name, str)
    }


def _rows_in(request: Request) -> int:
    holders = (request, getattr(request, "prior", None))
    return sum(len(getattr(each, name, None) or ()) for each in holders for name in _ROWS)


def _what_is_left(limits: Limits, began: float) -> Limits:
    """The items share one deadline."""
    left = limits.max_request_seconds - int(time.monotonic() - began)
    return limits.model_copy(update={"max_request_seconds": max(left, 0)})


def _within(item: ProgrammeItem, index: int, fault: FieldProblem) -> FieldProblem:
    pointer = f"/items/{index}/body{fault.pointer}"
    return fault.model_copy(update={"pointer": pointer, "detail": in_item(item, fault.detail)})
