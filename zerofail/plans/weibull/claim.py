"""A claim about a Weibull life of known shape, as plans and verdicts both state it."""

import math
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from zerofail import wording
from zerofail.claims.judge import ALMOST_ONE
from zerofail.claims.sentences import life_claim
from zerofail.errors import InputError, NoPlanError
from zerofail.plans.acceleration import AcceleratedRequest
from zerofail.plans.logarithms import capped_exp
from zerofail.plans.priors.life import Form, InverseGammaPrior, LifePrior, log_theta
from zerofail.schema import Shape


class KnownShapeRequest(AcceleratedRequest):
    shape: Shape | None = None
    """The Weibull shape (beta): below 1 for early failures, 1 for random ones, above 1 for
    wear-out. Give this or `shape_range`."""
    shape_range: Annotated[list[Shape], Field(min_length=2, max_length=2)] | None = None
    """The lowest and highest plausible shape. The answer holds for every shape between."""
    prior: LifePrior | None = None
    """Earlier evidence to take credit for. Left out, the answer is the classical one."""

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        if (self.shape is None) == (self.shape_range is None):
            raise InputError("Give exactly one of shape and shape_range.", "/shape")
        if self.shape_range and self.shape_range[0] > self.shape_range[1]:
            raise InputError("Give the lower shape first.", "/shape_range")
        if self.shape_range and isinstance(self.prior, InverseGammaPrior):
            raise InputError(
                "An inverse_gamma prior is on scale^shape, so it cannot span a shape_range. "
                "Give one shape, or an earlier_tests or quantiles prior.",
                "/prior",
            )
        return self


def shapes_of(request: KnownShapeRequest) -> tuple[float, float]:
    if request.shape is not None:
        return request.shape, request.shape
    assert request.shape_range is not None
    return request.shape_range[0], request.shape_range[1]


class Claim(NamedTuple):
    form: Form
    value: float
    reference_time: float
    """The design life, where there is one."""

    def log_theta(self, shape: float) -> float:
        return log_theta(self.form, self.value, shape, self.reference_time)

    def phrase(self, time_unit: str | None, solved: bool) -> str:
        if self.form == "reliability":
            return life_claim(self.value, self.reference_time, time_unit, is_stated=not solved)
        name = "a mean life" if self.form == "mean_life" else "a Weibull scale"
        value = wording.down(self.value) if solved else wording.exact(self.value)
        return f"{name} of at least {wording.with_unit(value, time_unit)}"


def value_of(form: Form, theta_log: float, shape: float, reference_time: float) -> float:
    """The inverse of `log_theta`. A reliability is rounded down."""
    if form == "reliability":
        hazard = capped_exp(-theta_log)
        reliability = min(math.exp(-hazard), ALMOST_ONE)
        if reliability > 0 and -math.log(reliability) < hazard:
            return math.nextafter(reliability, 0)
        return reliability
    log_life = theta_log / shape + math.log(reference_time)
    log_life += math.lgamma(1 + 1 / shape) if form == "mean_life" else 0
    if log_life > 700:
        raise NoPlanError(
            f"At shape {shape:g} the claim implies a {form} beyond 1e300. Check the shape.",
            "/shape",
        )
    return math.exp(log_life)
