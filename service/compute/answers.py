"""The operations that answer at once, from a request's bytes to an answer's."""

from service.compute.jobs import StoredFit
from service.compute.sources import Datasets, DatasetsNeeded, datasets_named, with_rows
from service.compute.validation import parse
from zerofail.catalogue.operations import OPERATIONS
from zerofail.limits import Limits
from zerofail.schema import Notice, Request, Result


def answer(
    path: str, body: bytes, limits: Limits, as_page: bool, datasets: Datasets | None = None
) -> str | DatasetsNeeded:
    entry, inherited = OPERATIONS[path], list[Notice]()
    request = parse(entry.request_model, body, limits)
    if named := datasets_named(request):
        if datasets is None:
            return DatasetsNeeded(named)
        request, inherited = with_rows(entry.request_model, body, datasets, limits)
    result = entry.function(request)
    result = result.model_copy(update={"warnings": result.warnings + inherited})
    return _rendered(path, request, result, as_page)


def answer_from_job(path: str, request: Request, stored: StoredFit, as_page: bool) -> str:
    return _rendered(path, request, OPERATIONS[path].function(request, stored.finished()), as_page)


def _rendered(path: str, request: Request, result: Result, as_page: bool) -> str:
    return OPERATIONS[path].page(request, result) if as_page else result.model_dump_json()


def load_libraries() -> None:
    """A helper process imports this module to run this, and so is ready for its first plan."""
