"""Settings that work, and are probably not what the operator meant."""

import base64
import binascii
import difflib
from collections.abc import Iterable, Iterator

from service.settings import Settings

_PREFIX = "ZEROFAIL_"
# The least that Standard Webhooks allows.
_LEAST_SECRET_BYTES = 24


def doubts(settings: Settings, variables: Iterable[str]) -> Iterator[str]:
    """No refusals: an installation that ran before must still start."""
    known = [name.upper() for name in Settings.model_fields]
    for variable in sorted(variables):
        name = variable.upper().removeprefix(_PREFIX)
        if variable.upper().startswith(_PREFIX) and name not in known:
            nearest = difflib.get_close_matches(name, known, n=1)
            remedy = f"Did you mean {_PREFIX}{nearest[0]}?" if nearest else "See docs/operation.md."
            yield f"{variable} is not a setting, and is ignored. {remedy}"
    if not all(map(_is_strong, settings.webhook_secrets)):
        yield (
            f"ZEROFAIL_WEBHOOK_SECRET is weak: it is not {_LEAST_SECRET_BYTES} or more random "
            "bytes in base64. Run `openssl rand -base64 32`, and put whsec_ before what it prints."
        )


def _is_strong(secret: str) -> bool:
    text = secret.removeprefix("whsec_").rstrip("=")
    try:
        key = base64.b64decode(text + "=" * (-len(text) % 4), validate=True)
    except binascii.Error:
        return False
    return len(key) >= _LEAST_SECRET_BYTES and len(set(key)) >= _LEAST_SECRET_BYTES // 2
