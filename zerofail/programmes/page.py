"""A programme's page: a verification plan and report, which prints on A4 landscape."""

from datetime import UTC, datetime

from zerofail import wording
from zerofail.catalogue import headings
from zerofail.programmes.models import Programme
from zerofail.programmes.sheet import lines_of
from zerofail.reports.templates import template


def programme_page(programme: Programme) -> str:
    return template("programme").render(
        title="Verification plan and report",
        result=programme,
        outcome=programme.outcome and headings.OF_EVIDENCE[programme.outcome],
        is_adverse=programme.outcome not in (None, "demonstrated"),
        lines=lines_of(programme),
        confidence=wording.confidence,
        made=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
    )
