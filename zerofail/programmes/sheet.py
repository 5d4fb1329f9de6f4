"""A programme as one line for each leg, for its page and its CSV file."""

import csv
import io
from typing import Any, NamedTuple

from zerofail import wording
from zerofail.catalogue import headings
from zerofail.programmes.models import Programme, ProgrammeLeg

# A result gives each of these figures under one of several names.
_UNITS = ("sample_size", "units", "trials", "count")
_FAILURES = ("failures", "values_outside", "repairs")


class Line(NamedTuple):
    number: int
    name: str
    requirement: str
    status: str
    heading: str
    units: int | None
    failures: int | None
    achieved_confidence: float | None
    """Of a test that has been run, unless a check stands against its figures."""
    statement: str
    notes: list[str]
    """The warnings that the statement does not hold."""
    warning_codes: list[str]
    details: list[str]
    path: str
    method: str
    request_sha256: str


def lines_of(programme: Programme) -> list[Line]:
    return [_line(number, leg) for number, leg in enumerate(programme.items, 1)]


def _line(number: int, leg: ProgrammeLeg) -> Line:
    result, source = leg.result, leg.result["provenance"]

    def first(names: tuple[str, ...]) -> Any:
        return next((result[name] for name in names if isinstance(result.get(name), int)), None)

    details = {"Reference": result["reference"], **result.get("details", {})}
    files = [
        f"File: {each['name'] or each['dataset_id']}, SHA-256 {each['sha256'] or 'not kept'}"
        for each in source.get("files", [])
    ]
    is_judged = leg.status not in ("planned", "no_claim", "undecided")
    is_judged &= all(each["effect"] != "blocks" for each in result["warnings"])
    return Line(
        number,
        leg.name,
        leg.requirement or "",
        leg.status,
        headings.OF_A_LEG[leg.status],
        first(_UNITS),
        first(_FAILURES),
        (result.get("verdict") or result).get("achieved_confidence") if is_judged else None,
        result["statement"],
        [
            each["detail"]
            for each in result["warnings"]
            if each["detail"] not in result["statement"]
        ],
        [each["code"] for each in result["warnings"]],
        [f"{label}: {text}" for label, text in details.items() if text] + files,
        leg.path,
        source["method"],
        source["request_sha256"],
    )


def programme_csv(programme: Programme) -> str:
    """It starts with a byte order mark, by which Excel knows it for UTF-8."""
    names = [name for name in Line._fields if name != "heading"]
    text = io.StringIO(newline="")
    writer = csv.writer(text, quoting=csv.QUOTE_STRINGS)
    writer.writerow([*names, "version"])
    for line in lines_of(programme):
        cells = [getattr(line, name) for name in names]
        writer.writerow([*map(_cell, cells), programme.provenance.version])
    return "\ufeff" + text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        value = " | ".join(value)
    return wording.without_formulas(value) if isinstance(value, str) else value
