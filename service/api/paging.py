"""Cuts a listing into pages."""


def page_of(found: list[dict[str, str]], limit: int) -> tuple[list[dict[str, str]], str | None]:
    """From up to `limit` + 1 records: those of this page, and the next page's cursor."""
    return found[:limit], found[limit - 1]["ticket"] if len(found) > limit else None
