"""API keys and bearer tokens, and the owner that each stands for."""

import hashlib
import hmac

from fastapi import Request

from service.api.tokens import Bearer, TokenError, Tokens
from service.problems import ProblemError
from service.settings import Settings

# Owns what is stored while no keys are set. A key for this owner reaches it later.
DEFAULT_OWNER = "default"


def is_protected(path: str) -> bool:
    return path.startswith(("/v1", "/metrics"))


class Credentials:
    def __init__(self, settings: Settings) -> None:
        self.tokens = Tokens(settings) if settings.oidc_issuer else None
        self._keys = [
            (owner, _digest(secret.get_secret_value().encode()))
            for owner, secret in settings.api_keys
        ]

    async def bearer(self, authorization: bytes) -> Bearer:
        if not (self._keys or self.tokens):
            return Bearer(DEFAULT_OWNER)
        scheme, _, secret = authorization.partition(b" ")
        secret = secret.strip() if scheme.lower() == b"bearer" else b""
        # Digests are compared with every key, so timing tells nothing of any key or its length.
        offered = _digest(secret)
        if owners := [owner for owner, key in self._keys if hmac.compare_digest(key, offered)]:
            return Bearer(owners[0])
        if self.tokens and secret.count(b".") == 2:
            try:
                return await self.tokens.bearer(secret)
            except TokenError as error:
                raise _unauthorized(f"The token {error}.", 'Bearer error="invalid_token"') from None
        kinds = "API key or access token" if self.tokens else "API key"
        raise _unauthorized(
            f"Send a valid {kinds} as the header Authorization: Bearer <secret>. In Swagger UI, "
            "use the Authorize button.",
            "Bearer",
        )


def _unauthorized(detail: str, challenge: str) -> ProblemError:
    return ProblemError(401, "unauthorized", detail, headers={"WWW-Authenticate": challenge})


def owner_of(request: Request) -> str:
    owner: str = request.scope["owner"]
    return owner


def _digest(secret: bytes) -> bytes:
    return hashlib.sha256(secret).digest()
