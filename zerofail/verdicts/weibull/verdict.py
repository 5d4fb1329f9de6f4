"""What a finished Weibull test demonstrated, and what would close a shortfall."""

from dataclasses import replace
from functools import partial

from scipy import special

from zerofail.claims.beliefs import is_belief
from zerofail.claims.search import RELIABILITY, verdict_or_bound
from zerofail.lifedata.rows import rows_of
from zerofail.lifedata.timing import REJECTION
from zerofail.plans import demonstration
from zerofail.plans.demonstration import Credit
from zerofail.plans.logarithms import capped_exp
from zerofail.plans.priors.earlier_tests import Earlier, apart_from_prior, prior_rejection
from zerofail.plans.priors.life import prior_as_used, prior_at_shape
from zerofail.plans.weibull.checks import prior_tail
from zerofail.plans.weibull.claim import shapes_of
from zerofail.statements import record_fields
from zerofail.verdicts import agreed, extension
from zerofail.verdicts.conditions import conditions_of
from zerofail.verdicts.life_test import LifeTest, offer_for, verdict_fields, verdict_sentences
from zerofail.verdicts.models import input_findings
from zerofail.verdicts.weibull.known_shape import KnownShape
from zerofail.verdicts.weibull.models import WeibullVerdict, WeibullVerdictRequest

METHOD = "Weibull test verdict with known shape"
METHOD_WITH_PRIOR = f"{METHOD} and inverse gamma prior (Kwon 2014)"


def judge_weibull(request: WeibullVerdictRequest) -> WeibullVerdict:
    """Say what a finished test demonstrated, and what further running would close a shortfall."""
    if request.prior:
        factor = conditions_of(request, rows_of(request), request.plan is not None).factor
        request = apart_from_prior(request, rows_of(request), request.prior, factor)
    return verdict_or_bound(request.reliability, partial(_verdict, request), RELIABILITY)


def _verdict(request: WeibullVerdictRequest, reliability: float) -> WeibullVerdict:
    test = weibull_test(request, reliability)
    found, offer, (risk, shape_used) = test.conclusion, offer_for(test), test.worst
    sentences = verdict_sentences(test, offer)
    warnings = [*found.warnings, *offer.warnings]

    risks, allowed = extension.ConsumerRisks(), request.plan.allowed_failures if request.plan else 0
    if offer.time and found.outcome == "not_demonstrated":
        risks = _consumer_risks(test, allowed)
        if test.table.failures > allowed:
            has_prior = test.earlier.prior is not None
            sentences.append(risks.sentence(request.confidence, has_prior))
    prior, credit = None, Credit()
    if test.earlier.prior is not None:
        at_shape = prior_at_shape(test.earlier.prior, request.design_life)
        used, _ = prior_as_used(test.earlier.prior, at_shape, shape_used, request.design_life)
        if not found.is_by_count:
            prior, credit = used, demonstration.credit(risk, without_prior(test).worst[0])
    method = METHOD_WITH_PRIOR if prior else METHOD
    return WeibullVerdict(
        **record_fields(
            request,
            method,
            [*sentences, credit.sentence],
            [*warnings, *credit.warnings],
            outcome=found.outcome,
        ),
        **verdict_fields(test, offer),
        **credit.fields(),
        consumer_risk_with_extension=risks.extended,
        consumer_risk_without_extension=risks.unextended,
        shape_used=shape_used,
        prior=prior,
    )


def weibull_test(request: WeibullVerdictRequest, reliability: float) -> LifeTest:
    """The test, with as much of the prior as the data allow."""
    conditions = conditions_of(request, rows_of(request), request.plan is not None)
    table = conditions.table_of(rows_of(request))
    life, factor, shapes = request.design_life, conditions.factor, shapes_of(request)
    earlier = Earlier.of(request.prior, life, shapes)
    at_shape = prior_at_shape(earlier.prior, life)
    spread = KnownShape(shapes, life / factor, reliability, at_shape)
    progress = agreed.progress_of(request.plan, table, spread.worth, conditions.paces(table))
    rows = progress.rows.stretched(factor)
    findings = [*earlier.warnings, *input_findings(request, conditions)]
    findings += conditions.objections(table, partial(spread.worth, planned=table.times.max()))
    claim = (request, life, reliability, request.confidence)
    test = LifeTest(
        *claim,
        table,
        spread,
        conditions,
        request.plan,
        earlier,
        findings,
        is_stated=request.reliability is not None,
    )
    if (tail := prior_tail(rows, life, shapes, at_shape)) < REJECTION:
        findings = [prior_rejection(rows.failures, tail), *findings]
        return replace(without_prior(test), findings=findings)
    if earlier.prior is None:
        return test
    notes = prior_as_used(earlier.prior, at_shape, test.worst[1], life)[1]
    alone = without_prior(test).worst[0] if is_belief(earlier.prior) else None
    return replace(test, findings=[*findings, *notes], risk_without_belief=alone)


def without_prior(test: LifeTest) -> LifeTest:
    assert isinstance(test.spread, KnownShape)
    spread = replace(test.spread, prior=prior_at_shape(None, test.design_life))
    return replace(test, spread=spread, earlier=Earlier(), risk_without_belief=None)


def _consumer_risks(test: LifeTest, allowed: int) -> extension.ConsumerRisks:
    """Counted in time^shape, failures are a Poisson process."""
    assert isinstance(test.spread, KnownShape)
    a, log_b = test.spread.prior(test.risk_of(test.table)[1])
    credit = capped_exp(log_b - test.spread.log_theta)
    return extension.consumer_risks(
        lambda count: special.gammaincinv(a + count, test.confidence) - credit,
        allowed,
        test.table.failures,
        1,
        False,
    )
