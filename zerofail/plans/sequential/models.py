"""A boundary as callers send and receive it."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from zerofail.errors import InputError
from zerofail.plans.sequential.boundary import Boundary
from zerofail.schema import Count, Input, NonNegative, Output, Positive

MOST_ROWS = 2000


class BoundaryRow(Input):
    """What a count of failures decides."""

    failures: Count
    """The count: 0 in the first row, 1 in the next, and so on."""
    accept_at: Positive | None = None
    """Accept on reaching this total time, or trial, with that many failures."""
    reject_by: NonNegative | None = None
    """Reject if that failure comes at or before this total time, or trial."""


BoundaryRows = Annotated[list[BoundaryRow], Field(min_length=2, max_length=MOST_ROWS)]


class SequentialRow(Output):
    """What a count of failures decides."""

    failures: int
    """The count."""
    accept_at: float | int | None
    """Accept on reaching this total time, or trial, with that many failures."""
    reject_by: float | int | None
    """Reject if that failure comes at or before this total time, or trial."""


class SequentialPlan(Output):
    """A test that stops as soon as it has decided. Its risks are exact."""

    boundary: list[SequentialRow]
    """One row for each count of failures from 0. Send it to the verdict as it is."""
    consumer_risk: float
    """The probability that a design just at the claim is accepted."""
    producer_risk: float
    """The probability that the producer's design is rejected."""
    expected_at_claim: float
    """The expected time, or trials, for a design just at the claim."""
    expected_at_producer: float
    """The same for the producer's design."""
    longest: float | int
    """The most that the test can take."""


def rows_of_boundary(boundary: Boundary) -> list[SequentialRow]:
    def given(value: float) -> float | None:
        return (int(value) if boundary.is_in_trials else value) if math.isfinite(value) else None

    lines = zip(boundary.accept_at.tolist(), boundary.reject_by.tolist(), strict=True)
    return [
        SequentialRow(failures=count, accept_at=given(accept), reject_by=given(reject))
        for count, (accept, reject) in enumerate(lines)
    ]


def boundary_of(rows: Sequence[BoundaryRow | SequentialRow], is_in_trials: bool) -> Boundary:
    accepts = np.array([row.accept_at or np.inf for row in rows], dtype=float)
    rejects = np.array([row.reject_by or -np.inf for row in rows], dtype=float)

    def refuse(index: int, complaint: str) -> InputError:
        return InputError(complaint, f"/boundary/{index}")

    for index, (row, accept, reject) in enumerate(zip(rows, accepts, rejects, strict=True)):
        if row.failures != index:
            raise refuse(
                index, f"This row must be for {index} failures. Give one for each count from 0."
            )
        if accept <= reject:
            raise refuse(index, "The lines cross: accept_at must be above reject_by. Correct one.")
        if is_in_trials and ((row.accept_at or 0) % 1 or (row.reject_by or 0) % 1):
            raise refuse(index, "Trials are whole. Round accept_at up and reject_by down.")
    if rows[0].accept_at is None or rows[0].reject_by:
        raise refuse(0, "With no failure, a test can only be accepted. Give accept_at alone.")
    for name, line in (("accept_at", accepts), ("reject_by", rejects)):
        for index, (before, after) in enumerate(pairwise(line), 1):
            if after < before:
                raise refuse(
                    index, f"{name} may not fall as failures mount, nor skip a row. Correct it."
                )
    boundary = Boundary(accepts, rejects, is_in_trials)
    closing = rejects[np.isfinite(accepts).sum() :]
    if not len(closing) or closing.min() < boundary.longest:
        raise refuse(
            len(rows) - 1,
            "The boundary never closes. After its last acceptance, give a row with no accept_at "
            f"and a reject_by of {boundary.longest:g}.",
        )
    return boundary
