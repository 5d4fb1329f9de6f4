"""From each leg's own answer to the programme's. Nothing is pooled, and no leg is judged again."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import get_args

from pydantic import ValidationError

from zerofail import wording
from zerofail.catalogue.entries import JobUse
from zerofail.catalogue.operations import IMMEDIATE
from zerofail.errors import InputError
from zerofail.from_job.finished import FinishedJob
from zerofail.programmes.models import (
    Programme,
    ProgrammeItem,
    ProgrammeLeg,
    ProgrammeRequest,
    Status,
)
from zerofail.schema import Notice, Outcome, Result
from zerofail.statements import record_fields

METHOD = "Each leg by its own route, with no pooling between legs"
# The first status that any leg has decides.
_OUTCOMES: dict[Status, Outcome] = {
    "not_demonstrated": "not_demonstrated",
    "undecided": "undecided",
    "planned": "undecided",
    "predicted": "predicted",
    "demonstrated": "demonstrated",
}
_BY_THE_PLAN: dict[str, Status] = {
    "plan_failed": "not_demonstrated",
    "plan_incomplete": "undecided",
}
_LISTS: dict[Status, str] = {
    "not_demonstrated": "Not demonstrated",
    "undecided": "Still running",
    "planned": "Yet to be run",
    "predicted": "Only predicted",
    "no_claim": "Not counted, since they judge no claim",
}


def assess_programme(
    request: ProgrammeRequest, jobs: Mapping[str, FinishedJob] | None = None
) -> Programme:
    """Answer every leg of a qualification programme, and say how the whole stands."""
    results = []
    for index, item in enumerate(request.items):
        try:
            results.append(_answer(item, jobs or {}))
        except InputError as error:
            pointer = f"/items/{index}/body{error.pointer}"
            raise type(error)(in_item(item, error.detail), pointer) from None
    return summarised(request, results)


def in_item(item: ProgrammeItem, detail: str) -> str:
    return f"In '{item.name}': {detail}"


def _answer(item: ProgrammeItem, jobs: Mapping[str, FinishedJob]) -> Result:
    entry = IMMEDIATE[item.path]
    try:
        request = entry.request_model.model_validate(item.body)
    except ValidationError as error:
        first = error.errors()[0]
        cause, place = first.get("ctx", {}).get("error"), "".join(f"/{key}" for key in first["loc"])
        if isinstance(cause, InputError):
            raise InputError(cause.detail, place + cause.pointer) from None
        raise InputError(f"{place[1:]}: {cause or first['msg']}", place) from None
    if not isinstance(entry, JobUse):
        return entry.function(request)
    if (job := jobs.get(item.body["job_id"])) is None:
        raise InputError("Pass the finished job in `jobs`, under this id.", "/job_id")
    return entry.function(request, job)


def summarised(request: ProgrammeRequest, results: Sequence[Result]) -> Programme:
    legs = [
        ProgrammeLeg(
            name=item.name,
            requirement=item.requirement,
            path=item.path,
            status=_status(item, result),
            result=result.model_dump(mode="json"),
        )
        for item, result in zip(request.items, results, strict=True)
    ]
    counts = Counter(leg.status for leg in legs)
    outcome = next((outcome for status, outcome in _OUTCOMES.items() if counts[status]), None)
    return Programme(
        **record_fields(request, METHOD, _sentences(legs, outcome), _warnings(legs))
        | {"outcome": outcome},
        items=legs,
        counts={status: counts[status] for status in get_args(Status)},
    )


def _status(item: ProgrammeItem, result: Result) -> Status:
    if getattr(result, "verdict_request", None):
        return "planned"
    if result.outcome is None:  # An agreed plan is a claim too.
        own = (_BY_THE_PLAN.get(each.code) for each in result.warnings)
        return next(filter(None, own), "no_claim")
    return "planned" if IMMEDIATE[item.path].awaits_test(result) else result.outcome


def _sentences(legs: list[ProgrammeLeg], outcome: Outcome | None) -> list[str]:
    if outcome is None:
        return ["No leg of this programme judges a claim."]
    claims = [leg for leg in legs if leg.status != "no_claim"]
    proved = sum(leg.status == "demonstrated" for leg in claims)
    state = {
        "demonstrated": "is complete",
        "predicted": "is only predicted",
        "undecided": "is not finished",
        "not_demonstrated": "falls short",
    }[outcome]
    said = [
        f"The programme {state}, with {proved:,} of {wording.counted(len(claims), 'claim')} "
        "demonstrated."
    ]
    for status, lead in _LISTS.items():
        if names := [leg.name for leg in legs if leg.status == status]:
            said.append(f"{lead}: {wording.quoted(names)}.")
    if len(claims) > 1:
        said.append("Each claim holds at its own confidence, and none is made for all together.")
    return said


def _warnings(legs: list[ProgrammeLeg]) -> list[Notice]:
    weak = [
        leg.name
        for leg in legs
        if leg.status == "planned" and leg.result["outcome"] not in (None, "demonstrated")
    ]
    if not weak:
        return []
    detail = (
        f"Even a pass would not demonstrate {wording.quoted(weak)}. See the plan's own warnings, "
        "and change it before the test is run."
    )
    return [Notice(code="plan_would_not_prove", detail=detail)]
