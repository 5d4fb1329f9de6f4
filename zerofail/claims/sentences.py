"""The first sentence of a verdict, which is the same on every route."""

from zerofail import wording
from zerofail.schema import Outcome
from zerofail.statements import verb_for

BY_COUNT = "by counting the units that reached that life, with no model assumed"


def life_claim(
    reliability: float, life: float, unit: str | None, subject: str = "", *, is_stated: bool = True
) -> str:
    share = wording.percent(reliability) if is_stated else wording.percent_down(reliability)
    return f"reliability{subject} of at least {share} at {wording.exact_time(life, unit)}"


def bound_opening(bound: str, outcome: Outcome, confidence: float, finding: str) -> str:
    """Where no claim was made. `outcome` is what a claim just at the bound would have."""
    level = f"at {wording.percent(confidence)} confidence"
    return {
        "demonstrated": f"The data prove {bound}, {level}.",
        "predicted": f"The model predicts {bound}, {level}.",
        "undecided": f"No bound is proved yet: {finding}.",
        "not_demonstrated": f"The data prove no bound {level}.",
    }[outcome]


def opening(claim: str, outcome: Outcome, confidence: float, finding: str) -> str:
    return (
        f"{wording.capitalised(claim)} {verb_for(outcome)} at {wording.percent(confidence)} "
        f"confidence: {finding}."
    )


def finding(outcome: Outcome, confidence: float, achieved: float, bound: str) -> str:
    """`bound` is the strongest claim that holds, such as "an MTBF of 870 h"."""
    if not achieved:
        return "nothing that can be relied on supports it"
    source = "the data give"
    if outcome == "predicted":
        source = "the model gives"
    elif outcome == "not_demonstrated" and achieved >= confidence:
        source = "a check stands against the figures, which would give"
    return (
        f"{source} {wording.confidence(achieved)} confidence, or {bound} at "
        f"{wording.percent(confidence)}"
    )
