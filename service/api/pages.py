"""Sends a report."""

from fastapi.responses import HTMLResponse

# A report holds users' text. It is escaped; this makes sure that nothing could run regardless.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def page_response(page: str) -> HTMLResponse:
    return HTMLResponse(page, headers={"Content-Security-Policy": _POLICY})
