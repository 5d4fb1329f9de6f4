"""The request and the result of a verdict on a Weibull test."""

from typing import Self

from pydantic import model_validator

from zerofail.errors import InputError
from zerofail.plans.priors.life import InverseGammaParameters
from zerofail.plans.weibull.claim import KnownShapeRequest
from zerofail.verdicts.conditions import stresses_key
from zerofail.verdicts.models import LifeVerdict, LifeVerdictRequest

MOST_WINDOWS = 200


class WeibullVerdictRequest(LifeVerdictRequest, KnownShapeRequest):
    """A claim, and the test that was run to prove it."""

    @model_validator(mode="after")
    def _check_windows(self) -> Self:
        found = (row for row in self.data or [] if row.last_inspected is not None)
        if (
            len({(row.last_inspected, row.time, *stresses_key(self, row)) for row in found})
            > MOST_WINDOWS
        ):
            raise InputError(
                f"The failures lie in over {MOST_WINDOWS} different windows. "
                "Use POST /v1/fits/life with a shape.",
                "/data",
            )
        return self


class WeibullVerdict(LifeVerdict):
    """What a test demonstrated. With a shape range, each figure is the worst over the range."""

    consumer_risk_with_extension: float | None
    """Where further running would close a gap: how often a design just at the claim passes, if a
    test may be extended after each failure up to this many."""
    consumer_risk_without_extension: float | None = None
    """The same, for the shortest test that would prove the claim."""
    shape_used: float
    """The shape; with a range, the one that gives the lowest confidence."""
    prior: InverseGammaParameters | None
    """The prior at `shape_used`; null without one."""
    prior_share: float | None
    """The part of the evidence, measured as -ln(1 - confidence), that the prior supplies."""
    confidence_without_prior: float | None
    """The confidence that the data give with no prior."""
