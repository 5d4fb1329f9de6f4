"""The request and the result of a programme."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from zerofail.catalogue.operations import IMMEDIATE
from zerofail.errors import InputError
from zerofail.schema import Input, Name, OneOf, Output, Request, Result, require_distinct

MOST_ITEMS = 200
Status = Literal[
    "not_demonstrated", "undecided", "planned", "predicted", "demonstrated", "no_claim"
]


class ProgrammeItem(Input):
    """One leg. A plan's `verdict_request` has the same `path` and `body`."""

    name: Name
    """What the leg is called, such as "Thermal shock"."""
    requirement: Annotated[str, Field(min_length=1, max_length=2000)] | None = None
    """What it verifies, such as a clause of the customer's specification."""
    path: Annotated[str, OneOf(lambda: IMMEDIATE)]
    """Any route that answers at once."""
    body: dict[str, Any]
    """The request, just as that route takes it."""


class ProgrammeRequest(Request):
    """The legs of a verification plan and report."""

    items: Annotated[list[ProgrammeItem], Field(min_length=1, max_length=MOST_ITEMS)]
    """The legs, in the order in which they are to be printed."""

    @model_validator(mode="after")
    def _check_items(self) -> Self:
        require_distinct((each.name for each in self.items), "/items")
        if self.time_unit:
            raise InputError("Each leg has its own time_unit. Give it in each body.", "/time_unit")
        return self


class ProgrammeLeg(Output):
    """What became of one leg."""

    name: str
    """The item's name."""
    requirement: str | None
    """The item's requirement."""
    path: str
    """The route that answered it."""
    status: Status
    """`planned` for a plan whose test has yet to run, whatever a pass would show. `no_claim` for an
    answer that judges no claim. Otherwise, the answer's own `outcome`."""
    result: dict[str, Any]
    """The route's answer, just as it would be if the item were sent alone."""


class Programme(Result):
    """A programme's `outcome` is `not_demonstrated` if any leg's status is. Otherwise it is
    `undecided` while a leg is planned or undecided, and then `predicted` if any leg is."""

    items: list[ProgrammeLeg]
    """The legs, in the request's order."""
    counts: dict[str, int]
    """How many legs have each status."""
