"""The times and conditions at which curves are asked for."""

from collections.abc import Iterable, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from zerofail import wording
from zerofail.arrays import Floats, Mask
from zerofail.errors import InputError
from zerofail.lifedata.rows import Covariates
from zerofail.lifedata.table import LifeTable
from zerofail.schema import Input, NonNegative, Notice, Probability

# An estimated model carries a claim only up to this many times the longest age seen.
FARTHEST_REACH = 2
DEFAULT_TIMES = 20
# A covariate with more values than this was observed, and not set at levels.
MOST_CONDITIONS = 25


class Predict(Input):
    """The curves to report."""

    times: Annotated[list[NonNegative], Field(min_length=1, max_length=500)] | None = None
    """Times at which to give the reliability. Left out, they span the data."""
    covariates: Annotated[list[Covariates], Field(min_length=1, max_length=50)] | None = None
    """One curve for each of these settings. A covariate left out takes its mean in the data; in a
    system job, its reference value."""
    b_lives: Annotated[list[Probability], Field(max_length=20)] = [0.01, 0.1, 0.5]  # noqa: RUF012
    """Fractions failed for which to give the time: 0.1 asks for the B10 life."""


def figures_per_curve(predict: Predict) -> int:
    return (len(predict.times) if predict.times else DEFAULT_TIMES) + len(predict.b_lives)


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


def extrapolation_warnings(
    table: LifeTable,
    settings: Floats,
    reach: float,
    last_time: float,
    lives: Iterable[tuple[str, float | None]],
    grounds: str = "the model",
) -> list[Notice]:
    """`reach` is the longest run. `lives` are named, such as B10, and null if endless."""
    beyond = ["reliability after the longest run"] if last_time > reach * (1 + 1e-9) else []
    beyond += dict.fromkeys(f"the {name} life" for name, life in lives if (life or np.inf) > reach)
    if table.entries.min():
        beyond.append("the ages before watching began")
    outside = is_outside(settings, table.covariate_ranges())
    beyond += [f"the setting of '{table.names[index]}'" for index in np.flatnonzero(outside)]
    detail = f"Beyond the data, and so resting on {grounds}: {wording.listed(beyond, most=12)}."
    return [Notice(code="extrapolation", detail=detail)] if beyond else []


def quoted_setting(
    table: LifeTable, given: dict[str, float], first: Floats, factors: Floats
) -> tuple[Floats, list[Notice]]:
    """The conditions that a statement quotes, and the warning if they are not the first curve's.

    The mean of a few tested levels is of use to nobody. So whatever was not `given` is taken from
    the mildest condition with a failure. `factors` convert each row's times to the first curve's.
    """
    levels = np.array([len(np.unique(column)) for column in table.covariates.T])
    is_open = (levels > 1) & (levels <= MOST_CONDITIONS) & ~np.isin(table.names, list(given))
    if not (is_open.any() and table.failed.any()):
        return first, []
    mildest = table.covariates[table.failed][factors[table.failed].argmin()]
    names = wording.quoted(list(np.array(table.names)[is_open]))
    detail = (
        f"No conditions of use were given for {names}, so the curves hold at the data's mean. "
        "Give them in predict.covariates."
    )
    return np.where(is_open, mildest, first), [Notice(code="use_conditions_missing", detail=detail)]


TESTED_SETTING = "That is a tested condition, since those of use were not given."
OUTSIDE_TESTED = ", at conditions outside those tested"


def unwatched_life_sentence(name: str, where: str, first: float, unit: str | None) -> str:
    """In place of a B-life that lies before the first age at which any unit was watched."""
    return (
        f"{name}{where} lies before {wording.with_unit(wording.about(first), unit)}, and no unit "
        "was watched before that age, so the data cannot give it."
    )


def distant_life_sentence(name: str, ratio: float, remark: str = "") -> str:
    """For a B-life that is `ratio` times the longest run."""
    return f"{name} lies at {wording.roughly(ratio)} times the longest that any unit ran{remark}."


def headline_fraction(predict: Predict) -> float:
    """The B-life that a statement quotes: the one nearest to B10."""
    return min(predict.b_lives or [0.1], key=lambda each: abs(np.log(each / 0.1)))


def named(names: Sequence[str], values: Floats) -> dict[str, float]:
    return dict(zip(names, values.tolist(), strict=True))


def setting_phrase(covariates: dict[str, float]) -> str:
    """' with load = 2', or nothing where there are no covariates."""
    pairs = [f"{name} = {wording.about(value)}" for name, value in covariates.items()]
    return f" with {wording.listed(pairs)}" if pairs else ""


def spanning_times(times: Floats, failed: Mask, count: int) -> Floats:
    """From the first failure to the last time: half spaced evenly in log time, for early
    failures, and half in time, for wear-out."""
    last = times.max()
    first = min(times[failed].min(initial=np.inf), last / 10)
    return np.union1d(
        np.geomspace(first, last, count // 2 + 1), np.linspace(first, last, count // 2 + 1)
    )


def default_times(times: Floats, failed: Mask) -> list[float]:
    *spread, last = spanning_times(times, failed, DEFAULT_TIMES).tolist()
    return sorted({*(min(float(f"{time:.3g}"), last) for time in spread), last})
