"""What a finished lognormal test demonstrated, and what would close a shortfall."""

from typing import Self

from pydantic import model_validator

from zerofail.lifedata.rows import rows_of
from zerofail.lifedata.table import LifeTable
from zerofail.plans.acceleration import acceleration_phrase, factor_of
from zerofail.plans.lognormal import KnownSigmaRequest, sigmas_of
from zerofail.statements import record_fields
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
        check_distinct_rows(self.data, "use POST /v1/fits/life with the lognormal")
        return self


class LognormalVerdict(LifeVerdict):
    """What a test demonstrated. With a range of sigma, each figure is the worst over the range."""

    sigma_used: float
    """Sigma; with a range, the one that gives the lowest confidence."""


def judge_lognormal(request: LognormalVerdictRequest) -> LognormalVerdict:
    """Say what a finished test demonstrated, and what further running would close a shortfall."""
    test = lognormal_test(request)
    found, offer = test.judgement, offer_for(test)
    sentences = verdict_sentences(test, offer, acceleration_phrase(request))
    allowed = request.plan.allowed_failures if request.plan else 0
    if offer.time and found.outcome == "not_demonstrated" and test.table.failures > allowed:
        sentences.append(ConsumerRisks().sentence(request.confidence, has_prior=False))
    warnings = [*found.warnings, *offer.warnings]
    return LognormalVerdict(
        **record_fields(request, METHOD, sentences, warnings, outcome=found.outcome),
        **verdict_fields(test, offer),
        sigma_used=test.worst[1],
    )


def lognormal_test(request: LognormalVerdictRequest) -> LifeTest:
    table = LifeTable.of(rows_of(request), with_covariates=False).merged()
    life, factor = request.design_life, factor_of(request)
    spread = KnownSigma(sigmas_of(request), life / factor, request.reliability)
    claim = (request, life, request.reliability, request.confidence)
    return LifeTest(*claim, table, spread, factor, request.plan, findings=input_findings(request))
