"""API keys, and the owner that each stands for."""

import hashlib
import hmac

from fastapi import Request

from service.problems import ProblemError
from service.settings import Settings

# Owns what is stored while no keys are set. A key for this owner reaches it later.
DEFAULT_OWNER = "default"


def is_protected(path: str) -> bool:
    return path.startswith(("/v1", "/metrics"))


class Keyring:
    def __init__(self, settings: Settings) -> None:
        self._keys = [
            (owner, _digest(secret.get_secret_value().encode()))
            for owner, secret in settings.api_keys
        ]

    def owner(self, authorization: bytes) -> str:
        """Compares digests with every key, so timing tells nothing of any key or its length."""
        if not self._keys:
            return DEFAULT_OWNER
        scheme, _, secret = authorization.partition(b" ")
        offered = _digest(secret.strip())
        owners = [owner for owner, digest in self._keys if hmac.compare_digest(digest, offered)]
        if owners and scheme.lower() == b"bearer":
            return owners[0]
        raise ProblemError(
            401,
            "unauthorized",
            "Send a valid API key as the header Authorization: Bearer <secret>. In Swagger UI, "
            "use the Authorize button.",
            headers={"WWW-Authenticate": "Bearer"},
        )


def owner_of(request: Request) -> str:
    owner: str = request.scope["owner"]
    return owner


def _digest(secret: bytes) -> bytes:
    return hashlib.sha256(secret).digest()
