"""Is the rate of repairs rising or falling, what is the MTBF now, and how many repairs will
come?"""

import numpy as np
from scipy import special

from zerofail import wording
from zerofail.lifedata.timing import REJECTION
from zerofail.lifemodels.figures import Bounded, BoundedParameter
from zerofail.lifemodels.forecasts import CountForecast
from zerofail.repairs import claim, forecast, trend
from zerofail.repairs.fitted import Fitted
from zerofail.repairs.histories import Histories, mean_cumulative
from zerofail.repairs.last_half import LastHalf
from zerofail.repairs.models import (
    GammaFactor,
    McfPoint,
    PowerLaw,
    RepairsFit,
    RepairsFitRequest,
    RepairTest,
    Trend,
)
from zerofail.schema import Notice
from zerofail.statements import record_fields

METHOD = "Power-law process (Crow-AMSAA), and Nelson's mean cumulative function"
_MOST_POINTS = 2000
# With fewer, the shape is so open that the expected count has no finite value.
_FEWEST_TO_FORECAST = 3


def fit_repairs(request: RepairsFitRequest) -> RepairsFit:
    """Find the trend and the current MTBF of repaired systems or a growth test, and judge a
    claim."""
    histories = Histories.of(request)
    fitted, tests = Fitted.of(request, histories), trend.tests_of(histories)
    if fitted and fitted.difference:
        tests.append(fitted.difference)
    power_law = fitted.power_law(fitted.alike) if fitted else None
    factor = fitted.gamma_factor() if fitted else None
    if fitted:
        mtbf = fitted.current_mtbf()
    else:
        lower = LastHalf.constant(histories.after(histories.oldest / 2), 0).lower(
            (1 + request.interval_level) / 2
        )
        mtbf = Bounded(value=None, lower=lower, upper=None)
    can_forecast = len(histories.times) >= _FEWEST_TO_FORECAST
    forecasts = forecast.forecasts(fitted) if fitted and can_forecast else []
    warnings = _warnings(request, histories, fitted, tests, forecasts)
    sentences = _sentences(request, histories, factor or power_law, mtbf, forecasts)
    if fitted and any(each.code == "poor_fit" for each in warnings):
        sentences[1:] = ["But the repairs reject that law."]
    outcome = verdict = None
    if request.claim:
        found = claim.judged(request, request.claim, histories, fitted, warnings)
        outcome = found.conclusion.outcome
        verdict = found.verdict
        warnings = found.conclusion.warnings
        sentences = found.sentences + sentences
    return RepairsFit(
        **record_fields(request, METHOD, sentences, warnings, outcome=outcome),
        system_count=len(histories.ends),
        repairs=len(histories.times),
        greatest_age=histories.oldest,
        interval_level=request.interval_level,
        trend=_trend(factor or power_law),
        mcf=_mcf_points(histories, request.interval_level),
        tests=tests,
        power_law=power_law,
        gamma_factor=factor,
        current_mtbf=mtbf,
        forecasts=forecasts,
        verdict=verdict,
    )


def _mcf_points(histories: Histories, level: float) -> list[McfPoint]:
    """Few systems understate their own scatter, so the interval is never narrower than a
    Poisson's."""
    mcf, is_fleet = mean_cumulative(histories), histories.is_fleet
    shown = (
        np.linspace(0, len(mcf.times) - 1, min(len(mcf.times), _MOST_POINTS)).round().astype(int)
    )
    times, means, robust, poisson = (each[shown] for each in mcf)
    factors = np.exp(special.ndtri((1 + level) / 2) * np.sqrt(np.maximum(robust, poisson)) / means)
    lines = np.column_stack([times, means, factors, np.sqrt(robust)]).tolist()
    return [
        McfPoint(
            time=time,
            mean=BoundedParameter(
                value=mean,
                lower=mean / factor,
                upper=mean * factor,
                standard_error=error if is_fleet else None,
            ),
        )
        for time, mean, factor, error in lines
    ]


def _trend(law: PowerLaw | None) -> Trend:
    if law and (law.shape.lower or 0) > 1:
        return "rising"
    return "falling" if law and (law.shape.upper or np.inf) < 1 else "unclear"


def _warnings(
    request: RepairsFitRequest,
    histories: Histories,
    fitted: Fitted | None,
    tests: list[RepairTest],
    forecasts: list[CountForecast],
) -> list[Notice]:
    found = []
    if fitted is None:
        detail = "The power law cannot be fitted without repairs well before the greatest age."
        found.append(Notice(code="distribution_not_fitted", detail=detail))
    for test in tests:
        if test.name == "cramer_von_mises" and test.p_value < REJECTION:
            detail = (
                f"The repairs do not follow the power law ({wording.p_value(test.p_value)}), so "
                f"do not rely on its MTBF or forecasts. Read the mean cumulative function instead."
            )
            found.append(Notice(code="poor_fit", detail=detail))
    if histories.clustering > 1:
        detail = (
            "Many repairs share an age, as if they came together or were found at inspections, so "
            "the trend and the intervals are less sure than they look. A claim allows for that. "
            "If one visit was one failure, count it once."
        )
        found.append(Notice(code="repairs_tied", detail=detail))
    if fitted and fitted.do_differ:
        detail = (
            "The systems differ by more than chance allows. The MTBF is that of the fleet's mean "
            "rate, and some systems are much worse."
        )
        found.append(Notice(code="systems_differ", detail=detail))
    if histories.is_fleet and histories.is_ended_by_failure.all():
        detail = (
            "Every system's watch ends at its last repair. If they ran on, or others had no "
            "repair, the rate is overstated: give each system's end_time."
        )
        found.append(Notice(code="ends_assumed", detail=detail))
    if forecasts:
        detail = "The forecast rests on the power law's trend going on past the data."
        found.append(Notice(code="extrapolation", detail=detail))
    if len(forecasts) < len(request.horizons):
        detail = (
            f"A forecast needs a fitted power law, and at least {_FEWEST_TO_FORECAST} repairs. A "
            f"horizon at which the fit sets no limit is left out."
        )
        found.append(Notice(code="few_failures", detail=detail))
    return found


def _sentences(
    request: RepairsFitRequest,
    histories: Histories,
    law: PowerLaw | None,
    mtbf: Bounded,
    forecasts: list[CountForecast],
) -> list[str]:
    unit, level = request.time_unit, wording.percent(request.interval_level)
    data = (
        f"{wording.counted(len(histories.times), 'repair')} of "
        f"{wording.counted(len(histories.ends), 'system')}"
    )
    age = wording.with_unit(wording.brief(histories.oldest), unit)
    if law is None:
        side = wording.percent(round((1 + request.interval_level) / 2, 12))
        least = wording.with_unit(wording.roughly_down(mtbf.lower or 0), unit)
        bound = (
            f"At a constant rate over the last half of the ages, the MTBF is above {least} at "
            f"{side} confidence."
        )
        return [f"No trend can be fitted to {data}.", "" if request.claim else bound]
    shape = wording.interval(
        law.shape.value, law.shape.lower, law.shape.upper, wording.ESTIMATE, "any"
    )
    value, lower, upper = wording.interval(
        mtbf.value, mtbf.lower, mtbf.upper, wording.LIFE, "no limit"
    )
    course = {"rising": "is rising", "falling": "is falling", "unclear": "shows no clear trend"}[
        _trend(law)
    ]
    is_pooled = histories.is_fleet and not isinstance(law, GammaFactor)
    alike = ", and with the systems taken as alike" if is_pooled else ""
    found = [
        f"Over {data}, the rate {course}: the power law's shape is {shape[0]} ({level} interval "
        f"{shape[1]} to {shape[2]}).",
        f"Under that law{alike}, the MTBF at {age} is {wording.with_unit(value, unit)} "
        f"({level} interval {lower} to {upper}).",
    ]
    if forecasts:
        last = max(forecasts, key=lambda each: each.horizon)
        who = "each system runs" if histories.is_fleet else "it runs"
        found.append(
            f"If {who} for another {wording.exact_time(last.horizon, unit)}, the repairs will "
            f"number from {last.lower:,} to {last.upper:,} with {level} probability, and "
            f"{wording.roughly(last.expected_failures)} are expected."
        )
    return found
