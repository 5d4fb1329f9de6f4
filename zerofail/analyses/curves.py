"""Reliability curves, as a job returns them."""

from collections.abc import Sequence

import numpy as np

from zerofail import wording
from zerofail.analyses.estimates import interval_phrase
from zerofail.analyses.models import Estimate
from zerofail.lifemodels.predict import setting_phrase
from zerofail.schema import Output

_MOST_QUOTED = 3


class CurvePoint(Output):
    """Reliability at one time."""

    time: float
    """The time."""
    reliability: Estimate
    """The fraction of units that survive it."""


class BLife(Output):
    """The time by which a fraction of units has failed."""

    fraction: float
    """The fraction failed."""
    time: Estimate
    """The time by which it has."""


class Curve(Output):
    """Reliability against time."""

    covariates: dict[str, float]
    """The covariates at which it holds."""
    points: Sequence[CurvePoint]
    """Its points."""
    b_lives: list[BLife]
    """Its B-lives."""


def reliability_phrase(curve: Curve, point: CurvePoint, level: float, unit: str | None) -> str:
    return (
        f"at {wording.with_unit(wording.brief(point.time), unit)}"
        f"{setting_phrase(curve.covariates)} "
        f"is {interval_phrase(point.reliability, wording.RELIABILITY, level)}"
    )


def headline_point(curve: Curve, reach: float = np.inf) -> CurvePoint:
    """The point that a statement quotes: the latest, within reach of the data, at which most
    units still work."""
    points = sorted(curve.points, key=lambda point: point.time)
    points = [point for point in points if point.time > 0] or points
    points = [point for point in points if point.time <= reach] or points[:1]
    return next((p for p in reversed(points) if (p.reliability.median or 0) >= 0.5), points[0])


def column_name(quantity: str, *keys: str | float, covariates: dict[str, float]) -> str:
    """Such as reliability[pump; 1000; load=2], for the draws' CSV."""
    parts = [key if isinstance(key, str) else f"{key:.15g}" for key in keys]
    parts += [f"{name}={value:.15g}" for name, value in covariates.items()]
    return f"{quantity}[{'; '.join(parts)}]"


def asked_phrase(curve: Curve, level: float, unit: str | None) -> str:
    """The reliability at each time that was asked for, or at the headline one if there are many."""
    points = curve.points if len(curve.points) <= _MOST_QUOTED else [headline_point(curve)]
    plain = curve.model_copy(update={"covariates": {}})
    phrases = [reliability_phrase(plain, point, level, unit) for point in points]
    return f"reliability{setting_phrase(curve.covariates)} {wording.listed(phrases)}"
