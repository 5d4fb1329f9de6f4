"""A report's tables, and estimates as their cells."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from zerofail import wording
from zerofail.analyses.curves import Curve
from zerofail.analyses.models import Estimate
from zerofail.lifemodels.figures import Bounded
from zerofail.lifemodels.predict import setting_phrase

MOST_ROWS = 60
MISSING = "\N{EN DASH}"


@dataclass(frozen=True)
class Table:
    caption: str
    columns: list[str]
    """Without any, each row is a label and its value."""
    rows: list[list[str]]
    note: str = ""


def timed(text: str, unit: str | None) -> str:
    return f"{text} ({unit})" if unit else text


def cut(
    caption: str,
    columns: list[str],
    rows: list[list[str]],
    total: int | None = None,
    most: int = MOST_ROWS,
) -> Table:
    total, rows = total or len(rows), rows[:most]
    note = f"The first {len(rows)} of {total:,} rows." if total > len(rows) else ""
    return Table(caption, columns, rows, note)


def interval(
    estimate: Estimate, style: wording.Style = wording.ESTIMATE, missing: str = MISSING
) -> str:
    """The median, and the credible interval in brackets."""
    figures = estimate.median, estimate.lower, estimate.upper
    median, lower, upper = wording.interval(*figures, style, missing)
    return median if estimate.lower is None else f"{median} ({lower} to {upper})"


def bounded(figure: Bounded, style: wording.Style = wording.PARAMETER) -> str:
    value, lower, upper = wording.interval(figure.value, figure.lower, figure.upper, style, MISSING)
    return value if figure.lower is figure.upper is None else f"{value} ({lower} to {upper})"


def curve_tables(
    subject: str, named: Mapping[str, Sequence[Curve]], unit: str | None, missing: str = MISSING
) -> Iterator[Table]:
    """For each setting, the same curve from several sources side by side."""
    for curves in zip(*named.values(), strict=True):
        where = f"{subject}{setting_phrase(curves[0].covariates)}"
        points = zip(*(curve.points for curve in curves), strict=True)
        rows = [
            [
                wording.brief(same[0].time),
                *(interval(each.reliability, wording.RELIABILITY) for each in same),
            ]
            for same in points
        ]
        yield cut(f"Reliability{where}", [timed("Time", unit), *named], rows)
        lives = zip(*(curve.b_lives for curve in curves), strict=True)
        rows = [
            [
                wording.b_life(same[0].fraction),
                *(interval(each.time, wording.LIFE, missing) for each in same),
            ]
            for same in lives
        ]
        if rows:
            yield Table(timed(f"B-lives{where}", unit), ["Life", *named], rows)
