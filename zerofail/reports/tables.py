"""Requests and results as tables. As in a statement, rounding never weakens a claim."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from zerofail import wording
from zerofail.analyses.curves import Curve
from zerofail.analyses.models import Estimate
from zerofail.lifedata.rows import LifeRow
from zerofail.lifemodels.figures import Bounded
from zerofail.lifemodels.predict import setting_phrase
from zerofail.schema import Request, Result

MOST_ROWS = 60
_MOST_DATA_ROWS = 15
_MISSING = "\N{EN DASH}"

_SHOWN_ELSEWHERE = {"reference", "callback_url", "dataset_id", *Result.model_fields} - {"time_unit"}
_LABELS = {
    "mtbf": "MTBF",
    "mtbfs": "MTBFs",
    "mle": "MLE",
    "mcse": "standard error",
    "ev": "(eV)",
    "sd": "deviation",
}
_THE_TEST = {
    "sample_size",
    "test_time",
    "total_time",
    "allowed_failures",
    "components",
    "demonstrated",
}
_TIMES = {"time", "life", "mtbf", "scale", "run", "mle"}
_FRACTIONS = {"reliability", "confidence", "probability", "assurance", "share"}
_ROUNDED_UP = {"time", "cost", "failures", "duration", "gap"}


@dataclass(frozen=True)
class Table:
    caption: str
    columns: list[str]
    """Without any, each row is a label and its value."""
    rows: list[list[str]]
    note: str = ""


def _words(name: str) -> str:
    return " ".join(_LABELS.get(word, word) for word in name.split("_"))


def label(name: str) -> str:
    return _words(name)[0].upper() + _words(name)[1:]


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


def _given(value: Any) -> str:
    if value is None:
        return _MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | int):
        return f"{value:,}" if isinstance(value, int) else wording.exact(value)
    if isinstance(value, BaseModel | dict):
        return ", ".join(
            f"{name}: {_given(item)}" for name, item in dict(value).items() if item is not None
        )
    if isinstance(value, list):
        more = f"; and {len(value) - 40:,} more" if len(value) > 40 else ""
        return (
            "; ".join(
                f"[{_given(item)}]" if isinstance(item, list) else _given(item)
                for item in value[:40]
            )
            + more
        )
    return str(value)


def shown(name: str, value: Any) -> str:
    """A result's figure, rounded by what its name says that it is."""
    if isinstance(value, Estimate):
        return interval(value, wording.roughly)
    if not isinstance(value, float):
        return _given(value) if value != [] else "none"
    words = name.split("_")
    if words[-1] in _FRACTIONS or (words[0] == "confidence" and words[-1] != "mcse"):
        return wording.percent_down(value)
    if "risk" in words:
        return f"{wording.up(100 * value)}%"
    if words[-1] in _ROUNDED_UP or words[0] == "longest":
        return wording.up(value)
    return wording.down(value) if words[-1] in _TIMES else wording.about(value)


def _leaves(model: BaseModel, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    for name, value in model:
        if value is None or (not path and name in _SHOWN_ELSEWHERE):
            continue
        if isinstance(value, BaseModel) and name != "system" and not isinstance(value, Estimate):
            yield from _leaves(value, (*path, name))
        else:
            yield (*path, name), value


def _title(path: Sequence[str], unit: str | None = None) -> str:
    text = ": ".join([label(path[0]), *map(_words, path[1:])])
    is_time = path[-1].split("_")[-1] in _TIMES and path[0] != "costs"
    return timed(text, unit if is_time else None)


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], BaseModel)


def records(
    caption: str,
    items: Sequence[BaseModel],
    unit: str | None,
    show: Callable[[str, Any], str] = shown,
    omit: Sequence[str] = (),
    most: int = 200,
) -> Table:
    first = items[:most]
    names = [
        name
        for name in type(items[0]).model_fields
        if name not in omit and any(getattr(item, name) is not None for item in first)
    ]
    rows = [[show(name, getattr(item, name)) for name in names] for item in first]
    return cut(caption, [_title([name], unit) for name in names], rows, len(items), most)


def input_tables(request: Request) -> list[Table]:
    """Everything that was sent, with all its digits. Long data are summarised."""
    lines, tables, unit = [], [], request.time_unit
    given = request.model_dump(exclude_defaults=True, exclude={"data", "populations"})
    for path, value in _leaves(request):
        if _is_records(value):
            is_long = isinstance(value[0], LifeRow) and len(value) > _MOST_DATA_ROWS
            caption = _title(path)
            tables.append(
                _data_summary(caption, value, unit)
                if is_long
                else records(caption, value, unit, lambda _, item: _given(item))
            )
        elif isinstance(value, BaseModel):
            tables.append(_tree(value))
        elif path[0] in given:
            lines.append([_title(path, unit), _given(value)])
    return [Table("", [], lines), *tables] if lines else tables


def _data_summary(caption: str, rows: list[LifeRow], unit: str | None) -> Table:
    groups: dict[str, list[LifeRow]] = {}
    for row in rows:
        groups.setdefault(row.group or "all", []).append(row)
    lines = [
        [
            name,
            *map(
                _given,
                (
                    len(own),
                    sum(row.count for row in own),
                    sum(row.count for row in own if row.failed),
                ),
            ),
            *(wording.about(pick(row.time for row in own)) for pick in (min, max)),
        ]
        for name, own in groups.items()
    ]
    columns = [
        "Group",
        "Rows",
        "Units",
        "Failures",
        timed("Shortest", unit),
        timed("Longest", unit),
    ]
    return cut(f"{caption}, in summary", columns, lines)


def _tree(top: Any) -> Table:
    """The system's elements that bring a prior or a weight. The tree itself is plotted."""
    lines, waiting = [], [top]
    while waiting:
        element = waiting.pop()
        lines.append(
            [
                element.name,
                *map(_given, (element.prior, element.weight, element.coefficient_priors)),
            ]
        )
        waiting += reversed(element.children or [])
    return cut("Elements' own priors", ["Element", "Prior", "Weight", "Coefficient priors"], lines)


def figures(result: Result, request: Request, omit: Sequence[str] = ()) -> Table:
    """A result's single figures: the test itself first, and no other input repeated."""
    lines = []
    for path, value in sorted(_leaves(result), key=lambda leaf: leaf[0][0] not in _THE_TEST):
        is_input = len(path) == 1 and getattr(request, path[0], None) == value
        is_hidden = path[0] in ("time_unit", "solved_for", "evaluated", *omit) or value == {}
        if not (is_hidden or _is_records(value) or (is_input and path[0] not in _THE_TEST)):
            lines.append(
                [
                    _title(path, result.time_unit),
                    _given(value) if is_input else shown(path[-1], value),
                ]
            )
    return Table("", [], lines)


def interval(
    estimate: Estimate, show: Callable[[float], str] = wording.about, missing: str = _MISSING
) -> str:
    """The median, and the credible interval in brackets."""
    median, lower, upper = (
        missing if value is None else show(value)
        for value in (estimate.median, estimate.lower, estimate.upper)
    )
    return median if estimate.lower is None else f"{median} ({lower} to {upper})"


def bounded(figure: Bounded, show: Callable[[float], str] = wording.about) -> str:
    value, lower, upper = (
        _MISSING if each is None else show(each)
        for each in (figure.value, figure.lower, figure.upper)
    )
    return value if figure.lower is figure.upper is None else f"{value} ({lower} to {upper})"


def curve_tables(
    subject: str, named: Mapping[str, Sequence[Curve]], unit: str | None, missing: str = _MISSING
) -> Iterator[Table]:
    """For each setting, the same curve from several sources side by side."""
    for curves in zip(*named.values(), strict=True):
        where = f"{subject}{setting_phrase(curves[0].covariates)}"
        points = zip(*(curve.points for curve in curves), strict=True)
        rows = [
            [
                wording.brief(same[0].time),
                *(interval(each.reliability, wording.percent_down) for each in same),
            ]
            for same in points
        ]
        yield cut(f"Reliability{where}", [timed("Time", unit), *named], rows)
        lives = zip(*(curve.b_lives for curve in curves), strict=True)
        rows = [
            [
                wording.b_life(same[0].fraction),
                *(interval(each.time, wording.down, missing) for each in same),
            ]
            for same in lives
        ]
        if rows:
            yield Table(timed(f"B-lives{where}", unit), ["Life", *named], rows)
