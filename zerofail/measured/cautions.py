"""The warnings of a variables verdict."""

from dataclasses import replace

from zerofail import wording
from zerofail.claims import agreement
from zerofail.claims.agreement import Standing
from zerofail.claims.judge import REFUTING_TAIL, meets
from zerofail.measured.evidence import Counted
from zerofail.measured.fitted import Limits
from zerofail.measured.sample import Sample
from zerofail.schema import Notice

# A convention, for a note only.
_FEW_BATCHES = 5


def on_the_model(sample: Sample) -> list[Notice]:
    stated = sample.request.distribution
    if not sample.fits:
        detail = (
            f"{'One value shows' if sample.count == 1 else 'Values that are all equal show'} no "
            "spread, so no distribution can be fitted. Measure more specimens, or with a finer "
            "gauge."
        )
        return [Notice(code="parameter_undetermined", detail=detail)]
    if sample.request.summary:
        detail = "A summary cannot show whether the values are normal."
        if stated:
            return [Notice(code="distribution_unchecked", detail=detail, effect="note")]
        detail += " Send the values; or if the normal was agreed, give it as distribution."
        return [Notice(code="distribution_unchecked", detail=detail)]
    if not sample.is_rejected:
        return []
    rejected = "every distribution that could carry a claim"
    if stated:
        rejected = f"the {sample.carriers[0].family.title}"
    remedy = "look for an outlier, or for batches that differ"
    if sample.allowed:
        allowed = wording.listed([each.family.title for each in sample.allowed])
        remedy += f", before turning to the {allowed}"
    elif sample.objectors:
        remedy += (
            "; or if they crowd against a known floor or ceiling, send their distances from it; "
            "or measure enough to prove the claim by counting"
        )
    elif not sample.limits:
        remedy += "; or give a limit, which counting alone may prove"
    return [Notice(code="poor_fit", detail=f"The values reject {rejected}: {remedy}.")]


def on_rounding(sample: Sample, reliability: float, limits: Limits | None) -> list[Notice]:
    if not sample.is_coarse:
        return []
    detail = (
        f"The values are rounded to steps of {wording.about(sample.step)}, more than their spread."
    )
    if limits:
        inset = limits.inset(sample.step / 2)
        risk = max(each.risk(reliability, inset) for each in sample.with_a_say)
        if meets(risk, sample.request.confidence):
            return [Notice(code="values_look_rounded", detail=detail, effect="note")]
    detail += " Half a step could change the answer, so measure with a finer gauge."
    return [Notice(code="values_look_rounded", detail=detail)]


def on_the_order(sample: Sample) -> list[Notice]:
    if not sample.drifts:
        return []
    detail = (
        "Successive values are too alike for independent specimens. Look for drift in the process "
        "or the gauge, or give the batches."
    )
    return [Notice(code="values_drift", detail=detail)]


def has_failed_early(sample: Sample, reliability: float) -> bool:
    """Whether the count would refute the claim even if all the plan's remaining specimens
    passed."""
    assert sample.request.plan is not None
    size = sample.request.plan.sample_size
    excess = replace(Counted.of(sample, reliability), count=size, effective_count=size).excess()
    return excess is not None and excess.tail < REFUTING_TAIL


def on_batches(sample: Sample) -> list[Notice]:
    number = sample.batch_count
    if number == 1:
        detail = "All values come from one batch, so they say nothing of how batches differ."
    elif number and number < _FEW_BATCHES and sample.effective_count < sample.count / 2:
        detail = (
            f"With only {number} batches, the doubt about how batches differ widens the limits. "
            "More batches would help more than more specimens."
        )
    else:
        return []
    return [Notice(code="few_batches", detail=detail)]


def standing_of(sample: Sample, reliability: float) -> Standing:
    """Here the verdict itself is the pass rule, so a finished plan has no stage of its own."""
    plan = sample.request.plan
    if plan is None:
        return Standing()
    if sample.count < plan.sample_size and has_failed_early(sample, reliability):
        detail = "Too many values are outside the limits for the agreed plan to pass."
        return Standing("rejected", [Notice(code="plan_failed", detail=detail)])
    if sample.count < plan.sample_size:
        return agreement.unfinished(f"{plan.sample_size - sample.count:,} more")
    if sample.count > plan.sample_size:
        detail = (
            f"The plan has {plan.sample_size:,} specimens, but the order of testing is not known, "
            f"so all {sample.count:,} were judged. Send the values in that order."
        )
        return Standing(None, [Notice(code="values_after_plan", detail=detail, effect="weakens")])
    if not (more := len(sample.later)):
        return Standing()
    detail = (
        f"The plan ended after {plan.sample_size:,} values, so the figures leave out "
        f"{more:,} later ones."
    )
    note = Notice(code="values_after_plan", detail=detail)
    outside = sample.limits.excludes(sample.later) if sample.limits else 0
    counted = Counted.of(sample, reliability)
    whole = replace(
        counted,
        count=counted.count + more,
        effective_count=counted.effective_count * (1 + more / counted.count),
        outside=(counted.outside or 0) + outside,
    )
    return Standing(None, [note, *agreement.passed(outside).warnings], whole=whole)
