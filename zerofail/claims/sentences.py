"""Phrases that plans and verdicts share."""

from zerofail import wording

BY_COUNT = "by counting the units that reached that life, with no model assumed"


def life_claim(
    reliability: float, life: float, unit: str | None, subject: str = "", *, is_stated: bool = True
) -> str:
    share = wording.percent(reliability) if is_stated else wording.percent_down(reliability)
    return f"reliability{subject} of at least {share} at {wording.exact_time(life, unit)}"
