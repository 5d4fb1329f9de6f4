"""The history of a system that is repaired."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from zerofail.errors import InputError
from zerofail.limits import limited
from zerofail.schema import Input, Label, Positive


class RepairedSystem(Input):
    """One system, watched from new."""

    name: Label | None = None
    """Its name."""
    failure_times: Annotated[list[Positive], Field(fail_fast=True), limited("rows")] = Field(
        default_factory=list
    )
    """Its age at each repair, and not the times between repairs. Repeat an age for several at
    once."""
    end_time: Positive | None = None
    """Its age when the watch ended. Left out, the last failure ended the watch."""

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if self.end_time is None and not self.failure_times:
            raise InputError("A system with no repair needs the age that it reached.", "/end_time")
        if (
            self.end_time is not None
            and (last := max(self.failure_times, default=0)) > self.end_time
        ):
            raise InputError(
                f"A repair at {last:g} comes after the end, {self.end_time:g}. Give both as the "
                f"system's own age.",
                "/end_time",
            )
        return self
