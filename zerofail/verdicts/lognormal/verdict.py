"""What a finished lognormal test demonstrated, and what would close a shortfall."""

from functools import partial
from typing import Self

from pydantic import model_validator

from zerofail.claims.search import RELIABILITY, verdict_or_bound
from zerofail.lifedata.rows import rows_of
from zerofail.plans.lognormal import KnownSigmaRequest, sigmas_of
from zerofail.statements import record_fields
from zerofail.verdicts.conditions import conditions_of
from zerofail.verdicts.extension import ConsumerRisks
from zerofail.verdicts.life_test import LifeTest, offer_for, verdict_fields, verdict_sentences
from zerofail.verdicts.lognormal.known_sigma import KnownSigma
from zerofail.verdicts.models import (
    LifeVerdict,
    LifeVerdictRequest,
    check_distinct_rows,
    input_findings,
)

METHOD = "Lognormal test verdict with known sigma"


class LognormalVerdictRequest(LifeVerdictRequest, KnownSigmaRequest):
    """A claim, and the test that was run to prove it."""

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        check_distinct_rows(self, self.data, "use POST /v1/fits/life with the lognormal")
        return self


class LognormalVerdict(LifeVerdict):
    """What a test demonstrated. With a range of sigma, each figure is the worst over the range."""

    sigma_used: float
    """Sigma; with a range, the one that gives the lowest confidence."""


def judge_lognormal(request: LognormalVerdictRequest) -> LognormalVerdict:
    """Say what a finished test demonstrated, and what further running would close a shortfall."""
    return verdict_or_bound(request.reliability, partial(_verdict, request), RELIABILITY)


def _verdict(request: LognormalVerdictRequest, reliability: float) -> LognormalVerdict:
    test = lognormal_test(request, reliability)
    found, offer = test.conclusion, offer_for(test)
    sentences = verdict_sentences(test, offer)
    allowed = request.plan.allowed_failures if request.plan else 0
    if offer.time and found.outcome == "not_demonstrated" and test.table.failures > allowed:
        sentences.append(ConsumerRisks().sentence(request.confidence, has_prior=False))
    warnings = [*found.warnings, *offer.warnings]
    return LognormalVerdict(
        **record_fields(request, METHOD, sentences, warnings, outcome=found.outcome),
        **verdict_fields(test, offer),
        sigma_used=test.worst[1],
    )


def lognormal_test(request: LognormalVerdictRequest, reliability: float) -> LifeTest:
    rows, life = rows_of(request), request.design_life
    conditions = conditions_of(request, rows, request.plan is not None)
    return LifeTest(
        request,
        life,
        reliability,
        request.confidence,
        conditions.table_of(rows, merged=True),
        KnownSigma(sigmas_of(request), life / conditions.factor, reliability),
        conditions,
        request.plan,
        findings=input_findings(request, conditions),
        is_stated=request.reliability is not None,
    )
