"""What tests of a system's parts, and of whole systems, demonstrated."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from zerofail import wording
from zerofail.claims import sentences
from zerofail.claims.conclusion import Conclusion
from zerofail.claims.judge import Case, meets
from zerofail.claims.search import RELIABILITY, verdict_or_bound
from zerofail.claims.surplus import SURPLUS, as_surplus
from zerofail.errors import InputError
from zerofail.lifedata.rows import dropped_row_warnings, rows_of, unused_field_warnings
from zerofail.parts import bound
from zerofail.parts.bound import Block
from zerofail.parts.evidence import System, SystemEvidence
from zerofail.parts.models import PartEvidence, SystemClaim, SystemVerdict, SystemVerdictRequest
from zerofail.parts.own_tests import standing_of
from zerofail.plans.acceleration import acceleration_warnings
from zerofail.plans.priors.earlier_tests import apart_from_prior
from zerofail.schema import Notice
from zerofail.statements import record_fields

METHOD = "System bound from its parts' tests, with one unseen failure where it does most harm"
# Parts whose risks agree so closely limit the system equally.
_TIE = 1e-6


class Judged(NamedTuple):
    conclusion: Conclusion
    blocks: list[Block]
    is_lesser: bool
    """Only a part of the survivors' running is credited."""


def judge_system(request: SystemVerdictRequest) -> SystemVerdict:
    """Say what tests of a system's parts, and any runs of whole systems, prove of the system."""
    request = apart_from_prior(request, rows_of(request), request.prior, 1)
    system = System.of(request)
    if not (system.parts or system.whole.units or request.whole_systems.plan):
        raise InputError(
            "List the parts with their tests, or give runs of whole systems.", "/parts"
        )
    return verdict_or_bound(request.reliability, partial(_verdict, system), RELIABILITY)


def judged(system: System, reliability: float) -> Judged:
    request, allowed = system.request, -math.log(reliability)
    parts, evidence = system.with_a_say(system.covers_unlisted), SystemEvidence(system, reliability)
    blocks = system.blocks([each.block for each in parts])
    objections = [found for each in parts for found in each.objections]
    lesser = [block for each in parts if (block := each.lesser)]
    is_lesser = (
        bool(objections)
        and len(lesser) == len(parts)
        and not meets(evidence.count_risk() or 1, request.confidence)
        and meets(bound.risks(system.blocks(lesser), allowed).max(), request.confidence)
    )
    if is_lesser:
        blocks, objections = system.blocks(lesser), list(map(as_surplus, objections))
    case = Case(
        request,
        request.confidence,
        float(bound.risks(blocks, allowed).max()),
        evidence,
        "stated",
        [*objections, *_untested(blocks), *system.warnings, *_input_findings(system)],
        "shape_sensitive",
        standing_of([*(each.own for each in system.parts), system.whole]),
        request.reliability is not None,
    )
    conclusion = Conclusion(case, reliability, partial(bound.reliability_bound, blocks))
    return Judged(conclusion, blocks, is_lesser)


def _untested(blocks: Sequence[Block]) -> list[Notice]:
    if not (names := [each.name for each in blocks if not (each.missions or each.failures)]):
        return []
    detail = (
        f"There is no evidence on {wording.quoted(names)} by itself. Test it, unless whole systems "
        "prove the claim alone."
    )
    return [Notice(code="part_untested", detail=detail)]


def _input_findings(system: System) -> list[Notice]:
    request, found = system.request, dropped_row_warnings(rows_of(system.request))
    for own in (*(each.own for each in system.parts), system.whole):
        rows = [rows_of(request)[index] for index in own.progress.rows.sources]
        found += [
            each.model_copy(update={"detail": f"For '{own.subject.name}': {each.detail}"})
            for each in acceleration_warnings(own.subject)
            + unused_field_warnings(rows, "covariates")
        ]
    if system.parts and (strange := system.strange_causes):
        detail = (
            f"No part is called {wording.quoted(strange)}, so that counts as an unlisted cause."
        )
        found.append(Notice(code="unlisted_failure", detail=detail))
    if request.listed_parts_only and system.covers_unlisted:
        detail = (
            "A whole system failed by something that no listed part in series explains, so the "
            "claim was judged as if other things can fail."
        )
        found.append(Notice(code="unlisted_failure", detail=detail))
    return found


def claim_phrase(request: SystemClaim, reliability: float, is_stated: bool = True) -> str:
    if request.design_life:
        life, unit = request.design_life, request.time_unit
        return f"system {sentences.life_claim(reliability, life, unit, is_stated=is_stated)}"
    share = wording.percent(reliability) if is_stated else wording.percent_down(reliability)
    return f"system reliability of at least {share}"


def _verdict(system: System, reliability: float) -> SystemVerdict:
    request, (found, blocks, is_lesser) = system.request, judged(system, reliability)
    # At the bound, since far from it every part's risk is 0 or 1.
    at_bound = bound.risks(blocks, -math.log(found.bound or reliability) or 1e-16)
    limiting = [
        blocks[index].name for index in np.flatnonzero(at_bound >= at_bound.max() * (1 - _TIE))
    ]
    said = [found.opening(claim_phrase(request, reliability, found.case.is_stated))]
    if is_count_of_systems(system, found):
        limiting = [system.count.name]
    if found.outcome != "undecided":
        said += [_limit_sentence(system, limiting, len(blocks)), SURPLUS if is_lesser else ""]
    said += [grounds(system, found), _remedy(system, found)]
    return SystemVerdict(
        **record_fields(request, METHOD, said, found.warnings, outcome=found.outcome),
        **found.fields(),
        reliability=request.reliability,
        confidence=request.confidence,
        demonstrated_reliability=found.bound,
        design_life=request.design_life,
        covers_unlisted=system.covers_unlisted or is_count_of_systems(system, found),
        parts=_parts(system, {each.name: each for each in blocks}, limiting),
    )


def _limit_sentence(system: System, names: list[str], count: int) -> str:
    if system.count.name in names:
        lasted, lost = system.count.missions, system.count.failures
        return (
            f"It is limited by the runs of whole systems, of which {wording.about(lasted)} passed "
            f"and {wording.about(lost) if lost else 'none'} failed."
        )
    if len(names) == 1:
        return f"The limiting part is '{names[0]}'."
    return f"{'All the parts' if len(names) == count else wording.quoted(names)} limit it equally."


def is_count_of_systems(system: System, found: Conclusion) -> bool:
    if system.covers_unlisted and not any(each.own.units for each in system.parts):
        return True
    alone = bound.reliability_bound([system.count], found.case.confidence)
    return found.is_by_count and bool(alone) and alone >= found.curve(found.case.confidence)


def grounds(system: System, found: Conclusion) -> str:
    """What is assumed, and what is not covered."""
    if is_count_of_systems(system, found):
        return "That is by counting whole systems."
    parts = [each.part for each in system.with_a_say(system.covers_unlisted)]
    assumed = ["that parts fail independently"]
    if any(each._is_redundant for each in parts):
        assumed = ["that all parts and spare copies fail independently"]
    if any(each.shape for each in parts) and not found.is_by_count:
        assumed.append("that lives have the stated Weibull shapes")
    assumptions = f"This assumes {wording.listed(assumed)}."
    if not system.covers_unlisted:
        return f"{assumptions} Nothing that is not listed is covered, such as the interfaces."
    return f"{assumptions} The runs of whole systems cover whatever is not listed."


def _remedy(system: System, found: Conclusion) -> str:
    if found.is_met or not (found.case.is_stated and system.covers_unlisted and system.parts):
        return ""
    risk = bound.risks([each.block for each in system.parts], -math.log(found.claim)).max()
    if system.rest.failures or not meets(risk, found.case.confidence):
        return ""
    return (
        "The listed parts alone would meet the claim: if it was agreed that nothing else can "
        "fail, set listed_parts_only."
    )


def _parts(system: System, blocks: dict[str, Block], limiting: list[str]) -> list[PartEvidence]:
    def evidence(name: str, units: int, failures: float) -> PartEvidence:
        block = blocks.get(name)
        return PartEvidence(
            name=name,
            units=units,
            failures=math.ceil(failures),
            demonstrated_reliability=math.exp(-block.bound(system.request.confidence))
            * bool(block.missions)
            if block
            else None,
            is_limiting=name in limiting,
        )

    found = [evidence(each.part.name, each.own.units, each.block.failures) for each in system.parts]
    if whole := blocks.get(system.count.name):
        found.append(evidence(whole.name, system.whole.units, whole.failures))
    return found
