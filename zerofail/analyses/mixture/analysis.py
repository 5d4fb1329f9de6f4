"""The weibull-mixture analysis. Its kernels are imported on use, since the API needs no numba."""

from zerofail.analyses.analysis import Analysis, Draws, Fit, Progress, Survival
from zerofail.analyses.mixture.models import MixtureRequest, MixtureResult
from zerofail.analyses.mixture.problem import problem_of, schedule_of
from zerofail.arrays import Floats
from zerofail.limits import Limits

_TYPICAL_ATOMS = 10


def _check(request: MixtureRequest, limits: Limits) -> int:
    problem = problem_of(request)
    limits.check("covariates", len(problem.table.names), "/data")
    atoms = request.subpopulations or _TYPICAL_ATOMS
    curve_values = len(problem.settings) * (len(problem.times) + len(request.predict.b_lives))
    schedule = schedule_of(request, problem, request.subpopulations)
    return schedule.check(limits, atoms * (3 + len(problem.prior.means)) + curve_values)


def _run(request: MixtureRequest, seed: int, progress: Progress) -> Fit[MixtureResult]:
    from zerofail.analyses.mixture import fit

    return fit.run(request, seed, progress)


def _quantities(fit: Fit[MixtureResult]) -> dict[str, Floats]:
    from zerofail.analyses.mixture import stored

    return stored.quantities(fit)


def _survival(
    request: MixtureRequest,
    fit: Fit[MixtureResult],
    group: str | None,
    covariates: dict[str, float] | None,
    life: float,
) -> Survival:
    from zerofail.analyses.mixture import stored

    return stored.survival(request, fit, group, covariates, life)


def _from_format_1(request: MixtureRequest, fit: Fit[MixtureResult]) -> Draws:
    from zerofail.analyses.mixture import stored

    return stored.from_format_1(request, fit)


MIXTURE = Analysis(
    kind="weibull-mixture",
    request_model=MixtureRequest,
    result_model=MixtureResult,
    check=_check,
    run=_run,
    quantities=_quantities,
    survival=_survival,
    warm_up_request={"data": [{"time": 1, "failed": True}]},
    from_format_1=_from_format_1,
    seconds_per_hazard=4e-8,
)
