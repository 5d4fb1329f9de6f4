"""How long a fit will take, so that one which cannot finish is refused before it starts."""

from zerofail.fits.problem import Problem
from zerofail.lifedata.rows import rows_of
from zerofail.lifemodels.families import WEIBULL, Family
from zerofail.lifemodels.predict import figures_per_curve
from zerofail.work import check_seconds

# Seconds for one bound: for each row and each distribution, and whatever the rows.
_PER_ROW, _PER_BOUND = 3e-8, 2e-5
# A distribution with a fit of its own is differentiated numerically. The Weibull is the cheapest.
_NUMERIC, _WEIBULL, _CORRECTED = 20, 0.3, 7
# Removing a mode takes a step or two from the whole series' bounds, under one distribution.
_REMOVAL = 0.5
# A correction differences the gradient in every parameter of every mode.
_PER_PAIR_OF_MODES = 1e-5


def _cost(family: Family) -> float:
    if family.own_fit:
        return _NUMERIC
    return _WEIBULL if family.law is WEIBULL.law else 1


def check_time(problem: Problem) -> None:
    if not problem.level:  # The time goes on bounds, and rank regression has none.
        return
    request, rows = problem.request, len(problem.table.times)
    field = request.split_by
    parts = len({getattr(row, field) for row in rows_of(request)} - {None}) if field else 0
    figures = figures_per_curve(request.predict)
    bounds = 2 * len(problem.settings) * (figures + 1)
    costs = list(map(_cost, problem.families))
    is_corrected = request.bounds == "corrected"
    one = rows * _PER_ROW + _PER_BOUND
    if request.split_by == "mode":
        removals = parts * (parts - 1) * (1 if is_corrected else _REMOVAL)
        seconds = one * (2 * parts * sum(costs) + removals * min(costs))
        if is_corrected:
            seconds += _PER_PAIR_OF_MODES * parts**2 * (parts + len(costs))
    else:
        seconds = sum(costs) * (one + (rows * _PER_ROW + parts * _PER_BOUND if parts else 0))
    seconds *= bounds * (_CORRECTED if is_corrected else 1)
    remedies = {
        f"merge some of the {parts} {request.split_by}s": parts > 2,
        "leave out corrected bounds": is_corrected,
        "ask for fewer predict.covariates": len(problem.settings) > 1,
        "ask for fewer predict.times": figures - len(request.predict.b_lives) > 1,
        "name fewer distributions": len(costs) > 1,
        "merge equal rows with a count": True,
    }
    offered = ", ".join(remedy for remedy, applies in remedies.items() if applies)
    check_seconds(request, seconds, f"Do any of these: {offered}")
