"""The plan that proves a system at least cost."""

import math
from typing import Any, NamedTuple

from zerofail import wording
from zerofail.claims.conclusion import Conclusion
from zerofail.claims.judge import meets
from zerofail.errors import NoPlanError
from zerofail.parts import bound
from zerofail.parts.evidence import System
from zerofail.parts.models import (
    MOST_UNITS,
    Part,
    PartTest,
    PlannedPart,
    SystemPlan,
    SystemPlanRequest,
    SystemVerdictRequest,
    Tested,
)
from zerofail.parts.search import Found, Option, Search
from zerofail.parts.verdict import METHOD, claim_phrase, grounds, judged
from zerofail.plans import demonstration
from zerofail.plans.acceleration import factor_of
from zerofail.plans.logarithms import capped_exp
from zerofail.plans.solving import checked_time, smallest_count
from zerofail.schema import Notice, input_warnings_of, with_input_warnings
from zerofail.statements import record_fields

_CARRIED = ("reliability", "confidence", "design_life", "prior", "listed_parts_only")
_MOST_LISTED = 8


class _Candidate(NamedTuple):
    cost: float
    tests: list[PartTest]
    agreed: dict[str, Any]
    passed: System
    """Once every test has passed."""
    conclusion: Conclusion


def plan_system(request: SystemPlanRequest) -> SystemPlan:
    """Find the cheapest failure-free tests of a system's parts that prove the system."""
    known = System.of(_judged_as(request, _agreed(request, [])))
    found, warnings = _cheapest_each_way(request, known)
    cost, tests, agreed, passed, conclusion = min(
        (_candidate(request, each) for each in found),
        key=lambda each: (each.conclusion.outcome == "not_demonstrated", each.cost),
    )
    needed = [each for each in tests if each.sample_size]
    opening = demonstration.opening(
        _test_phrase(request, needed) if needed else None,
        0,
        claim_phrase(request, request.reliability),
        conclusion.outcome,
        wording.percent(request.confidence),
    )
    cost_sentence = f"That costs {wording.brief(round(cost, 9))} in all." if needed else ""
    said = [opening, cost_sentence, grounds(passed, conclusion)]
    if passed.covers_unlisted and not (known.covers_unlisted or request.listed_parts_only):
        said.append(
            "If only the listed parts can fail, set listed_parts_only, which may cost less."
        )
    if not needed:
        warnings += demonstration.PRIOR_SUFFICIENT.warnings
    return SystemPlan(
        **record_fields(
            request, METHOD, said, conclusion.warnings + warnings, outcome=conclusion.outcome
        ),
        reliability=request.reliability,
        confidence=request.confidence,
        achieved_confidence=conclusion.achieved,
        tests=tests,
        total_cost=cost,
        verdict_request=demonstration.verdict_request(
            "/v1/verdicts/system", request, _CARRIED, **agreed
        )
        if needed
        else None,
    )


def _candidate(request: SystemPlanRequest, found: Found) -> _Candidate:
    tests = [
        PartTest(
            name=part.name,
            sample_size=count,
            test_time=_test_time(request, part),
            cost=count * part.unit_cost,
        )
        for part, count in zip(request.parts, found.units, strict=True)
    ]
    if (whole := request.whole_systems).unit_cost:
        time = request.design_life and checked_time(request.design_life / factor_of(whole))
        cost = found.systems * whole.unit_cost
        tests.append(
            PartTest(name=whole.name, sample_size=found.systems, test_time=time, cost=cost)
        )
    agreed = _agreed(request, [each for each in tests if each.sample_size])
    passed = System.of(_judged_as(request, as_passed(agreed)))
    return _Candidate(
        found.cost, tests, agreed, passed, judged(passed, request.reliability).conclusion
    )


def _test_time(request: SystemPlanRequest, part: PlannedPart) -> float | None:
    if not (part.shape and request.design_life):
        return None
    return part.test_time or checked_time(request.design_life * part.duty / factor_of(part))


def _agreed(request: SystemPlanRequest, tests: list[PartTest]) -> dict[str, Any]:
    """The verdict's `parts` and `whole_systems`, each with its plan."""
    plans = {
        each.name: {
            "plan": each.model_dump(include={"sample_size", "test_time"}, exclude_none=True)
        }
        for each in tests
    }

    def carried(subject: Tested, model: type[Tested]) -> dict[str, Any]:
        sent = subject.model_dump(
            mode="json", include=set(model.model_fields), exclude_defaults=True
        )
        return sent | plans.get(subject.name, {})

    whole = carried(request.whole_systems, Tested)
    parts = [carried(each, Part) for each in request.parts]
    return {"parts": parts} | ({"whole_systems": whole} if whole else {})


def as_passed(agreed: dict[str, Any]) -> dict[str, Any]:
    """With every test run as planned, and no failure."""
    rows = []

    def run(subject: dict[str, Any]) -> dict[str, Any]:
        plan = subject.get("plan", {"sample_size": 0})
        if "test_time" not in plan:
            return subject | {"trials": plan["sample_size"]}
        group = subject.get("name", "system")
        rows.append(
            {
                "group": group,
                "time": plan["test_time"],
                "failed": False,
                "count": plan["sample_size"],
            }
        )
        return subject

    parts, whole = list(map(run, agreed["parts"])), run(agreed.get("whole_systems", {}))
    return agreed | {"parts": parts, "whole_systems": whole, "data": rows or None}


def _judged_as(request: SystemPlanRequest, fields: dict[str, Any]) -> SystemVerdictRequest:
    carried = {name: getattr(request, name) for name in (*_CARRIED, "time_unit")}
    return with_input_warnings(
        SystemVerdictRequest(**carried, **fields), input_warnings_of(request)
    )


def _cheapest_each_way(
    request: SystemPlanRequest, known: System
) -> tuple[list[Found], list[Notice]]:
    """A verdict passes by the stated shapes, or by counting each part, or whole systems."""
    whole = request.whole_systems
    most_systems = _most(whole.max_sample_size) if whole.unit_cost else 0
    is_covering = known.covers_unlisted or bool(most_systems and not request.listed_parts_only)
    says = {each.part.name: each for each in known.with_a_say(is_covering)}
    pairs = [(part, says[part.name]) for part in request.parts if part.name in says]
    ways = [[_option(request, part, own.lesser or own.block) for part, own in pairs]]
    if any(part.shape and own.block.failures for part, own in pairs):  # Else counting never wins.
        ways.append([_option(request, part, own.counted) for part, own in pairs])
    rest = [Option(known.rest, per_unit=1, per_system=1, cost=1, most=0)] if is_covering else []
    claim, plans, notes = (request.reliability, request.confidence), [], []
    for options in ways:
        search = Search(options + rest, whole.unit_cost or 1, most_systems, *claim)
        found, is_finished = search.cheapest()
        # With no test of any part, the verdict would be a plain count of whole systems.
        if found and (
            not is_covering or any(found.units) or any(each.own.units for each in known.parts)
        ):
            units = dict(zip(says, found.units, strict=False))
            plans.append(found._replace(units=[units.get(each.name, 0) for each in request.parts]))
        if not is_finished:
            detail = "The search was cut short, so a somewhat cheaper plan may exist."
            notes.append(Notice(code="not_proven_optimal", detail=detail))
    if (counted := _by_count(request, known, most_systems)) is not None:
        plans.append(Found([0] * len(request.parts), counted, counted * (whole.unit_cost or 0)))
    if not plans:
        raise _out_of_reach(request, ways[0] + rest, most_systems)
    return plans, notes


def _most(given: int | None) -> int:
    return MOST_UNITS if given is None else min(given, MOST_UNITS)


def _option(request: SystemPlanRequest, part: PlannedPart, block: bound.Block) -> Option:
    per_unit = 1 / part.demands
    if part.shape and request.design_life and (time := _test_time(request, part)):
        ratio = time * factor_of(part) / (request.design_life * part.duty)
        per_unit = min(max(capped_exp(part.shape * math.log(ratio)), 1e-100), 1e100)
        if block.demands:  # It is counted, so a unit is one mission or none.
            per_unit = 1 if ratio >= 1 - 1e-12 else 1e-100
    per_system = 0 if part._is_redundant else part.quantity
    return Option(block, per_unit, per_system, part.unit_cost, _most(part.max_sample_size))


def _by_count(request: SystemPlanRequest, known: System, most: int) -> int | None:
    """The whole systems that prove the claim by themselves."""
    runs = Option(known.count, 0, 1, 0, 0)

    def is_enough(systems: int) -> bool:
        risk = bound.risks([runs.after(0, systems)], -math.log(request.reliability))[0]
        return meets(risk, request.confidence)

    return smallest_count(is_enough, minimum=0) if is_enough(most) else None


def _out_of_reach(request: SystemPlanRequest, options: list[Option], systems: int) -> NoPlanError:
    blocks = [each.after(each.most, systems) for each in options]
    own = [each.bound(request.confidence) for each in blocks]
    name = blocks[own.index(max(own))].name
    best = wording.percent_down(bound.reliability_bound(blocks, request.confidence))
    lead = f"The most tests that are allowed would prove about {best}, and"
    if name == request.whole_systems.name:
        return NoPlanError(
            f"{lead} the runs of whole systems limit that. Give whole_systems a unit_cost and a "
            "larger max_sample_size; or, if only the listed parts can fail, set listed_parts_only.",
            "/whole_systems",
        )
    index, part = next(pair for pair in enumerate(request.parts) if pair[1].name == name)
    longer = ", or its test_time" if part.shape else ""
    return NoPlanError(
        f"{lead} the limiting part is '{name}'. Raise its max_sample_size{longer}.",
        f"/parts/{index}/max_sample_size",
    )


def _test_phrase(request: SystemPlanRequest, tests: list[PartTest]) -> str:
    def phrase(test: PartTest) -> str:
        is_whole = test.name == request.whole_systems.name
        noun = "whole system" if is_whole else "unit" if test.test_time else "trial"
        text = wording.counted(test.sample_size, noun) + ("" if is_whole else f" of '{test.name}'")
        if test.test_time:
            text += f" for {wording.with_unit(wording.up(test.test_time), request.time_unit)} each"
        return text

    if len(tests) > _MOST_LISTED:
        return f"Run the {len(tests):,} tests that are listed"
    return f"Run {wording.listed(list(map(phrase, tests)), _MOST_LISTED)}"
