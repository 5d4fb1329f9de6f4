"""How many specimens to measure, so that a claim is proved and a good design passes."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from zerofail import wording
from zerofail.claims.judge import Case, judge
from zerofail.errors import NoPlanError
from zerofail.lifemodels.laws import SMALLEST_EXTREME
from zerofail.measured import normal, statement, weibull
from zerofail.measured.evidence import Counted
from zerofail.measured.families import FAMILIES
from zerofail.measured.fitted import Limits
from zerofail.measured.models import MOST_VALUES, VariablesPlan, VariablesPlanRequest
from zerofail.plans.ageing import AGEING_FIELDS, Ageing
from zerofail.plans.attribute import AttributePlanRequest, ClassicalAttributePlan, plan_attribute
from zerofail.plans.demonstration import PassProbability, verdict_request
from zerofail.plans.solving import smallest_count
from zerofail.schema import Notice
from zerofail.statements import record_fields, verb_for

METHOD = "Variables demonstration test by exact tolerance limits"
# The default points of the operating characteristic, as parts of the failures that the claim
# allows.
_PARTS = (2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.001)
_TYPICAL_VALUES = 100


class Rule(NamedTuple):
    k: float | None
    pass_probability: Callable[[float], float]
    """From a true reliability."""


def rule_of(request: VariablesPlanRequest, size: int) -> Rule:
    reliability, confidence, sides = request.reliability, request.confidence, request.side_count
    family = FAMILIES[request.distribution]
    if family.law is not SMALLEST_EXTREME:
        k = normal.factor(size, reliability, confidence, sides)
        return Rule(k, lambda truth: normal.pass_probability(size, k, truth, sides))
    # A conditional limit's power depends a little on the sample's pattern, so take a typical one.
    count = min(size, _TYPICAL_VALUES)
    logs = SMALLEST_EXTREME.quantile((np.arange(count) + 0.5) / count)
    location, scale = weibull.fit(logs)
    given = weibull.Conditional.of((logs - location) / scale, size)
    if _side(request) * family.sign < 0:
        limits = Limits(given.lower_limit(reliability, confidence), None)
    else:
        limits = Limits(None, given.upper_limit(reliability, confidence))
    return Rule(None, lambda truth: given.risk(truth, *limits))


def _side(request: VariablesPlanRequest) -> int:
    """-1 for a lower limit, and 1 for an upper one. With neither, it is that of the long tail."""
    if request.lower_limit is None and request.upper_limit is None:
        return -FAMILIES[request.distribution].sign
    return -1 if request.upper_limit is None else 1


def plan_variables(request: VariablesPlanRequest) -> VariablesPlan:
    """Plan a test that measures each specimen, and so needs fewer than one that counts failures."""
    rule_at, producer = cache(partial(rule_of, request)), request.producer
    size = request.sample_size or _size_for(request, rule_at)
    ageing = Ageing.of(request)
    rule, warnings = rule_at(size), list(ageing.warnings)
    producer_risk = 1 - rule.pass_probability(producer.reliability) if producer else None
    if producer and producer_risk and producer_risk > producer.risk:
        detail = (
            "This sample is too small for producer.risk. Leave out sample_size to solve for it."
        )
        warnings.append(Notice(code="low_assurance", detail=detail))
    counted = Counted(request.reliability, size, size, None)
    found = judge(
        Case(request, request.confidence, 1 - request.confidence, counted, "stated", warnings)
    )
    attribute = _attribute_plan(request)
    truths = request.true_reliabilities or [
        request.reliability**part for part in _PARTS if request.reliability**part < 1
    ]
    said = [
        f"Measure {size:,} specimens: if {_condition(request, rule.k)}, {_claim(request)}"
        f"{ageing.when} {verb_for(found.outcome)} at {wording.percent(request.confidence)} "
        "confidence, assuming "
        f"that the values follow the {FAMILIES[request.distribution].title} distribution.",
        ageing.instruction,
        _fairness(request, rule, producer_risk),
        f"A pass/fail test would need {attribute.sample_size:,}." if attribute else "",
    ]
    return VariablesPlan(
        **record_fields(request, METHOD, said, found.warnings, outcome=found.outcome),
        reliability=request.reliability,
        confidence=request.confidence,
        sides=request.side_count,
        distribution=request.distribution,
        sample_size=size,
        k=rule.k,
        producer_risk=producer_risk,
        operating_characteristic=[
            PassProbability(reliability=each, pass_probability=rule.pass_probability(each))
            for each in truths
        ],
        attribute=attribute,
        ageing=ageing.result,
        verdict_request=verdict_request(
            "/v1/verdicts/variables",
            request,
            (
                "reliability",
                "confidence",
                "lower_limit",
                "upper_limit",
                "value_unit",
                *AGEING_FIELDS,
            ),
            **ageing.agreed,
            distribution=request.distribution,
            plan={"sample_size": size},
        ),
    )


def _size_for(request: VariablesPlanRequest, rule_at: Callable[[int], Rule]) -> int:
    producer = request.producer
    assert producer is not None

    def is_enough(size: int) -> bool:
        return (
            size > MOST_VALUES
            or 1 - rule_at(size).pass_probability(producer.reliability) <= producer.risk
        )

    size = smallest_count(is_enough, minimum=2)
    if size > MOST_VALUES:
        raise NoPlanError(
            f"That would need over {MOST_VALUES:,} specimens. Raise producer.risk, or set the "
            "producer's reliability further above the claim.",
            "/producer",
        )
    return size


def _attribute_plan(request: VariablesPlanRequest) -> ClassicalAttributePlan | None:
    claim = request.model_dump(include={"reliability", "confidence", "producer"})
    with suppress(NoPlanError):
        plan = plan_attribute(AttributePlanRequest(**claim))
        return ClassicalAttributePlan(
            sample_size=plan.sample_size, allowed_failures=plan.allowed_failures
        )
    return None


def _claim(request: VariablesPlanRequest) -> str:
    share = wording.percent(request.reliability)
    limits = Limits(request.lower_limit, request.upper_limit)
    if limits == (None, None):
        return f"reliability of at least {share}"
    return statement.claim(share, limits, request.value_unit)


def _condition(request: VariablesPlanRequest, k: float | None) -> str:
    if k is None:
        side = "lower" if _side(request) < 0 else "upper"
        return f"their {side} tolerance limit meets the specification"
    mean = "the mean of their logarithms" if request.distribution == "lognormal" else "their mean"
    limit = "each limit" if request.side_count == 2 else "the limit"
    return f"{mean} lies at least {wording.up(k)} standard deviations inside {limit}"


def _fairness(request: VariablesPlanRequest, rule: Rule, risk: float | None) -> str:
    if not request.producer or risk is None:
        return ""
    truth = request.producer.reliability
    text = (
        f"A design with reliability of {wording.percent(truth)} fails with probability "
        f"{'about ' if rule.k is None else ''}{wording.percent_up(risk)}"
    )
    return f"{text} if it is centred between the limits." if request.side_count == 2 else f"{text}."
