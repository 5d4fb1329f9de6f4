"""A request as tables, in an engineer's words and with every digit that was typed."""

from typing import Any

from pydantic import BaseModel

from zerofail import wording
from zerofail.lifedata.rows import LifeRow
from zerofail.reports.fields import given, is_records, leaves, records, title
from zerofail.reports.tables import Table, cut, timed
from zerofail.schema import Request

_MOST_DATA_ROWS = 15
_SHOWN_AS_RESULTS = ("values", "batches")


def input_tables(request: Request) -> list[Table]:
    """Everything that was sent. Long data are summarised."""
    lines, tables, unit = [], [], request.time_unit
    sent = request.model_dump(
        exclude_defaults=True,
        exclude={"data", "populations", "readings", "systems", *_SHOWN_AS_RESULTS},
    )
    for path, value in leaves(request):
        if path[-1] == "models":  # Those of a combined model, each with fields of its own.
            lines += [[title(path), given("model", each)] for each in value]
        elif path == ("systems",):
            tables.append(records("Systems", value, unit, given, most=_MOST_DATA_ROWS))
        elif path == ("readings",):
            lines.append(
                ["Readings", f"{len(value):,}, of {len({each.unit for each in value}):,} units"]
            )
        elif is_records(value):
            is_long = isinstance(value[0], LifeRow) and len(value) > _MOST_DATA_ROWS
            tables.append(
                _data_summary(title(path), value, unit)
                if is_long
                else records(title(path), value, unit, given)
            )
        elif isinstance(value, BaseModel):
            tables.append(_tree(value))
        elif path[0] in sent and path != ("time_unit",):
            lines.append([title(path, unit), given(path[-1], value)])
    return [Table("", [], lines), *tables] if lines else tables


def _data_summary(caption: str, rows: list[LifeRow], unit: str | None) -> Table:
    groups: dict[str, list[LifeRow]] = {}
    for row in rows:
        groups.setdefault(row.group or "all", []).append(row)
    lines = [
        [
            name,
            *map(
                "{:,}".format,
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
                *(
                    given(name, getattr(element, name))
                    for name in ("prior", "weight", "coefficient_priors")
                ),
            ]
        )
        waiting += reversed(element.children or [])
    return cut("Elements' own priors", ["Element", "Prior", "Weight", "Coefficient priors"], lines)
