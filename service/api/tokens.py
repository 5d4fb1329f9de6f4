"""Checks an issuer's bearer tokens: signature, issuer, audience and expiry."""

import time
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import quote

import jwt

from service.api.issuer import IssuerKeys
from service.problems import unavailable
from service.settings import Settings

# With a shared secret or none, anyone who knew the public key could sign.
_ALGORITHMS = [
    *(f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)),
    "EdDSA",
]
# The issuer's clock may be ahead of ours, so that a new token seems to come from the future.
_SKEW_SECONDS = 60
_LONGEST_CLAIM = 255


class TokenError(Exception):
    """Its text says why, as it reads after "The token"."""


class Bearer(NamedTuple):
    owner: str
    subject: str | None = None
    """None for an API key."""


class Tokens:
    def __init__(self, settings: Settings) -> None:
        assert settings.oidc_issuer is not None
        self.issuer_keys = IssuerKeys(settings.oidc_issuer)
        self._settings = settings

    async def bearer(self, token: bytes) -> Bearer:
        try:
            claims = await self._claims(token)
        except jwt.ExpiredSignatureError:
            raise TokenError("has expired. Get a new one") from None
        except jwt.InvalidAudienceError:
            raise TokenError("is meant for another audience. Ask for this service's") from None
        except jwt.MissingRequiredClaimError as error:
            raise TokenError(f"lacks the claim '{error.claim}'") from None
        except jwt.PyJWTError:
            raise TokenError("is malformed, or not valid yet") from None
        name = self._settings.oidc_owner_claim
        owner = claims.get(name)
        if type(owner) not in (str, int) or not 0 < len(str(owner)) <= _LONGEST_CLAIM:
            raise TokenError(f"needs one short text as its claim '{name}', which names the owner")
        # No key's owner has a slash unless the operator wrote this prefix. Encoding the rest keeps
        # one owner's name from spelling another's Redis keys.
        return Bearer(
            f"oidc/{quote(str(owner), safe='@', errors='surrogatepass')}", claims.get("sub")
        )

    async def _claims(self, token: bytes) -> dict[str, Any]:
        header = jwt.get_unverified_header(token)
        if header.get("alg") not in _ALGORITHMS:
            raise TokenError("is not signed with a public-key algorithm")
        unverified = jwt.decode(token, options={"verify_signature": False})
        if unverified.get("iss") != self._settings.oidc_issuer:
            raise TokenError("is from another issuer")
        if (claims := self._verified(token, header)) is None:
            await self.issuer_keys.refresh()  # The issuer may have a new key.
            claims = self._verified(token, header)
        if claims is None and not self.issuer_keys.keys:
            raise unavailable("The token cannot be checked, since its issuer is not answering.")
        if claims is None:
            raise TokenError("is not signed by any of the issuer's keys")
        # The allowance for skew must not lengthen its life.
        if float(claims["exp"]) <= time.time():
            raise jwt.ExpiredSignatureError
        return claims

    def _verified(self, token: bytes, header: dict[str, Any]) -> dict[str, Any] | None:
        algorithm = header["alg"]
        for key in self.issuer_keys.keys:
            if header.get("kid") in (None, key.get("kid")) and key.get("alg") in (None, algorithm):
                with suppress(jwt.InvalidSignatureError, jwt.InvalidKeyError, jwt.PyJWKError):
                    return jwt.decode(
                        token,
                        jwt.PyJWK(key, algorithm),
                        [algorithm],
                        options={"require": ["exp"]},
                        audience=self._settings.oidc_audience,
                        issuer=self._settings.oidc_issuer,
                        leeway=_SKEW_SECONDS,
                    )
        return None
