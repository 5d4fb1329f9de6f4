"""What a finished Weibull test demonstrated, and what would close a shortfall."""

import math
from typing import Self

from pydantic import model_validator

from zerofail import wording
from zerofail.lifedata.rows import (
    LifeRow,
    Rows,
    dropped_row_warnings,
    is_informative,
    require_exact_times,
    unused_field_warnings,
)
from zerofail.plans import demonstration
from zerofail.plans.acceleration import acceleration_warnings, factor_of
from zerofail.plans.demonstration import AllowedFailures, Credit
from zerofail.plans.life_posterior import LifePosterior, capped_exp, log_add
from zerofail.plans.life_priors import (
    InverseGammaParameters,
    LifePrior,
    exposure_of,
    prior_as_used,
    prior_at_shape,
)
from zerofail.plans.solving import confidence_from, falling_root, meets, worst_shape
from zerofail.plans.weibull_claim import Claim, KnownShapeRequest, shape_phrase, shapes_of, value_of
from zerofail.schema import LARGEST, Input, Notice, Positive, Probability, Result, record_fields

METHOD = "Weibull test verdict with known shape and inverse gamma prior (Kwon 2014)"


class AgreedPlan(Input):
    """The pass rule that was agreed before the test."""

    test_time: Positive
    """The bench time that each unit was to run."""
    allowed_failures: AllowedFailures = 0
    """The most failures by that time with which the test passes."""


class WeibullVerdictRequest(KnownShapeRequest):
    """A claim, and the test that was run to prove it."""

    data: Rows
    """What happened to each unit, in bench time."""
    design_life: Positive
    """The time in use at which `reliability` is claimed."""
    reliability: Probability
    """The claim: the fraction of units that survive the design life."""
    confidence: Probability
    """The confidence at which it must be demonstrated."""
    plan: AgreedPlan | None = None
    """The agreed pass rule. Once the plan has been run, failures are counted but not timed."""

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        require_exact_times(self.data)
        return self


class WeibullVerdict(Result):
    """What a test demonstrated. With a shape range, each figure is the worst over the range."""

    demonstrated: bool
    """Whether the claim is demonstrated."""
    achieved_confidence: float
    """The confidence that the data give to the claim; by the pass rule, if there is one."""
    demonstrated_reliability: float
    """The reliability at the design life that the data prove at the required confidence."""
    further_test_time: float | None
    """When short: further failure-free bench time for each survivor that would close the gap."""
    exact_time_confidence: float | None
    """With `plan`: the confidence when the failures' exact times are used instead."""
    design_life: float
    """The time in use at which the reliability is claimed."""
    reliability: float
    """The claimed reliability."""
    confidence: float
    """The required confidence."""
    units: int
    """The units tested."""
    failures: int
    """The failures; with `plan`, those by its test time."""
    shape_used: float
    """The shape; with a range, the one that gives the lowest confidence."""
    acceleration_factor: float
    """Time in use that one unit of bench time stands for."""
    prior: InverseGammaParameters | None
    """The prior at `shape_used`; null without one."""
    prior_share: float | None
    """The part of the evidence, measured as -ln(1 - confidence), that the prior supplies."""
    confidence_without_prior: float | None
    """The confidence that the data give with no prior."""


class Evidence:
    """A test's rows, read by their exact times or, given a plan, by its pass rule."""

    def __init__(
        self, request: WeibullVerdictRequest, prior: LifePrior | None, plan: AgreedPlan | None
    ) -> None:
        self.shapes = shapes_of(request)
        self.claim = Claim("reliability", request.reliability, request.design_life)
        self.prior = prior_at_shape(prior, request.design_life)
        self._bench_life = request.design_life / factor_of(request)
        self._end = plan.test_time if plan else math.inf
        failed, survived = list[LifeRow](), list[LifeRow]()
        for row in filter(is_informative, request.data):
            (failed if row.failed and row.time <= self._end else survived).append(row)
        self.failures = sum(row.count for row in failed)
        self.survivors = sum(row.count for row in survived)
        self.least_survival = min((row.time for row in survived), default=math.inf)
        self._failed = exposure_of(failed, self._bench_life)
        self._survived = exposure_of(survived, self._bench_life, self._end)

    def posterior(self, shape: float, further_time: float = 0) -> LifePosterior:
        a, log_b = self.prior(shape)
        log_total = log_add(log_b, self._survived(shape, further_time))
        if self._end == math.inf:
            return LifePosterior(a + self.failures, log_add(log_total, self._failed(shape, 0)))
        log_unit = shape * math.log(self._end / self._bench_life)
        return LifePosterior(a, log_total, self.failures, log_unit)

    def risk(self, further_time: float = 0) -> tuple[float, float]:
        return worst_shape(
            lambda shape: self.posterior(shape, further_time).risk(self.claim.log_theta(shape)),
            self.shapes,
        )

    def reliability_at(self, confidence: float) -> float:
        def shortfall(shape: float) -> float:
            theta_log = self.posterior(shape).log_theta_at(1 - confidence)
            return -value_of("reliability", theta_log, shape, self.claim.reference_time)

        return -worst_shape(shortfall, self.shapes)[0]

    def further_time(self, confidence: float) -> float | None:
        """By exact times. None if no running of the survivors is enough, or if none is needed."""
        if meets(self.risk()[0], confidence) or not meets(self.risk(LARGEST)[0], confidence):
            return None

        def log_time_at(shape: float) -> float:
            def excess(log_time: float) -> float:
                posterior = self.posterior(shape, capped_exp(log_time))
                return posterior.risk(self.claim.log_theta(shape)) - (1 - confidence)

            return falling_root(excess, math.log(self._bench_life) - 100, math.log(LARGEST))

        # The margin covers the root's rounding, and that of adding it to the units' ages.
        return math.exp(worst_shape(log_time_at, self.shapes)[0]) * (1 + 1e-9)


def deciding_plan(request: WeibullVerdictRequest) -> AgreedPlan | None:
    """A pass rule speaks only once every survivor has run the plan's time."""
    plan, survivors = (
        request.plan,
        (row for row in request.data if is_informative(row) and not row.failed),
    )
    return plan if plan and all(row.time >= plan.test_time for row in survivors) else None


def judge_weibull(request: WeibullVerdictRequest) -> WeibullVerdict:
    """Say what a finished test demonstrated, and what further running would close a shortfall."""
    plan, confidence = request.plan, request.confidence
    exact = Evidence(request, request.prior, None)
    by_rule = Evidence(request, request.prior, plan) if plan else exact
    evidence = by_rule if deciding_plan(request) else exact
    risk, shape_used = evidence.risk()
    broke_rule = plan is not None and by_rule.failures > plan.allowed_failures
    demonstrated = meets(risk, confidence) and not broke_rule
    further = None if demonstrated else exact.further_time(confidence)
    if (
        plan
        and further
        and not broke_rule
        and evidence is exact
        and meets(by_rule.risk(LARGEST)[0], confidence)
    ):
        further = min(further, (plan.test_time - by_rule.least_survival) * (1 + 1e-9))

    warnings = acceleration_warnings(factor_of(request)) + dropped_row_warnings(request.data)
    warnings += unused_field_warnings(request.data, "group", "covariates")
    warnings += _rule_warnings(request, broke_rule, demonstrated)
    if not demonstrated and further is None:
        warnings.append(_why_no_further_time(exact, confidence))
    prior, credit = None, Credit()
    if request.prior is not None:
        credit = demonstration.credit(
            risk, Evidence(request, None, deciding_plan(request)).risk()[0]
        )
        prior, notes = prior_as_used(request.prior, evidence.prior, shape_used, request.design_life)
        warnings += [*credit.warnings, *notes]

    achieved, shown = confidence_from(risk, confidence), evidence.reliability_at(confidence)
    shown = max(shown, request.reliability) if meets(risk, confidence) else shown
    statement = _statement(request, evidence, demonstrated, achieved, shown, further)
    return WeibullVerdict(
        **record_fields(request, METHOD, statement + credit.sentence, warnings),
        **credit.fields(),
        demonstrated=demonstrated,
        achieved_confidence=achieved,
        demonstrated_reliability=shown,
        further_test_time=further,
        exact_time_confidence=confidence_from(exact.risk()[0]) if plan else None,
        design_life=request.design_life,
        reliability=request.reliability,
        confidence=confidence,
        units=evidence.failures + evidence.survivors,
        failures=evidence.failures,
        shape_used=shape_used,
        acceleration_factor=factor_of(request),
        prior=prior,
    )


def _rule_warnings(
    request: WeibullVerdictRequest, broke_rule: bool, demonstrated: bool
) -> list[Notice]:
    if broke_rule:
        code, detail = (
            "plan_failed",
            (
                "The test had more failures than the plan allows. Any further running is a new "
                "test, "
                "judged by exact failure times: agree on it first."
            ),
        )
    elif request.plan and not deciding_plan(request):
        code, detail = (
            "plan_incomplete",
            (
                "Some units stopped before the plan's test time, so its pass rule does not apply "
                "yet. "
                "The test was judged by exact times."
            ),
        )
    elif request.plan and not demonstrated:
        code, detail = (
            "plan_too_weak",
            (
                "The pass rule was met, but this plan does not prove this claim. Check that the "
                "units, "
                "shape, prior and acceleration are the plan's, and that its time was not rounded "
                "down."
            ),
        )
    else:
        return []
    return [Notice(code=code, detail=detail)]


def _why_no_further_time(exact: Evidence, confidence: float) -> Notice:
    if meets(exact.risk()[0], confidence):
        detail = "By exact times the claim holds with no further running, but the rule decides."
        return Notice(code="exact_times_suffice", detail=detail)
    if not exact.survivors:
        return Notice(code="no_survivors", detail="No unit is left to run. Test new units.")
    return Notice(code="gap_too_wide", detail="No further running would do. Test new units.")


def _statement(
    request: WeibullVerdictRequest,
    evidence: Evidence,
    demonstrated: bool,
    achieved: float,
    shown: float,
    further: float | None,
) -> str:
    units, required = evidence.failures + evidence.survivors, wording.percent(request.confidence)
    allowed = f", where the plan allows {request.plan.allowed_failures:,}" if request.plan else ""
    statement = (
        f"With {wording.counted(evidence.failures, 'failure')} in {wording.counted(units, 'unit')}"
        f"{allowed}, {evidence.claim.phrase(request.time_unit, solved=False)} is "
        f"{'' if demonstrated else 'not '}demonstrated at {required} confidence, "
        f"{shape_phrase(evidence.shapes)}. The data give {wording.percent_down(achieved)} "
        f"confidence, or reliability of {wording.percent_down(shown)} at {required}."
    )
    if further is None:
        return statement
    return (
        f"{statement} Running each survivor for another "
        f"{wording.with_unit(wording.up(further), request.time_unit)} without failure would close "
        "the gap."
    )
