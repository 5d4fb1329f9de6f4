"""What a finished Weibull test demonstrated, and what would close a shortfall."""

from zerofail import wording
from zerofail.lifedata.rows import (
    dropped_row_warnings,
    unused_field_warnings,
)
from zerofail.plans import demonstration
from zerofail.plans.acceleration import acceleration_warnings, factor_of
from zerofail.plans.demonstration import Credit
from zerofail.plans.life_priors import (
    prior_as_used,
)
from zerofail.plans.solving import confidence_from, meets
from zerofail.plans.verdict_evidence import Evidence, deciding_plan
from zerofail.plans.verdict_models import WeibullVerdict, WeibullVerdictRequest
from zerofail.plans.weibull_claim import shape_phrase
from zerofail.schema import LARGEST, Notice, record_fields

METHOD = "Weibull test verdict with known shape and inverse gamma prior (Kwon 2014)"


def judge_weibull(request: WeibullVerdictRequest) -> WeibullVerdict:
    """Say what a finished test demonstrated, and what further running would close a shortfall."""
    plan, confidence = request.plan, request.confidence
    exact = Evidence(request, request.prior, None)
    by_rule = Evidence(request, request.prior, plan) if plan else exact
    rule = deciding_plan(request)
    evidence = by_rule if rule else exact
    risk, shape_used = evidence.risk()
    broke_rule = plan is not None and by_rule.failures > plan.allowed_failures
    demonstrated = meets(risk, confidence) and not broke_rule
    further = None if demonstrated else exact.further_time(confidence)
    is_unfinished = rule is None and not broke_rule
    if plan and further and is_unfinished and meets(by_rule.risk(LARGEST)[0], confidence):
        # Finishing the plan may be quicker than satisfying exact times.
        further = min(further, (plan.test_time - by_rule.least_survival) * (1 + 1e-9))

    warnings = acceleration_warnings(request) + dropped_row_warnings(request.data)
    warnings += unused_field_warnings(request.data, "group", "covariates")
    warnings += _rule_warnings(request, broke_rule, demonstrated)
    if not demonstrated and further is None:
        warnings.append(_why_no_further_time(exact, confidence))
    prior, credit = None, Credit()
    if request.prior is not None:
        credit = demonstration.credit(risk, Evidence(request, None, rule).risk()[0])
        prior, notes = prior_as_used(request.prior, evidence.prior, shape_used, request.design_life)
        warnings += [*credit.warnings, *notes]

    achieved = confidence_from(risk, confidence)
    shown = evidence.reliability_at(confidence)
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
        code = "plan_failed"
        detail = (
            "The test had more failures than the plan allows. Any further running is a new "
            "test, "
            "judged by exact failure times: agree on it first."
        )
    elif request.plan and not deciding_plan(request):
        code = "plan_incomplete"
        detail = (
            "Some units stopped before the plan's test time, so its pass rule does not apply "
            "yet. "
            "The test was judged by exact times."
        )
    elif request.plan and not demonstrated:
        code = "plan_too_weak"
        detail = (
            "The pass rule was met, but this plan does not prove this claim. Check that the "
            "units, "
            "shape, prior and acceleration are the plan's, and that its time was not rounded "
            "down."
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
