"""What the requests and the results of verdicts on life tests share."""

from typing import Self

from pydantic import model_validator

from zerofail.errors import InputError
from zerofail.lifedata.rows import (
    LifeRow,
    Rows,
    check_source,
    dropped_row_warnings,
    require_information,
    rows_of,
    unused_field_warnings,
)
from zerofail.plans.acceleration import AcceleratedRequest, acceleration_warnings
from zerofail.schema import Name, Notice, Positive, Probability, Result
from zerofail.verdicts.agreed import AgreedPlan

_MOST_DISTINCT_ROWS = 1000


class LifeVerdictRequest(AcceleratedRequest):
    data: Rows | None = None
    """What happened to each unit, in bench time. Give these or `dataset_id`."""
    dataset_id: Name | None = None
    """An uploaded data set, instead of `data`."""
    design_life: Positive
    """The time in use at which `reliability` is claimed."""
    reliability: Probability
    """The claim: the fraction of units that survive the design life."""
    confidence: Probability
    """The confidence at which it must be demonstrated."""
    plan: AgreedPlan | None = None
    """The agreed pass rule. Once the plan has been run, failures are counted but not timed."""

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        check_source(self)
        check_test_rows(self.data, self.plan)
        return self


def check_test_rows(rows: list[LifeRow] | None, plan: AgreedPlan | None) -> None:
    if rows is None:
        return
    require_information(rows)
    if plan and any(row.entry_time for row in rows):
        raise InputError(
            "A plan's pass rule is for units that were watched from new. Leave out plan, and "
            "rows with entry_time are judged by their exact times.",
            "/plan",
        )


def check_distinct_rows(rows: list[LifeRow] | None, remedy: str) -> None:
    """For verdicts that pay for each distinct row at every draw, or every node of a quadrature."""
    kinds = {(row.time, row.failed, row.last_inspected, row.entry_time) for row in rows or []}
    if len(kinds) > _MOST_DISTINCT_ROWS:
        raise InputError(
            f"The rows have over {_MOST_DISTINCT_ROWS:,} different times. Round the survivors' "
            f"ages down, or {remedy}.",
            "/data",
        )


def input_findings(request: LifeVerdictRequest) -> list[Notice]:
    rows = rows_of(request)
    return [
        *acceleration_warnings(request),
        *dropped_row_warnings(rows),
        *unused_field_warnings(rows, "group", "covariates"),
    ]


class LifeVerdict(Result):
    demonstrated: bool
    """Whether `outcome` is `demonstrated`."""
    achieved_confidence: float
    """The confidence that the data give to the claim; by the pass rule, if there is one."""
    demonstrated_reliability: float
    """The reliability at the design life that the data prove at the required confidence."""
    further_test_time: float | None
    """Further failure-free bench time for each survivor that would close a gap, or finish the
    agreed plan."""
    exact_time_confidence: float | None
    """With `plan`: the confidence when the failures' exact times are used instead."""
    design_life: float
    """The time in use at which the reliability is claimed."""
    reliability: float
    """The claimed reliability."""
    confidence: float
    """The required confidence."""
    units: int
    """The units tested."""
    failures: int
    """The failures; with a `plan` that has been run, those within it."""
    acceleration_factor: float
    """Time in use that one unit of bench time stands for."""
