"""How long a caller may ask for a record to be kept."""

from typing import Annotated

from fastapi import Query

from service.settings import Settings
from zerofail.errors import LimitError

Days = Annotated[
    float | None,
    Query(
        gt=0,
        allow_inf_nan=False,
        description="Keep it for this many days from now. Left out, for the usual retention.",
    ),
]


def seconds_to_keep(days: float | None, settings: Settings) -> float:
    most = max(settings.max_keep_days, settings.retention_days)
    if days and days > most:
        raise LimitError(
            f"A record is kept for at most {most:,g} days at a time. Ask for fewer and ask again "
            "later, or have the operator raise ZEROFAIL_MAX_KEEP_DAYS.",
            "/days",
        )
    return 86_400 * (days or settings.retention_days)
