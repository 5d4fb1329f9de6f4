"""Weibull demonstration plans with a known shape: Kwon (2014), extended to allowed failures."""

import math
from dataclasses import replace
from typing import NamedTuple, get_args

from zerofail import wording
from zerofail.claims.beliefs import is_belief
from zerofail.claims.evidence import Evidence, Lives, Tally
from zerofail.claims.judge import Case, Judgement, confidence_from, meets
from zerofail.claims.sentences import BY_COUNT
from zerofail.errors import NoPlanError
from zerofail.lifedata.table import LifeTable
from zerofail.plans import demonstration, life_test
from zerofail.plans.acceleration import ACCELERATION_FIELDS, acceleration_warnings, factor_of
from zerofail.plans.demonstration import PRIOR_SUFFICIENT, Credit
from zerofail.plans.life_test import BenchTest
from zerofail.plans.priors.earlier_tests import Earlier
from zerofail.plans.priors.life import Form, LifePrior, PriorAtShape, prior_as_used, prior_at_shape
from zerofail.plans.solving import WorkBudget, nudged
from zerofail.plans.weibull.bench import Bench
from zerofail.plans.weibull.checks import prior_tail
from zerofail.plans.weibull.claim import Claim, shapes_of, value_of
from zerofail.plans.weibull.cost import cheapest_test, cost_of
from zerofail.plans.weibull.models import (
    ClassicalWeibullPlan,
    TradeOff,
    WeibullPlan,
    WeibullPlanRequest,
    claimed_form,
    unknown_of,
)
from zerofail.schema import Notice
from zerofail.statements import record_fields

METHOD = "Weibull demonstration test with known shape"
METHOD_WITH_PRIOR = f"{METHOD} and inverse gamma prior (Kwon 2014)"

_FORMS: tuple[Form, ...] = get_args(Form)
_NO_TEST = BenchTest(0, 0.0, 0)


class _Solution(NamedTuple):
    claim: Claim
    confidence: float
    test: BenchTest

    @property
    def needs_no_test(self) -> bool:
        return self.test.units == 0 or self.test.time == 0


def plan_weibull(request: WeibullPlanRequest) -> WeibullPlan:
    """Solve for whichever of claim, confidence, sample size and test time was left out."""
    life, unknown = _reference_time(request), unknown_of(request)
    earlier = Earlier.of(request.prior, life, shapes_of(request))
    bench = bench_of(request, earlier.prior)
    solution = _solve(request, bench, unknown, earlier)
    claim, test = solution.claim, solution.test
    risk, shape_used = bench.risk(claim, test)
    forms = _claim_forms(bench, unknown, solution)

    findings = [*earlier.warnings, *acceleration_warnings(request), *_cautions(request, solution)]
    prior, classical, credit = None, None, Credit()
    if earlier.prior is not None:
        prior, notes = prior_as_used(earlier.prior, bench.prior, shape_used, life)
        plain_bench = bench.without_prior()
        with demonstration.classical_may_not_exist(notes):
            classical = _classical(request, plain_bench, unknown, solution)
        credit = demonstration.credit(risk, plain_bench.risk(claim, test)[0])
        findings += notes
    credit = PRIOR_SUFFICIENT if solution.needs_no_test else credit
    findings += credit.warnings
    found = _judged(request, bench, earlier, solution, forms["reliability"], risk, findings)

    sentences = [_opening(request, bench, unknown, solution, found), credit.sentence]
    method = METHOD_WITH_PRIOR if prior else METHOD
    return WeibullPlan(
        **record_fields(request, method, sentences, found.warnings, outcome=found.outcome),
        **forms,
        **credit.fields(),
        solved_for=claim.form if unknown == "reliability" else unknown,
        design_life=bench.reference_time,
        confidence=solution.confidence,
        achieved_confidence=confidence_from(found.risk, solution.confidence),
        sample_size=int(test.units),
        test_time=test.time,
        allowed_failures=test.failures,
        remaining_test_time=max(test.time - request.already_run, 0),
        shape_used=shape_used,
        acceleration_factor=bench.acceleration,
        prior=prior,
        classical=classical,
        assurance=bench.assurance(test),
        producer_risk=life_test.producer_risk(bench, request.producer, test)
        if request.producer
        else None,
        cost=cost_of(request.costs, test.units, test.time) if request.costs else None,
        trade_off=_trade_off(request, bench, solution),
        operating_characteristic=life_test.operating_characteristic(
            bench, request.true_reliabilities, test
        ),
        verdict_request=None
        if solution.needs_no_test
        else demonstration.verdict_request(
            "/v1/verdicts/weibull",
            request,
            ("shape", "shape_range", "prior", *ACCELERATION_FIELDS),
            design_life=life,
            reliability=forms["reliability"],
            confidence=solution.confidence,
            plan=life_test.pass_rule(test),
        ),
    )


def _judged(
    request: WeibullPlanRequest,
    bench: Bench,
    earlier: Earlier,
    solution: _Solution,
    reliability: float,
    risk: float,
    findings: list[Notice],
) -> Judgement:
    life, shapes, test = bench.reference_time, bench.shapes, solution.test
    tested, failures, tail = [], 0, 1.0
    if not solution.needs_no_test:
        rows = life_test.worst_pass(test, bench.acceleration)
        tested, failures, tail = [rows], test.failures, prior_tail(rows, life, shapes, bench.prior)
        findings = [
            *findings,
            *earlier.objections(rows, life, shapes),
            *life_test.reliance_warnings("shape", test.time * bench.acceleration / life, shapes),
        ]
    evidence: Evidence = Tally()  # A belief alone has no rows.
    if counted := [*earlier.counted(), *tested]:
        watched = LifeTable.joined([*earlier.watched(), *tested] or counted)
        evidence = Lives(life, reliability, request.time_unit, counted, watched)
    code = "shape_sensitive" if tested else "extrapolation"
    case = Case(request, solution.confidence, risk, evidence, "stated", findings, code)
    if is_belief(earlier.prior):
        alone = bench.without_prior().risk(solution.claim, test)[0] if tested else 1.0
        case = replace(case, risk_without_belief=alone)
    return demonstration.judged_pass(case, failures, tail)


def _reference_time(request: WeibullPlanRequest) -> float:
    time = request.design_life or request.mean_life or request.scale or request.test_time
    assert time is not None
    return time


def bench_of(request: WeibullPlanRequest, prior: LifePrior | None) -> Bench:
    reference_time, work = _reference_time(request), WorkBudget()
    at_shape = prior_at_shape(prior, reference_time)
    if prior is not None:
        # Matching quantiles is a root search; earlier tests cost a pass over their rows.
        rows = len(getattr(prior, "data", None) or ())
        at_shape = _remembered(at_shape, work, 20 + rows // 200)
    return Bench(shapes_of(request), at_shape, factor_of(request), reference_time, work)


def _remembered(prior: PriorAtShape, work: WorkBudget, cost: int) -> PriorAtShape:
    known: dict[float, tuple[float, float]] = {}

    def at_shape(shape: float) -> tuple[float, float]:
        if shape not in known:
            work.spend(cost)
            known[shape] = prior(shape)
        return known[shape]

    return at_shape


def _solve(request: WeibullPlanRequest, bench: Bench, unknown: str, earlier: Earlier) -> _Solution:
    confidence = request.confidence
    if unknown == "reliability":
        assert confidence is not None
        test = life_test.given_test(request, bench)
        form: Form = "reliability" if request.design_life else "scale"
        return _Solution(_strongest_claim(bench, form, confidence, test), confidence, test)

    form = claimed_form(request)
    claim = Claim(form, getattr(request, form), bench.reference_time)
    if request.producer is not None:
        demonstration.check_producer_is_better(
            "reliability", request.producer.reliability, _implied(bench, claim, "reliability")
        )
    if confidence is None:
        test = life_test.given_test(request, bench)
        return _Solution(claim, confidence_from(bench.risk(claim, test)[0]), test)
    risk = bench.risk(claim, _NO_TEST)[0]
    if earlier.table and form == "reliability":
        counted = Lives(bench.reference_time, claim.value, None, earlier.counted(), None)
        risk = min(risk, counted.count_risk())
    if meets(risk, confidence):
        units, time = request.sample_size or 0, request.test_time or 0.0
        return _Solution(claim, confidence, BenchTest(units, time, request.allowed_failures))
    return _Solution(claim, confidence, _design_test(request, bench, claim, confidence))


def _strongest_claim(bench: Bench, form: Form, confidence: float, test: BenchTest) -> Claim:
    value = bench.demonstrated(form, confidence, test)
    if value < 1e-100:
        raise NoPlanError(
            f"This test demonstrates a {form} of practically 0. Test more units or for longer.",
            "/test_time",
        )

    def holds(value: float) -> bool:
        return meets(bench.risk(Claim(form, value, bench.reference_time), test)[0], confidence)

    return Claim(form, nudged(value, holds, direction=-1), bench.reference_time)


def _design_test(
    request: WeibullPlanRequest, bench: Bench, claim: Claim, confidence: float
) -> BenchTest:
    """Solve for the sample size, the test time, or the cheapest pair of them."""
    if request.costs is not None:
        return cheapest_test(
            bench, claim, confidence, request.costs, request.allowed_failures, request.producer
        )

    return life_test.designed_test(request, bench, claim, confidence)


def _implied(bench: Bench, claim: Claim, form: Form) -> float:
    """What a claim guarantees in another form, whichever shape is the true one."""
    if form == claim.form:
        return claim.value
    return bench.lowest(
        lambda shape: value_of(form, claim.log_theta(shape), shape, bench.reference_time)
    )


def _claim_forms(bench: Bench, unknown: str, solution: _Solution) -> dict[str, float]:
    claim = solution.claim
    return {
        form: bench.demonstrated(form, solution.confidence, solution.test)
        if unknown == "reliability" and form != claim.form
        else _implied(bench, claim, form)
        for form in _FORMS
    }


def _classical(
    request: WeibullPlanRequest, bench: Bench, unknown: str, solution: _Solution
) -> ClassicalWeibullPlan:
    """Where the sample size was given, the classical plan keeps it and solves for the time."""
    claim, confidence, test = solution.claim, solution.confidence, solution.test
    if unknown in ("reliability", "confidence") or (
        unknown == "test_time" and not request.producer
    ):
        time = bench.time_needed(claim, confidence, int(test.units), test.failures)
        test = test._replace(time=time)
    else:
        test = _design_test(request, bench, claim, confidence)
    return ClassicalWeibullPlan(
        sample_size=int(test.units), test_time=test.time, allowed_failures=test.failures
    )


def _trade_off(
    request: WeibullPlanRequest, bench: Bench, solution: _Solution
) -> list[TradeOff] | None:
    if request.trade_off_sample_sizes is None:
        return None
    claim, confidence, failures = solution.claim, solution.confidence, solution.test.failures
    benches = [bench._replace(shapes=(shape, shape)) for shape in request.trade_off_shapes or []]
    table = []
    for column in benches or [bench]:
        prior_risk, prior_shape = column.risk(claim, _NO_TEST)
        for units in request.trade_off_sample_sizes:
            time, shape = None, prior_shape
            if meets(prior_risk, confidence):
                time = 0.0
            elif units > failures:
                time = column.time_needed(claim, confidence, units, failures)
                shape = column.risk(claim, BenchTest(units, time, failures))[1]
            table.append(TradeOff(shape=shape, sample_size=units, test_time=time))
    return table


def _cautions(request: WeibullPlanRequest, solution: _Solution) -> list[Notice]:
    test, warnings = solution.test, []
    if solution.needs_no_test:
        return []
    if request.already_run >= test.time:
        detail = "The units have already run long enough. No further testing is needed."
        warnings.append(Notice(code="already_demonstrated", detail=detail))
    if any(units <= test.failures for units in request.trade_off_sample_sizes or []):
        detail = "A sample size that does not exceed the allowed failures has no test time."
        warnings.append(Notice(code="sample_size_too_small", detail=detail))
    return warnings


def _opening(
    request: WeibullPlanRequest, bench: Bench, unknown: str, solution: _Solution, found: Judgement
) -> str:
    test, unit = solution.test, request.time_unit
    time = wording.exact(test.time) if request.test_time else wording.up(test.time)
    if request.costs and float(time.replace(",", "")) > (request.costs.max_test_time or math.inf):
        time = wording.exact(max(request.costs.max_test_time or 0, test.time))
    remaining = ""
    if request.already_run:
        left = wording.up(max(test.time - request.already_run, 0))
        remaining = f", of which {wording.with_unit(left, unit)} remain"
    run = life_test.run_phrase(test.units, time, request) + remaining
    return demonstration.opening(
        None if solution.needs_no_test else run,
        test.failures,
        solution.claim.phrase(unit, unknown == "reliability"),
        found.outcome,
        demonstration.stated(solution.confidence, unknown == "confidence"),
        BY_COUNT
        if found.is_by_count and found.outcome == "demonstrated"
        else life_test.assumption_phrase("Weibull shape", bench.shapes),
    )
