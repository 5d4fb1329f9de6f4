"""Failure rates in FIT, which are failures in 10^9 hours."""

from zerofail import wording
from zerofail.errors import InputError
from zerofail.schema import SMALLEST

FIT_HOURS = 1e9
_HOURS = ("h", "hr", "hrs", "hour", "hours")
# Above this MTBF in hours, engineers quote a rate in FIT.
_QUOTED_IN_FIT = 1e5


def _is_in_hours(unit: str | None) -> bool:
    return (unit or "").strip().casefold() in _HOURS


def check_fit(fit: float | None, mtbf: float | None, unit: str | None) -> None:
    if fit and mtbf:
        raise InputError("Give the claim as mtbf or as fit, and not both.", "/fit")
    if fit and not _is_in_hours(unit):
        raise InputError(
            "A FIT is one failure in 10^9 hours. Give all times in hours, with a time_unit of h.",
            "/time_unit",
        )


def in_fit(mtbf: float, unit: str | None) -> float | None:
    return FIT_HOURS / mtbf if _is_in_hours(unit) and mtbf >= SMALLEST else None


def fit_claim(fit: float) -> str:
    return f"a failure rate of at most {wording.exact(fit)} FIT"


def mtbf_phrase(bound: float, unit: str | None) -> str:
    text, rate = wording.with_unit(wording.down(bound), unit), in_fit(bound, unit)
    return f"{text} ({wording.up(rate)} FIT)" if rate and bound >= _QUOTED_IN_FIT else text
