"""What is later made of a degradation job's draws."""

from dataclasses import replace

from zerofail import wording
from zerofail.analyses.analysis import Fit, JobRows, Survival
from zerofail.analyses.degradation import cautions
from zerofail.analyses.degradation.models import DegradationRequest, DegradationResult
from zerofail.analyses.degradation.problem import problem_of
from zerofail.analyses.life_model import stored
from zerofail.analyses.life_model.statement import RANGE_SENTENCE
from zerofail.arrays import Floats


def failure_phrase(request: DegradationRequest) -> str:
    unit = f" {request.value_unit}" if request.value_unit else ""
    if (change := request.failure_change) is not None:
        return f"a {'rise' if change > 0 else 'fall'} of {wording.exact(abs(change))}{unit}"
    if request.failure_level is not None:
        return f"reaching {wording.exact(request.failure_level)}{unit}"
    return f"reaching {wording.percent(request.failure_ratio)} of the starting value"


def path_phrase(request: DegradationRequest) -> str:
    subject = "logarithm" if request.scale == "log" else "value"
    power = (
        f"time to the power {wording.exact(request.power)}" if request.power else "a power of time"
    )
    return f"each unit's {subject} changes as {power}"


def remarks(request: DegradationRequest) -> list[str]:
    has_range = any(value for _, value in request.prior)
    return [
        f"Failure means {failure_phrase(request)}, and no other failure mode is covered.",
        RANGE_SENTENCE if has_range else "",
    ]


def quantities(fit: Fit[DegradationResult]) -> dict[str, Floats]:
    return stored.quantities(fit) | {
        f"{name}[{model.distribution}]": fit.draws[name][:, index]
        for index, model in enumerate(fit.result.models)
        for name in ("power", "noise")
    }


def survival(
    request: DegradationRequest,
    fit: Fit[DegradationResult],
    group: str | None,
    covariates: dict[str, float] | None,
    life: float,
) -> Survival:
    def rows_at(setting: Floats) -> JobRows:
        problem = problem_of(request)
        rows = problem.population.rows_at(setting, fit.draws)
        assert rows.converted is not None
        doubts = cautions.acceleration_doubts(problem, fit.draws, life > rows.converted.times.max())
        return JobRows(problem.observed().at(setting), rows.converted, [*rows.findings, *doubts])

    found = stored.population_survival(fit, group, covariates, rows_at, remarks(request))
    return replace(
        found,
        assumption=f"{found.assumption}, in which {path_phrase(request)}",
        is_path_stated=request.power is not None,
    )
