"""A system's plan, against every other choice, and then run as written."""

from itertools import product

import numpy as np
import pytest
from pydantic import ValidationError

from tests.support.asking import ask, effects, failures, survivors
from zerofail import NoPlanError
from zerofail.parts.plan import as_passed

CLAIM = {"reliability": 0.9, "confidence": 0.9}


def run_as_written(plan, **changes):
    body = plan.verdict_request.body
    return ask(plan.verdict_request.path, **body | as_passed(body) | changes)


def test_five_parts_take_22_trials_apiece():
    plan = ask("plans/system", parts=[{"name": name} for name in "abcde"], **CLAIM)
    assert [each.sample_size for each in plan.tests] == [22] * 5
    assert run_as_written(plan).outcome == "demonstrated"


def small_case(seed):
    rng = np.random.default_rng(seed)
    parts = [
        {
            "name": name,
            "earlier_trials": int(rng.integers(6, 16)),
            "earlier_failures": int(rng.integers(2)),
        }
        | [{}, {}, {"quantity": 2, "k": 1}][rng.integers(3)]
        for name in "abc"[: 2 + seed % 2]
    ]
    claim = {"reliability": 0.75, "confidence": 0.75, "listed_parts_only": seed % 4 == 0}
    costs = rng.integers(1, 9, len(parts) + 1).tolist()
    return parts, claim, costs, 0 if seed % 2 else 8


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_no_choice_that_passes_the_verdict_is_cheaper(seed):
    parts, claim, costs, most_systems = small_case(seed)
    priced = [
        each | {"unit_cost": cost, "max_sample_size": 14}
        for each, cost in zip(parts, costs, strict=False)
    ]
    whole = {"unit_cost": 2 * costs[-1], "max_sample_size": most_systems}
    prices = [*costs[:-1], whole["unit_cost"]]
    plan = ask("plans/system", parts=priced, whole_systems=whole, **claim)
    assert "not_proven_optimal" not in effects(plan)

    def passes(counts):
        tried = [each | {"trials": count} for each, count in zip(parts, counts, strict=False)]
        found = ask("verdicts/system", parts=tried, whole_systems={"trials": counts[-1]}, **claim)
        is_wanted = found.covers_unlisted or claim["listed_parts_only"] or not most_systems
        return found.demonstrated and is_wanted

    choices = product(*[range(15)] * len(parts), range(most_systems + 1))
    cheapest = next(filter(passes, sorted(choices, key=lambda each: np.dot(each, prices))))
    assert plan.total_cost == np.dot(cheapest, prices)


@pytest.mark.parametrize("seed", range(20))
def test_a_plan_run_as_written_passes_and_with_less_does_not(seed):
    rng = np.random.default_rng(seed)
    parts = [
        {"name": "pump", "shape": 2, "duty": 0.5, "acceleration_factor": 3.3, "test_time": 200},
        {"name": "fan", "shape": 1.3, "quantity": 3, "k": int(rng.integers(1, 4))},
        {
            "name": "valve",
            "demands": 7,
            "earlier_trials": 90,
            "earlier_failures": int(rng.integers(3)),
        },
    ]
    earlier = failures(*rng.uniform(300, 600, rng.integers(3)), group="pump") + survivors(
        600, 8, group="pump"
    )
    whole = {"unit_cost": rng.uniform(5, 90), "acceleration_factor": 7} if seed % 2 else {}
    plan = ask(
        "plans/system",
        reliability=rng.uniform(0.8, 0.98),
        confidence=0.9,
        design_life=1000,
        parts=[each | {"unit_cost": rng.uniform(1, 30)} for each in parts],
        prior={"kind": "earlier_tests", "data": earlier},
        whole_systems=whole,
        listed_parts_only=seed % 4 == 1,
    )
    passed = run_as_written(plan)
    assert (plan.outcome, passed.outcome) == ("demonstrated", "demonstrated"), plan.statement
    assert passed.achieved_confidence == plan.achieved_confidence
    assert ask(plan.verdict_request.path, **plan.verdict_request.body).outcome == "undecided"
    rows = as_passed(plan.verdict_request.body)["data"]
    broken = [*rows, rows[0] | {"failed": True, "count": 1}]
    assert effects(run_as_written(plan, data=broken))["plan_failed"] == "blocks"


def test_earlier_tests_may_be_enough():
    plan = ask("plans/system", parts=[{"name": "a", "earlier_trials": 22}], **CLAIM)
    assert (plan.outcome, plan.verdict_request, plan.total_cost) == ("demonstrated", None, 0)


def test_a_claim_out_of_reach_names_the_part():
    parts = [{"name": "a"}, {"name": "seal", "max_sample_size": 21}]
    with pytest.raises(NoPlanError, match="'seal'") as raised:
        ask("plans/system", parts=parts, **CLAIM)
    assert raised.value.pointer == "/parts/1/max_sample_size"


@pytest.mark.parametrize(
    ("earlier", "fields", "units"),
    [((646, 1433), {}, 36), ((500, 600), {"test_time": 5000}, 50)],
)
def test_a_plan_counts_where_that_is_cheaper_or_the_shape_would_be_rejected(earlier, fields, units):
    prior = {"kind": "earlier_tests", "data": failures(*earlier, group="a")}
    part = {"name": "a", "shape": 2} | fields
    plan = ask("plans/system", parts=[part], prior=prior, design_life=1000, **CLAIM)
    assert (plan.outcome, plan.tests[0].sample_size) == ("demonstrated", units)


def test_a_confidence_too_small_to_compute_with_is_refused():
    with pytest.raises(ValidationError, match="confidence"):
        ask("plans/system", parts=[{"name": "a"}], reliability=0.9, confidence=5e-324)
