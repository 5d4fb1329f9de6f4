"""A reference value beside ours, as a row of the validation table."""

from typing import NamedTuple


class Check(NamedTuple):
    source: str
    case: str
    reference: str
    ours: str
    agrees: bool


def compare(source, case, reference, ours, decimals=0, tolerances=None):
    """By default, figures agree to half a unit in the reference's last place."""
    reference, ours = (
        [each] if isinstance(each, int | float) else each for each in (reference, ours)
    )
    tolerances = tolerances or [0.5 * 10**-decimals] * len(ours)
    agrees = all(abs(a - b) <= most for a, b, most in zip(reference, ours, tolerances, strict=True))
    texts = (", ".join(f"{value:.{decimals}f}" for value in each) for each in (reference, ours))
    return Check(source, case, *texts, agrees)
