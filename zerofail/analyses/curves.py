"""Reliability curves: how they are asked for, and how they are returned."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from zerofail import wording
from zerofail.analyses.models import Estimate
from zerofail.arrays import Floats, Mask
from zerofail.errors import InputError
from zerofail.lifedata.rows import Covariates
from zerofail.schema import Input, NonNegative, Output, Probability


class Predict(Input):
    """The curves to report."""

    times: Annotated[list[NonNegative], Field(min_length=1, max_length=500)] | None = None
    """Times at which to give the reliability. Left out, they span the data."""
    covariates: Annotated[list[Covariates], Field(min_length=1, max_length=50)] | None = None
    """One curve for each of these settings. A covariate left out takes its reference value: for
    the mixture, its mean."""
    b_lives: Annotated[list[Probability], Field(max_length=20)] = [0.01, 0.1, 0.5]  # noqa: RUF012
    """Fractions failed for which to give the time: 0.1 asks for the B10 life."""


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


def covariate_vector(
    given: dict[str, float] | None, names: Sequence[str], defaults: Floats, pointer: str
) -> Floats:
    given = given or {}
    for name in given:
        if name not in names:
            known = (
                f"Use {wording.quoted(names, most=30)}."
                if names
                else "Add it to the rows; for a file, upload with covariate_columns."
            )
            raise InputError(f"The analysis has no covariate '{name}'. {known}", pointer)
    return np.array(
        [given.get(name, default) for name, default in zip(names, defaults, strict=True)]
    )


def covariate_settings(predict: Predict, names: Sequence[str], defaults: Floats) -> Floats:
    """One row for each curve."""
    return np.array(
        [
            covariate_vector(given, names, defaults, f"/predict/covariates/{index}")
            for index, given in enumerate(predict.covariates or [{}])
        ]
    )


def is_outside(settings: Floats, ranges: Floats) -> Mask:
    """For each covariate, whether any setting lies beyond the values that were tested."""
    lowest, highest = ranges
    return np.asarray(np.atleast_2d((settings < lowest) | (settings > highest)).any(axis=0))


def named(names: Sequence[str], values: Floats) -> dict[str, float]:
    return dict(zip(names, values.tolist(), strict=True))


def setting_phrase(covariates: dict[str, float]) -> str:
    """' with load = 2', or nothing where there are no covariates."""
    pairs = [f"{name} = {wording.about(value)}" for name, value in covariates.items()]
    return f" with {wording.listed(pairs)}" if pairs else ""


def reliability_phrase(curve: Curve, point: CurvePoint, level: float, unit: str | None) -> str:
    estimate = point.reliability
    assert estimate.median is not None
    assert estimate.lower is not None
    assert estimate.upper is not None
    return (
        f"at {wording.with_unit(wording.brief(point.time), unit)}"
        f"{setting_phrase(curve.covariates)} "
        f"is {wording.percent_down(estimate.median)} ({wording.percent(level)} interval "
        f"{wording.percent_down(estimate.lower)} to {wording.percent_down(estimate.upper)})"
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
