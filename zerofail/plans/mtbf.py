"""MTBF demonstration plans: a constant failure rate, with failed units repaired or replaced.

Failures are Poisson, so after f of them in time T the MTBF is InvGamma(a + f, b + T).
"""

from typing import NamedTuple

from scipy import special

from zerofail import wording
from zerofail.claims.beliefs import is_belief
from zerofail.claims.evidence import Tally
from zerofail.claims.judge import Case, confidence_from, meets
from zerofail.plans import demonstration
from zerofail.plans.acceleration import (
    ACCELERATION_FIELDS,
    acceleration_phrase,
    acceleration_warnings,
    factor_of,
)
from zerofail.plans.demonstration import (
    PRIOR_SUFFICIENT,
    Credit,
)
from zerofail.plans.failure_rates import fit_claim, in_fit, mtbf_phrase
from zerofail.plans.logarithms import capped_exp
from zerofail.plans.mtbf_models import (
    ClassicalMtbfPlan,
    MtbfPassProbability,
    MtbfPlan,
    MtbfPlanRequest,
    MtbfProducer,
    unknown_of,
)
from zerofail.plans.priors.earlier_tests import Earlier
from zerofail.plans.priors.life import (
    InverseGammaParameters,
    LifePrior,
    prior_as_used,
    prior_at_shape,
)
from zerofail.plans.sequential import design
from zerofail.plans.solving import (
    checked_time,
    fewest_failures,
    nudged,
    smallest_count,
)
from zerofail.schema import (
    LARGEST,
    Notice,
    Outcome,
)
from zerofail.statements import record_fields

METHOD = "Poisson demonstration test of a constant failure rate"
METHOD_WITH_PRIOR = f"{METHOD} with an inverse gamma prior"


def mtbf_prior_as_used(prior: LifePrior) -> tuple[InverseGammaParameters, list[Notice]]:
    return prior_as_used(prior, prior_at_shape(prior, reference_time=1), shape=1, reference_time=1)


class MtbfBench(NamedTuple):
    a: float
    b: float
    acceleration: float

    @classmethod
    def of(cls, prior: LifePrior | None, acceleration: float) -> MtbfBench:
        a, log_b = prior_at_shape(prior, reference_time=1)(1)
        return cls(a, capped_exp(log_b), acceleration)

    def risk(self, mtbf: float, time: float, failures: int) -> float:
        exposure = self.b + self.acceleration * time
        return float(special.gammaincc(self.a + (failures if time else 0), exposure / mtbf))

    def pass_probability(self, mtbf: float, time: float, failures: int) -> float:
        return float(special.pdtr(failures, self.acceleration * time / mtbf))

    def producer_risk(self, mtbf: float, time: float, failures: int) -> float:
        return float(special.pdtrc(failures, self.acceleration * time / mtbf))

    def tail(self, mtbf: float, time: float, failures: int) -> float:
        """The chance of so many failures or more."""
        return self.producer_risk(mtbf, time, failures - 1) if failures else 1

    def prior_tail(self, time: float, failures: int) -> float:
        """The same under the prior."""
        return 1 - self.assurance(time, failures - 1) if self.b and failures else 1

    def assurance(self, time: float, failures: int) -> float:
        use_time = self.acceleration * time
        if use_time < self.b:
            return float(special.betaincc(failures + 1, self.a, use_time / (self.b + use_time)))
        return float(special.betainc(self.a, failures + 1, self.b / (self.b + use_time)))

    def demonstrated(self, confidence: float, time: float, failures: int) -> float:
        quantile = max(float(special.gammaincinv(self.a + failures, confidence)), 1e-100)
        mtbf = min((self.b + self.acceleration * time) / quantile, LARGEST)
        return nudged(mtbf, lambda mtbf: meets(self.risk(mtbf, time, failures), confidence), -1)

    def time_unrounded(self, mtbf: float, confidence: float, failures: int) -> float:
        exposure = mtbf * float(special.gammaincinv(self.a + failures, confidence))
        return (exposure - self.b) / self.acceleration

    def design(
        self, mtbf: float, confidence: float, failures: int, producer: MtbfProducer | None
    ) -> tuple[float, int]:
        """The total time and the allowed failures."""
        if meets(self.risk(mtbf, 0, 0), confidence):
            return 0.0, failures

        def time_for(failures: int) -> float:
            time = checked_time(self.time_unrounded(mtbf, confidence, failures))
            return nudged(time, lambda time: meets(self.risk(mtbf, time, failures), confidence), 1)

        if producer is not None:
            failures = fewest_failures(
                lambda count: self.producer_risk(producer.mtbf, time_for(count), count),
                producer.risk,
            )
        return time_for(failures), failures


def plan_mtbf(request: MtbfPlanRequest) -> MtbfPlan:
    """Solve for whichever of MTBF, confidence and total test time was left out."""
    unknown = unknown_of(request)
    factor = factor_of(request)
    producer = request.producer
    claim = request._claim or _solve(request, MtbfBench.of(request.prior, factor))[0]
    earlier = Earlier.of(request.prior, claim, (1, 1))
    bench = MtbfBench.of(earlier.prior, factor)
    mtbf, confidence, time, failures = _solve(request, bench)
    risk = bench.risk(mtbf, time, failures)

    prior = None
    classical = None
    credit, alone = Credit(), None
    warnings = [*earlier.warnings, *acceleration_warnings(request)]
    if earlier.prior is not None:
        plain = MtbfBench.of(None, factor)
        alone = plain.risk(mtbf, time, failures) if time else 1.0
        credit = demonstration.credit(risk, alone) if time else PRIOR_SUFFICIENT
        prior, notes = mtbf_prior_as_used(earlier.prior)
        warnings += [*credit.warnings, *notes]
        with demonstration.classical_may_not_exist(warnings):
            length, allowed = plain.design(
                mtbf, confidence, failures, producer if unknown == "total_time" else None
            )
            classical = ClassicalMtbfPlan(total_time=length, allowed_failures=allowed)

    worst = failures if time else 0
    tally = Tally(worst, bench.tail(mtbf, time, worst))
    tested = alone if is_belief(earlier.prior) else None
    case = Case(request, confidence, risk, tally, "stated", warnings, risk_without_belief=tested)
    found = demonstration.judged_pass(case, worst, bench.prior_tail(time, worst))
    units, each = _shared_out(request, time)
    sentences = [
        _opening(request, mtbf, confidence, time, failures, found.outcome),
        _share_sentence(request, units, each) if units and each else "",
        credit.sentence,
    ]
    sequential = None
    if request.sequential and producer:
        rates = design.Hypotheses(
            factor / mtbf, factor / producer.mtbf, 1 - confidence, producer.risk, False
        )
        sequential = design.sequential_plan(
            rates, failures, lambda count: bench.design(mtbf, confidence, count, None)[0]
        )
        sentences.append(design.sentence(sequential, request.time_unit or "time units"))
    method = METHOD_WITH_PRIOR if prior else METHOD
    return MtbfPlan(
        **record_fields(request, method, sentences, found.warnings, outcome=found.outcome),
        **credit.fields(),
        solved_for=unknown,
        mtbf=mtbf,
        confidence=confidence,
        achieved_confidence=confidence_from(risk, confidence),
        fit=request.fit or in_fit(mtbf, request.time_unit),
        sample_size=units,
        test_time=each,
        total_time=time,
        allowed_failures=failures,
        acceleration_factor=factor,
        prior=prior,
        classical=classical,
        sequential=sequential,
        assurance=bench.assurance(time, failures) if bench.b else None,
        producer_risk=bench.producer_risk(producer.mtbf, time, failures) if producer else None,
        operating_characteristic=None
        if request.true_mtbfs is None
        else [
            MtbfPassProbability(
                mtbf=value, pass_probability=bench.pass_probability(value, time, failures)
            )
            for value in request.true_mtbfs
        ],
        verdict_request=demonstration.verdict_request(
            "/v1/verdicts/mtbf",
            request,
            ("prior", *ACCELERATION_FIELDS),
            **({"fit": request.fit} if request.fit else {"mtbf": mtbf}),
            confidence=confidence,
            **design.pass_rule(sequential, total_time=time, allowed_failures=failures),
        )
        if time
        else None,
    )


def _shared_out(request: MtbfPlanRequest, total: float) -> tuple[int | None, float | None]:
    """The units, and the time for each. Their product is never short of the total."""
    units, each = request.sample_size, request.test_time
    if not total:
        return None, None
    if each and not units:
        return smallest_count(lambda count: count * each >= total, 1, total / each), each
    if units and not each:
        return units, nudged(total / units, lambda time: units * time >= total, 1)
    return units, each


def _share_sentence(request: MtbfPlanRequest, units: int, each: float) -> str:
    length = wording.exact(each) if request.test_time else wording.up(each)
    return (
        f"That is {wording.counted(units, 'unit')} for "
        f"{wording.with_unit(length, request.time_unit)} each, with any that fail replaced."
    )


def _solve(request: MtbfPlanRequest, bench: MtbfBench) -> tuple[float, float, float, int]:
    mtbf, confidence, producer = request._claim, request.confidence, request.producer
    time, failures = request._total_time or 0, request.allowed_failures
    if mtbf and confidence:
        return mtbf, confidence, *bench.design(mtbf, confidence, failures, producer)
    if producer is not None:
        failures = fewest_failures(
            lambda count: bench.producer_risk(producer.mtbf, time, count), producer.risk
        )
    if mtbf:
        return mtbf, confidence_from(bench.risk(mtbf, time, failures)), time, failures
    assert confidence is not None
    return bench.demonstrated(confidence, time, failures), confidence, time, failures


def _opening(
    request: MtbfPlanRequest,
    mtbf: float,
    confidence: float,
    time: float,
    failures: int,
    outcome: Outcome,
) -> str:
    unit = request.time_unit
    claim = wording.exact_time(mtbf, unit) if request.mtbf else mtbf_phrase(mtbf, unit)
    length = wording.exact(time) if request._total_time else wording.up(time)
    test = (
        f"Run for {wording.with_unit(length, request.time_unit)} in total over all units"
        f"{acceleration_phrase(request)}"
    )
    return demonstration.opening(
        test if time else None,
        failures,
        fit_claim(request.fit) if request.fit else f"an MTBF of at least {claim}",
        outcome,
        demonstration.stated(confidence, request.confidence is None),
        "assuming a constant failure rate",
    )
