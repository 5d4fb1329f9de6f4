"""The estimation plan, from request to result."""

import math

import numpy as np

from zerofail import wording
from zerofail.arrays import unbounded_exp
from zerofail.claims.sentences import life_claim
from zerofail.errors import InputError, NoPlanError
from zerofail.estimation.guesses import Guessed, guessed_from
from zerofail.estimation.layout import (
    Layout,
    chance_of_no_fit,
    failing_in,
    layout_for,
    log_precision,
)
from zerofail.estimation.models import (
    EstimationPlan,
    EstimationPlanRequest,
    PlannedLevel,
    Simulation,
)
from zerofail.estimation.simulation import SEED, fit_fields, simulated
from zerofail.lifemodels.distributions import title_of
from zerofail.lifemodels.stress_laws import STRESS_LAWS, extreme_factor_warnings
from zerofail.plans.demonstration import verdict_request
from zerofail.plans.solving import smallest_count
from zerofail.schema import Notice
from zerofail.statements import record_fields

METHOD = "Test layout by large-sample variance, checked by fitting simulated tests"
# A convention: a test that gives no estimate more often than this gets a note.
_NOTABLE_RISK = 0.05
# So is this: an interval that spans a hundredfold is no estimate.
_USELESS_PRECISION = 10
_MOST_ROUNDS, _ENOUGH_FAILURES = 4, 5


def plan_estimation(request: EstimationPlanRequest) -> EstimationPlan:
    """Lay out a test that estimates a life, and say how precise and how conclusive it will be."""
    guessed = guessed_from(request)
    given = request.sample_size or sum(each.sample_size for each in request.layout or ())
    _check_size(request, guessed, request.max_sample_size if request.precision else given)
    layout, simulation = (
        _solved(request, guessed)
        if request.precision
        else (layout_for(request, guessed, given), None)
    )
    if request.replicates and (request.claim or not simulation):
        simulation = simulated(request, guessed, layout, judges=True)
    failing = failing_in(request, guessed, layout).tolist()
    levels = [
        PlannedLevel(
            stress=level if request.stress else None,
            sample_size=units,
            failure_probability=chance,
            expected_failures=units * chance,
        )
        for level, units, chance in zip(
            layout.levels.tolist(), layout.units.tolist(), failing, strict=True
        )
    ]
    life = float(f"{math.exp(np.clip(guessed.log_lives(0, request.b_life), -700, 700)):.12g}")
    precision = math.exp(min(log_precision(request, guessed, layout), 700))
    said = [
        _test_sentence(request, levels),
        _precision_sentence(request, precision, simulation),
        _claim_sentence(request, simulation),
        _guess_sentence(request, guessed, life),
    ]
    warnings = _warnings(request, guessed, layout, simulation, precision)
    return EstimationPlan(
        **record_fields(request, METHOD, said, warnings, seed=SEED if simulation else None),
        sample_size=int(layout.units.sum()),
        layout=levels,
        guessed_life=life,
        coefficient=guessed.coefficient,
        large_sample_precision=precision,
        simulation=simulation,
        verdict_request=verdict_request(
            "/v1/fits/life",
            request,
            (),
            **fit_fields(request, sum(each.expected_failures for each in levels)),
        ),
    )


def _fewest_units(request: EstimationPlanRequest) -> int:
    return max(len(request.layout or ()), 3 if request.stress else 2)


def _check_size(request: EstimationPlanRequest, guessed: Guessed, size: int) -> None:
    name = "max_sample_size" if request.precision else "layout" if request.layout else "sample_size"
    if size < _fewest_units(request):
        raise InputError(f"A fit needs at least {_fewest_units(request)} units.", f"/{name}")
    harshest = max(each.stress for each in request.layout) if request.layout else None
    place = np.array(1.0) if harshest is None else guessed.places(harshest)
    if size * float(guessed.failing(place, request.test_time)) >= 1:
        return
    enough = float(unbounded_exp(guessed.log_lives(place, min(_ENOUGH_FAILURES / size, 0.9))))
    where = ""
    if request.stress:
        where = f"even at {'the layout' if request.layout else 'the range'}'s highest level, "
    raise NoPlanError(
        f"Almost nothing would fail: {where}the guesses expect under one failure among {size:,} "
        f"units. Raise {name}; or raise test_time to {wording.up(enough)}, by when several would "
        "fail.",
        "/test_time",
    )


def _solved(request: EstimationPlanRequest, guessed: Guessed) -> tuple[Layout, Simulation | None]:
    """Large-sample theory flatters a small test, so the units are raised until simulated tests
    agree."""
    wanted = math.log(request.precision or 1)

    most = request.max_sample_size

    def is_enough(size: int) -> bool:
        layout = layout_for(request, guessed, min(size, most))
        is_precise = log_precision(request, guessed, layout) <= wanted
        return size >= most or (
            is_precise and chance_of_no_fit(request, guessed, layout) <= _NOTABLE_RISK
        )

    at_most = log_precision(request, guessed, layout_for(request, guessed, most))
    size = math.ceil(min(most * (at_most / wanted) ** 2, 1e30))
    if at_most <= wanted:
        size = smallest_count(is_enough, _fewest_units(request), size)
    for _ in range(_MOST_ROUNDS):
        if size > most:
            raise _out_of_reach(request, at_most, size)
        layout = layout_for(request, guessed, size)
        if not request.replicates:
            return layout, None
        found = simulated(request, guessed, layout, judges=False)
        ratio = math.log(found.median_precision) / wanted if found.median_precision else 2
        if ratio <= 1:
            break
        size = math.ceil(size * min(max(ratio**2, 1.03), 2))
    return layout, found


def _out_of_reach(request: EstimationPlanRequest, at_most: float, needed: int) -> NoPlanError:
    harsher = ", or the highest stress" if request.stress else ""
    best = wording.up(math.exp(min(at_most, 200)))
    return NoPlanError(
        f"That precision would take about {wording.roughly(needed)} units, but max_sample_size "
        f"allows {request.max_sample_size:,}, which give {best} by large-sample theory. "
        f"Raise precision, max_sample_size or test_time{harsher}.",
        "/precision",
    )


def _test_sentence(request: EstimationPlanRequest, levels: list[PlannedLevel]) -> str:
    units = wording.counted(sum(each.sample_size for each in levels), "unit")
    text = f"Test {units} for up to {wording.exact_time(request.test_time, request.time_unit)}"
    if not request.stress:
        return f"{text}."
    each = [f"{one.sample_size:,} at {wording.exact(one.stress or 0)}" for one in levels]
    return f"{text}, by their level of '{request.stress.name}': {wording.listed(each, 20)}."


def _precision_sentence(
    request: EstimationPlanRequest, precision: float, found: Simulation | None
) -> str:
    level, life = wording.percent(request.interval_level), wording.b_life(request.b_life)
    lead = f"The {level} interval of {life} in use would reach"
    if found is None:
        return (
            f"{lead} about {wording.about(precision)} times either side of its estimate, by "
            "large-sample theory. A small test does worse."
        )
    estimates = round((1 - found.no_estimate_probability) * found.replicates)
    count = f"Of {found.replicates:,} simulated tests, {estimates:,} gave an estimate."
    if found.median_precision is None:
        return f"It would seldom give an estimate of {life}. {count}"
    typical = wording.roughly(found.median_precision)
    return f"{lead} typically {typical} times either side of its estimate. {count}"


def _claim_sentence(request: EstimationPlanRequest, found: Simulation | None) -> str:
    if not (request.claim and found and found.pass_probability is not None):
        return ""
    claim = request.claim
    subject = life_claim(claim.reliability, claim.design_life, request.time_unit)
    text = (
        f"In {found.pass_probability:.0%} of all those tests, the fit demonstrated {subject} at "
        f"{wording.percent(claim.confidence)} confidence"
    )
    if found.predicted_probability:
        text += f", and in {found.predicted_probability:.0%} it only predicted that"
    return f"{text}."


def _guess_sentence(request: EstimationPlanRequest, guessed: Guessed, life: float) -> str:
    spread = "shape" if request.shape else "sigma"
    size = wording.exact(getattr(request, spread))
    in_use = wording.with_unit(wording.about(life), request.time_unit)
    guesses = [
        f"{title_of(request._distribution)} lives with a {spread} of {size}",
        f"a {wording.b_life(request.b_life)} of {in_use} in use",
    ]
    if request.stress and guessed.coefficient is not None:
        law = STRESS_LAWS[request.stress.law]
        guesses.append(
            f"{law.title} with a coefficient of {wording.about(guessed.coefficient)}{law.unit}"
        )
    return (
        f"Every figure here rests on your guesses, and proves nothing: {wording.listed(guesses)}."
    )


def _warnings(
    request: EstimationPlanRequest,
    guessed: Guessed,
    layout: Layout,
    found: Simulation | None,
    precision: float,
) -> list[Notice]:
    warnings = []
    if stress := request.stress:
        warnings += STRESS_LAWS[stress.law].doubts(stress.name, layout.levels)
        warnings += extreme_factor_warnings(
            math.exp(-guessed.slope * float(guessed.places(layout.levels[0])))
        )
    risk = found.no_estimate_probability if found else chance_of_no_fit(request, guessed, layout)
    precision = (found.median_precision or math.inf) if found else precision
    if risk > _NOTABLE_RISK or precision > _USELESS_PRECISION:
        detail = (
            "This test may well end with no estimate, or with too wide an interval to use. Add "
            "units, or test for longer."
        )
        warnings.append(Notice(code="estimate_unlikely", detail=detail))
    if found and (found.predicted_probability or 0) > (found.pass_probability or 0):
        detail = (
            "Most passes would only predict the claim, as they do where the design life is over "
            "twice the longest run in use. More units will not mend that, so test for longer."
        )
        warnings.append(Notice(code="plan_would_not_prove", detail=detail))
    if found and request.precision and (found.median_precision or math.inf) > request.precision:
        detail = "Simulated tests still fall short of the precision. Add units, or test for longer."
        warnings.append(Notice(code="estimate_unlikely", detail=detail))
    if claim := request.claim:
        truth = 1 - float(guessed.failing(np.array(0.0), claim.design_life))
        if truth < claim.reliability:
            detail = (
                f"By the guesses the claim is false: only {wording.percent_down(truth)} survive "
                "the design life. So any pass would be an error, and more units will not help."
            )
            warnings.append(Notice(code="guesses_against_claim", detail=detail))
    return warnings
