"""The operations that answer at once, from a request's bytes to an answer's."""

from service.compute.jobs import StoredFit
from service.compute.sources import Datasets, DatasetsNeeded, datasets_named, with_rows
from service.compute.validation import parse
from zerofail.catalogue.entries import Entry
from zerofail.catalogue.operations import OPERATIONS
from zerofail.from_job.finished import FinishedJob, with_job_files
from zerofail.limits import Limits
from zerofail.schema import Request, Result
from zerofail.work import with_limits


def answer(
    path: str,
    body: bytes,
    limits: Limits,
    as_page: bool,
    stored: StoredFit | None = None,
    datasets: Datasets | None = None,
) -> str | DatasetsNeeded:
    """`stored` is the job that the request names, if its operation takes one."""
    entry = OPERATIONS[path]
    request = parse(entry.request_model, body, limits)
    job = stored.finished() if stored else None
    if datasets is None and (named := datasets_named(request)):
        return DatasetsNeeded(named)
    request = resolved(request, body, limits, job, datasets or {})
    result = result_of(entry, request, job, limits)
    return entry.page(request, result, job=job) if as_page else result.model_dump_json()


def resolved(
    request: Request, body: bytes, limits: Limits, job: FinishedJob | None, datasets: Datasets
) -> Request:
    """With the rows of the data sets that it names, and the files behind its job."""
    if datasets_named(request):
        unit = job.result.time_unit if job else None
        request = with_rows(type(request), body, datasets, limits, unit)
    return with_job_files(request, job) if job else request


def result_of(entry: Entry, request: Request, job: FinishedJob | None, limits: Limits) -> Result:
    request = with_limits(request, limits)
    return entry.function(request, job) if job else entry.function(request)


def load_libraries() -> None:
    """A helper process imports this module to run this, and so is ready for its first plan."""
