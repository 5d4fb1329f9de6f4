"""What a finished Weibull test demonstrated, and what would close a shortfall."""

from typing import NamedTuple

from zerofail import wording
from zerofail.lifedata.rows import (
    dropped_row_warnings,
    is_informative,
    rows_of,
    unused_field_warnings,
)
from zerofail.lifedata.support import claim_objection, unwatched_sentence
from zerofail.lifedata.table import LifeTable
from zerofail.plans import demonstration
from zerofail.plans.acceleration import acceleration_phrase, acceleration_warnings, factor_of
from zerofail.plans.demonstration import Credit
from zerofail.plans.life_test import Reliance, assumption_phrase, reliance_on
from zerofail.plans.priors.earlier_tests import earlier_objections
from zerofail.plans.priors.life import LifePrior, prior_as_used, prior_at_shape
from zerofail.plans.solving import confidence_from, meets
from zerofail.plans.weibull.claim import shapes_of
from zerofail.plans.weibull.shape_check import shape_objection
from zerofail.schema import LARGEST, Notice, preface, record_fields
from zerofail.verdicts import checks, extension
from zerofail.verdicts.weibull.counts import Counts
from zerofail.verdicts.weibull.evidence import Evidence, deciding_plan
from zerofail.verdicts.weibull.models import WeibullVerdict, WeibullVerdictRequest

METHOD = "Weibull test verdict with known shape and inverse gamma prior (Kwon 2014)"


class Basis(NamedTuple):
    """What is left to judge by, once the data have had their say on the assumptions."""

    objections: list[Notice]
    prior: LifePrior | None
    counts: Counts | None
    """Given where the model would flatter the claim, so that the counts decide instead."""
    is_claim_rejected: bool


def basis_of(request: WeibullVerdictRequest) -> Basis:
    table, shapes = LifeTable.of(rows_of(request), with_covariates=False), shapes_of(request)
    life = request.design_life / factor_of(request)
    against_claim = claim_objection(table, life, request.reliability, request.confidence)
    against_shape = shape_objection(table, life, shapes)
    against_prior = checks.prior_objection(
        rows_of(request), life, shapes, prior_at_shape(request.prior, request.design_life)
    )
    earlier = checks.without_earlier(earlier_objections(request.prior, request.design_life, shapes))
    prior = None if against_prior or earlier else request.prior
    flatters = against_shape or (
        against_claim
        and meets(Evidence(request, prior, deciding_plan(request)).risk()[0], request.confidence)
    )
    return Basis(
        [*filter(None, [against_claim, against_shape, against_prior]), *earlier],
        None if flatters else prior,
        Counts(table, life) if flatters else None,
        against_claim is not None,
    )


def judge_weibull(request: WeibullVerdictRequest) -> WeibullVerdict:
    """Say what a finished test demonstrated, and what further running would close a shortfall."""
    plan, confidence, basis = request.plan, request.confidence, basis_of(request)
    exact = Evidence(request, basis.prior, None)
    by_rule = Evidence(request, basis.prior, plan) if plan else exact
    rule = deciding_plan(request)
    evidence = by_rule if rule else exact
    risk, shape_used = evidence.risk()
    risk = basis.counts.risk(request.reliability) if basis.counts else risk
    broke_rule = plan is not None and by_rule.failures > plan.allowed_failures
    demonstrated = meets(risk, confidence) and not (broke_rule or basis.is_claim_rejected)

    warnings = basis.objections + acceleration_warnings(request)
    warnings += dropped_row_warnings(rows_of(request))
    warnings += unused_field_warnings(rows_of(request), "group", "covariates")
    is_past_saving = basis.counts is not None or basis.is_claim_rejected
    if plan:
        warnings += checks.rule_warnings(
            broke_rule, not rule, not (demonstrated or basis.objections)
        )
    further = None
    if not (demonstrated or is_past_saving):
        further = _further_time(request, exact, by_rule if not (rule or broke_rule) else None)
    if not demonstrated and further is None:
        warnings.append(_why_no_further_time(exact, confidence, is_past_saving))
    prior, credit = None, Credit()
    if basis.prior is not None:
        credit = demonstration.credit(risk, Evidence(request, None, rule).risk()[0])
        prior, notes = prior_as_used(basis.prior, evidence.prior, shape_used, request.design_life)
        warnings += [*credit.warnings, *notes]
    reliance = (
        Reliance()
        if basis.counts
        else reliance_on("shape", _lives_run(request), request.shape is not None)
    )

    achieved = confidence_from(risk, confidence)
    shown = (basis.counts or evidence).reliability_at(confidence)
    shown = max(shown, request.reliability) if meets(risk, confidence) else shown
    statement = _statement(request, basis, evidence, demonstrated, achieved, shown)
    statement += reliance.sentence
    first = min(row.entry_time or 0 for row in rows_of(request) if is_informative(row))
    if first and not basis.counts:
        statement += f" {unwatched_sentence(first, request.time_unit, 'shape')}"
    allowed = plan.allowed_failures if plan else 0
    risks = exact.consumer_risks(confidence, allowed) if further else extension.ConsumerRisks()
    statement += _offer(further, request.time_unit)
    if further and exact.failures > allowed:
        statement += risks.sentence(confidence, basis.prior is not None)
    statement += credit.sentence
    warnings += reliance.warnings
    return WeibullVerdict(
        **record_fields(request, METHOD, statement, warnings),
        **credit.fields(),
        demonstrated=demonstrated,
        achieved_confidence=achieved,
        demonstrated_reliability=shown,
        further_test_time=further,
        consumer_risk_with_extension=risks.extended,
        exact_time_confidence=(achieved if basis.counts else confidence_from(exact.risk()[0]))
        if plan
        else None,
        design_life=request.design_life,
        reliability=request.reliability,
        confidence=confidence,
        units=evidence.failures + evidence.survivors,
        failures=evidence.failures,
        shape_used=shape_used,
        acceleration_factor=factor_of(request),
        prior=prior,
    )


def _lives_run(request: WeibullVerdictRequest) -> float:
    longest = max(row.time for row in rows_of(request) if is_informative(row))
    return longest * factor_of(request) / request.design_life


def _further_time(
    request: WeibullVerdictRequest, exact: Evidence, unfinished: Evidence | None
) -> float | None:
    further, plan = exact.further_time(request.confidence), request.plan
    if plan and further and unfinished and meets(unfinished.risk(LARGEST)[0], request.confidence):
        # Finishing the plan may be quicker than satisfying exact times.
        further = min(further, (plan.test_time - unfinished.least_survival) * (1 + 1e-9))
    if further is None:
        return None
    # The longer the survivors last, the earlier the failures look. Offer only what would pass.
    after = [
        row if row.failed else row.model_copy(update={"time": row.time + further})
        for row in filter(is_informative, rows_of(request))
    ]
    basis = basis_of(request.model_copy(update={"data": after}))
    if basis.counts and not meets(basis.counts.risk(request.reliability), request.confidence):
        return None
    return further


def _why_no_further_time(exact: Evidence, confidence: float, is_past_saving: bool) -> Notice:
    if not is_past_saving and meets(exact.risk()[0], confidence):
        detail = "By exact times the claim holds with no further running, but the rule decides."
        return Notice(code="exact_times_suffice", detail=detail)
    if not exact.survivors:
        return Notice(code="no_survivors", detail="No unit is left to run. Test new units.")
    return Notice(code="gap_too_wide", detail="No further running would do. Test new units.")


def _statement(
    request: WeibullVerdictRequest,
    basis: Basis,
    evidence: Evidence,
    demonstrated: bool,
    achieved: float,
    shown: float,
) -> str:
    units, required = evidence.failures + evidence.survivors, wording.percent(request.confidence)
    allowed = f", where the plan allows {request.plan.allowed_failures:,}" if request.plan else ""
    failures = wording.counted(evidence.failures, "failure")
    later = sum(row.count for row in rows_of(request) if row.failed) - evidence.failures
    if request.plan and later:
        end = wording.exact_time(request.plan.test_time, request.time_unit)
        failures += f" by {end} (and {later:,} later)"
    grounds = (
        "by counting the units that reached that life, with no shape assumed"
        if basis.counts
        else assumption_phrase("Weibull shape", evidence.shapes)
    )
    return preface(basis.objections) + (
        f"With {failures} in {wording.counted(units, 'unit')}"
        f"{acceleration_phrase(request)}{allowed}, "
        f"{evidence.claim.phrase(request.time_unit, solved=False)} is "
        f"{'' if demonstrated else 'not '}demonstrated at {required} confidence, {grounds}. "
        f"The data give {wording.percent_down(achieved)} confidence, or reliability of "
        f"{wording.percent_down(shown)} at {required}."
    )


def _offer(further: float | None, unit: str | None) -> str:
    if further is None:
        return ""
    return (
        f" Running each survivor for another {wording.with_unit(wording.up(further), unit)} "
        "without failure would close the gap."
    )
