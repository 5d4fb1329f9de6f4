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
)
from zerofail.plans.acceleration import AcceleratedRequest
from zerofail.schema import Name, Notice, Positive, Probability, Result
from zerofail.verdicts.agreed import AgreedPlan
from zerofail.verdicts.conditions import (
    ConditionFactor,
    Conditions,
    StressCovariates,
    Stressed,
    check_stress_covariates,
    pooling_warnings,
    stresses_key,
)
from zerofail.verdicts.steps import Steps

_MOST_DISTINCT_ROWS = 1000


class LifeVerdictRequest(AcceleratedRequest):
    data: Rows | None = None
    """What happened to each unit, in bench time. Give these or `dataset_id`."""
    dataset_id: Name | None = None
    """An uploaded data set, instead of `data`."""
    design_life: Positive
    """The time in use at which `reliability` is claimed."""
    reliability: Probability | None = None
    """The claim: the fraction of units that survive the design life. Left out, the answer is the
    reliability that the test proves."""
    confidence: Probability
    """The confidence at which it must be demonstrated."""
    plan: AgreedPlan | None = None
    """The agreed pass rule. Once the plan has been run, failures are counted but not timed."""
    stress_covariates: StressCovariates | None = None
    """For rows that ran at several conditions: the covariate that gives each `test_` field of
    `acceleration_model`, as in {"test_celsius": "oven"}."""
    steps: Steps | None = None
    """For a step-stress test: the stresses that every unit went through, in turn. The rows' times
    count from the start of the first."""

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        check_source(self)
        check_test_rows(self.data, self.plan)
        check_stress_covariates(self, True, self.plan is not None)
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


def check_distinct_rows(request: Stressed, rows: list[LifeRow] | None, remedy: str) -> None:
    """For verdicts that pay for each distinct row at every draw, or every node of a quadrature."""
    kinds = {
        (row.time, row.failed, row.last_inspected, row.entry_time, *stresses_key(request, row))
        for row in rows or []
    }
    if len(kinds) > _MOST_DISTINCT_ROWS:
        raise InputError(
            f"The rows have over {_MOST_DISTINCT_ROWS:,} different times. Round the survivors' "
            f"ages down, or {remedy}.",
            "/data",
        )


def input_findings(request: LifeVerdictRequest, conditions: Conditions) -> list[Notice]:
    rows = rows_of(request)
    return [
        *conditions.warnings,
        *dropped_row_warnings(rows),
        *pooling_warnings(request, rows),
    ]


class LifeVerdict(Result):
    demonstrated: bool
    """Whether `outcome` is `demonstrated`."""
    achieved_confidence: float | None
    """The confidence that the data give to the claim; by the pass rule, if there is one. Null with
    no claim."""
    demonstrated_reliability: float
    """The reliability at the design life that the data prove at the required confidence."""
    further_test_time: float | None
    """Further failure-free bench time for each survivor that would close a gap, or finish the
    agreed plan."""
    exact_time_confidence: float | None
    """With `plan`: the confidence when the failures' exact times are used instead."""
    design_life: float
    """The time in use at which the reliability is claimed."""
    reliability: float | None
    """The claimed reliability, if there is one."""
    confidence: float
    """The required confidence."""
    units: int
    """The units tested."""
    failures: int
    """The failures; with a `plan` that has been run, those within it."""
    acceleration_factor: float
    """Time in use that one unit of bench time stands for. With `stress_covariates`, the agreed
    plan's, or else the mean over the time that was run."""
    acceleration_factors: list[ConditionFactor] | None = None
    """With `stress_covariates`, the factor at each of the rows' conditions."""
