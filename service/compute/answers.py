"""The operations that answer at once, from a request's bytes to an answer's."""

from service.compute.jobs import StoredFit
from service.compute.validation import parse
from zerofail.catalogue.operations import OPERATIONS
from zerofail.limits import Limits
from zerofail.schema import Request, Result


def answer(path: str, body: bytes, limits: Limits, as_page: bool) -> str:
    entry = OPERATIONS[path]
    request = parse(entry.request_model, body, limits)
    return _rendered(path, request, entry.function(request), as_page)


def answer_from_job(path: str, request: Request, stored: StoredFit, as_page: bool) -> str:
    return _rendered(path, request, OPERATIONS[path].function(request, stored.finished()), as_page)


def _rendered(path: str, request: Request, result: Result, as_page: bool) -> str:
    return OPERATIONS[path].page(request, result) if as_page else result.model_dump_json()


def load_libraries() -> None:
    """A helper process imports this module to run this, and so is ready for its first plan."""
