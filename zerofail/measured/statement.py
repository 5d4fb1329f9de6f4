"""The words of a variables verdict."""

from decimal import ROUND_CEILING, ROUND_FLOOR

from zerofail import wording
from zerofail.claims.judge import meets
from zerofail.measured.fitted import Limits
from zerofail.measured.models import OtherToleranceLimits
from zerofail.measured.sample import Sample

BY_COUNT = "That is by counting the specimens within the limits, with no distribution assumed."


def within(limits: Limits, unit: str | None) -> str:
    lower, upper = (None if each is None else wording.exact(each) for each in limits)
    return _range(lower, upper, unit)


def _range(lower: str | None, upper: str | None, unit: str | None) -> str:
    if lower and upper:
        text = f"between {lower} and {upper}"
    else:
        text = f"above {lower}" if lower else f"below {upper}"
    return f"{text} {unit}" if unit else text


def claim(share: str, limits: Limits, unit: str | None) -> str:
    return f"reliability of at least {share} for values {within(limits, unit)}"


def shown(
    sample: Sample, lower: float | None, upper: float | None
) -> tuple[str | None, str | None]:
    """Rounded outwards, to a hundredth of the spread."""
    resolution = (sample.sd or 0) / 100
    return (
        None if lower is None else wording.to_resolution(lower, resolution, ROUND_FLOOR),
        None if upper is None else wording.to_resolution(upper, resolution, ROUND_CEILING),
    )


def widest(found: list[OtherToleranceLimits]) -> Limits:
    lower = min((each.lower for each in found if each.lower is not None), default=None)
    upper = max((each.upper for each in found if each.upper is not None), default=None)
    return Limits(lower, upper)


def tolerance_phrase(sample: Sample, tolerance: Limits, share: str) -> str:
    (low, high), unit = shown(sample, *tolerance), sample.request.value_unit
    if sample.limits:
        return f"at least {share} of units lie {_range(low, high, unit)}"
    return (
        f"at least {share} of units lie {_range(low, None, unit)}; and, as a claim of its own, at "
        f"least {share} lie {_range(None, high, unit)}"
    )


def grounds(sample: Sample, reliability: float) -> str:
    limits, holding, objecting = sample.limits, list[str](), list[str]()
    for each in sample.with_a_say:
        holds = not limits or meets(each.risk(reliability, limits), sample.request.confidence)
        (holding if holds else objecting).append(each.family.title)
    if holding and objecting:
        return (
            f"It holds under the {wording.listed(holding)} but not under the "
            f"{wording.listed(objecting)}, which the values cannot rule out: if one was agreed "
            "beforehand, give it as distribution."
        )
    titles = holding or objecting
    if sample.request.distribution or sample.request.summary:
        return f"This assumes that the values follow the {titles[0]} distribution."
    if len(titles) > 1:
        return f"That is the least over the {wording.listed(titles)}."
    return f"That is under the {titles[0]}, the only distribution that the values allow."


def evidence(sample: Sample, outside: int | None) -> str:
    text = f"It rests on {wording.counted(sample.count, 'value')}"
    if (number := sample.batch_count) and number > 1:
        text += f" in {number:,} batches"
        if (worth := round(sample.effective_count)) < sample.count:
            text += f", worth about {worth:,} independent ones"
    if outside:
        text += f"; {outside:,} {'is' if outside == 1 else 'are'} outside the limits"
    return f"{text}."
