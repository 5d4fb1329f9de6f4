"""A finished job, as the input of a plan or a forecast."""

from collections.abc import Callable, Iterable
from typing import Any

from zerofail.analyses.analysis import Analysis, Fit, Survival
from zerofail.analyses.models import AnalysisRequest
from zerofail.errors import InputError
from zerofail.lifedata.rows import rows_of
from zerofail.lifedata.table import LifeTable
from zerofail.schema import Notice, Request


class FinishedJob:
    """What `run_job` returns. Only `result` is public."""

    def __init__(
        self, analysis: Analysis[Any, Any], fit: Fit[Any], request: Callable[[], AnalysisRequest]
    ) -> None:
        self._analysis, self._fit, self._request = analysis, fit, request
        self.result = fit.result


def survival_of(
    job: FinishedJob, group: str | None, covariates: dict[str, float] | None, life: float
) -> Survival:
    return job._analysis.survival(job._fit, group, covariates, life)


def request_of(job: FinishedJob) -> AnalysisRequest:
    """A stored one is parsed on demand, since it may have 200,000 rows."""
    return job._request()


def table_for(job: FinishedJob, survival: Survival) -> LifeTable | None:
    """The job's rows at the conditions of these curves, if a distribution stands between them."""
    if survival.time_factors is None:
        return None
    table = LifeTable.of(rows_of(request_of(job)))
    return table.stretched(survival.time_factors(table.covariates))


def with_job_warnings(own: list[Notice], inherited: Iterable[Notice]) -> list[Notice]:
    """One for each code that was raised here. Of the job's, only those that add something."""
    details: dict[str, dict[str, None]] = {}
    for notice in own:
        details.setdefault(notice.code, {})[notice.detail] = None
    merged = [Notice(code=code, detail=" ".join(each)) for code, each in details.items()]
    return merged + [each for each in inherited if each.code not in details]


def time_unit_of(request: Request, job: FinishedJob) -> str | None:
    own, stored = request.time_unit, job.result.time_unit
    if own and stored and own != stored:
        raise InputError(
            f"The job's times are in '{stored}', and nothing is converted. Use that unit.",
            "/time_unit",
        )
    return own or stored


def doubts_of(job: FinishedJob, survival: Survival) -> list[Notice]:
    unsettled = Notice(
        code="not_converged", detail="The job did not converge: do not rely on this."
    )
    return [*[unsettled] * (not job.result.diagnostics.converged), *survival.doubts]
