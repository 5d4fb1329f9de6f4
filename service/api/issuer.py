"""The signing keys of an OpenID Connect issuer: found by discovery, cached, and kept up to date."""

import asyncio
import logging
import math
import time
from typing import Any

import httpx

from service.settings import is_loopback, is_safe_to_trust
from workers.logs import fields

# A key that the issuer withdraws stops working within this time.
_REFRESH_SECONDS = 300
# However many unknown tokens come, the issuer is asked no more often than this.
_PAUSE_SECONDS = 1
_TIMEOUT_SECONDS = 5

_log = logging.getLogger(__name__)


class IssuerKeys:
    def __init__(self, issuer: str) -> None:
        self.keys: list[dict[str, Any]] = []
        """As JSON Web Keys. They stay in use while the issuer is away."""
        self._issuer = issuer
        self._asked_at, self._trouble = -math.inf, ""
        self._lock = asyncio.Lock()

    async def keep_fresh(self) -> None:
        while True:
            await self.refresh()
            await asyncio.sleep(_REFRESH_SECONDS)

    async def refresh(self) -> None:
        """Callers who wait together share one request, made after the last of them came."""
        wanted_at = time.monotonic()
        async with self._lock:
            if self._asked_at >= wanted_at:
                return
            await asyncio.sleep(max(self._asked_at + _PAUSE_SECONDS - time.monotonic(), 0))
            self._asked_at = time.monotonic()
            try:
                async with asyncio.timeout(_TIMEOUT_SECONDS):
                    self.keys, self._trouble = await self._fetched(), ""
            except (httpx.HTTPError, httpx.InvalidURL, TimeoutError, ValueError) as error:
                if repr(error) != self._trouble:
                    _log.warning(
                        "the issuer's keys could not be fetched", extra=fields(error=error)
                    )
                self._trouble = repr(error)

    async def _fetched(self) -> list[dict[str, Any]]:
        # The environment may name a proxy, and the certificates of a private authority.
        async with httpx.AsyncClient(trust_env=not is_loopback(self._issuer)) as client:
            address = f"{self._issuer.rstrip('/')}/.well-known/openid-configuration"
            match (await client.get(address)).raise_for_status().json():
                case {"issuer": self._issuer, "jwks_uri": str(url)} if is_safe_to_trust(url):
                    key_set = (await client.get(url)).raise_for_status().json()
                case _:
                    raise ValueError(
                        f"{address} must give exactly ZEROFAIL_OIDC_ISSUER as its issuer, and an "
                        "https jwks_uri"
                    )
        match key_set:
            case {"keys": list(keys)}:
                return [
                    key for key in keys if isinstance(key, dict) and key.get("use", "sig") == "sig"
                ]
        raise ValueError(f"{url} is not a JSON Web Key Set")
