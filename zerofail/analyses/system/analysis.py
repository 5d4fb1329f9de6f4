"""The system-reliability analysis, and what a request for it will cost."""

from zerofail.analyses.analysis import Analysis
from zerofail.analyses.system import fit, stored, summary
from zerofail.analyses.system.problem import problem_of
from zerofail.analyses.system.request import SystemRequest
from zerofail.analyses.system.result import SystemResult
from zerofail.limits import Limits

# Sorting a draw for its diagnostics, in the units of a sampler's work.
_ESTIMATE_WORK = 8


def _check(request: SystemRequest, limits: Limits) -> int:
    problem = problem_of(request)
    limits.check("covariates", len(problem.names), "/data")
    hierarchy = fit.hierarchy_of(problem, lambda _: None)
    schedules = [fit.schedule_of(request, problem, part) for part in problem.parts.values()]
    draws, curves = schedules[0].chains * schedules[0].draws, len(problem.settings)
    values = len(problem.parts) * draws * max(len(problem.grid) - 1, curves * len(problem.times))
    remedy = "Ask for fewer draws, intervals or curves, or simplify the structures"
    limits.check("stored_values", values, "/sampler", remedy)

    leaves: dict[str, int] = {}
    for name, node in reversed(hierarchy.nodes.items()):
        leaves[name] = sum(leaves[child] for child in node.children) or 1
    columns = curves * (len(summary.refined(problem.grid)) + len(problem.times))
    combining = sum(hierarchy.steps(name) * (columns + 2 * leaves[name]) for name in leaves)
    sampling = sum(each.work(each.warmup, each.thin) for each in schedules)
    limits.check("work", sampling + draws * combining + _ESTIMATE_WORK * values, "/sampler", remedy)
    return values


SYSTEM = Analysis(
    kind="system-reliability",
    request_model=SystemRequest,
    result_model=SystemResult,
    check=_check,
    run=fit.run,
    quantities=stored.quantities,
    survival=stored.survival,
    from_format_1=stored.from_format_1,
    forecast_refusal="A system job says nothing past its grid, and knows no fleet.",
    warm_up_request={
        "system": {"name": "part"},
        "intervals": 2,
        "data": [{"time": 1, "last_inspected": 0, "failed": True}],
    },
)
