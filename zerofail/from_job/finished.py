"""A finished job, as the input of a plan."""

from typing import Any

from zerofail.analyses.analysis import Analysis, Fit, Survival


class FinishedJob:
    """What `run_job` returns. Only `result` is public."""

    def __init__(self, analysis: Analysis[Any, Any], fit: Fit[Any]) -> None:
        self._analysis, self._fit = analysis, fit
        self.result = fit.result


def survival_of(
    job: FinishedJob, group: str | None, covariates: dict[str, float] | None, life: float
) -> Survival:
    return job._analysis.survival(job._fit, group, covariates, life)
