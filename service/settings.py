"""The service's settings, from ZEROFAIL_* environment variables."""

import re
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Self
from urllib.parse import urlsplit

from platformdirs import user_data_path
from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, field_validator, model_validator
from pydantic_settings import NoDecode
from standardwebhooks import Webhook

from workers.settings import WorkerSettings
from zerofail.limits import Limits
from zerofail.machine import usable_memory_bytes


def _between_commas(secret: SecretStr | None) -> list[str]:
    return [each.strip() for each in secret.get_secret_value().split(",")] if secret else []


def is_loopback(url: str) -> bool:
    return bool(re.fullmatch(r"localhost|127(\.\d+){3}|::1", urlsplit(url).hostname or ""))


def is_safe_to_trust(url: str) -> bool:
    """Whoever could alter the keys on their way could sign any token."""
    return url.startswith("https://") or (url.startswith("http://") and is_loopback(url))


class Settings(WorkerSettings, Limits):
    data_dir: Path = Field(default_factory=lambda: user_data_path("zerofail"))
    api_keys: Annotated[list[tuple[str, SecretStr]], NoDecode] = Field(default_factory=list)
    api_keys_file: Path | None = None
    oidc_issuer: str | None = None
    oidc_audience: str | None = None
    oidc_owner_claim: str = "sub"
    cors_origins: Annotated[list[str], NoDecode] = Field(default_factory=list)
    allow_unauthenticated: bool = False
    allowed_hosts: Annotated[list[str], NoDecode] = Field(default_factory=list)
    behind_proxy: bool = False
    keep_alive_seconds: PositiveInt = 75
    webhook_hosts: Annotated[list[str], NoDecode] = Field(default_factory=list)
    webhook_secret: SecretStr | None = None
    webhook_secret_file: Path | None = None
    root_path: str = ""
    retention_days: Annotated[PositiveFloat, Field(le=365_000)] = 30
    max_keep_days: Annotated[PositiveFloat, Field(le=365_000)] = 3650
    max_store_bytes: PositiveInt = Field(default_factory=lambda: usable_memory_bytes() // 4)
    max_owner_bytes: PositiveInt | None = None
    max_queued_jobs: PositiveInt = 1000

    @field_validator("api_keys", mode="before")
    @classmethod
    def _split_keys(cls, text: Any) -> Any:
        if not isinstance(text, str):
            return text
        pairs = [entry.strip().partition(":")[::2] for entry in text.strip(", ").split(",")]
        for owner, secret in pairs:
            if not re.fullmatch(r"[\w.@-]+|oidc/[\w.@%~-]+", owner) or not re.fullmatch(
                r"[!-~]+", secret
            ):
                raise ValueError(
                    "must be owner:secret pairs between commas. An owner has letters, digits and "
                    "._@-; a secret has ASCII characters and no space"
                )
        if len({secret for _, secret in pairs}) < len(pairs):
            raise ValueError("gives one secret twice; make each different")
        return pairs

    @field_validator("allowed_hosts", "webhook_hosts", mode="before")
    @classmethod
    def _split_hosts(cls, text: Any) -> Any:
        if not isinstance(text, str):
            return text
        if "/" in text or "*" in text:
            raise ValueError("must list host or host:port entries, with no scheme or wildcard")
        return text.lower().replace(",", " ").split()

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _split_origins(cls, text: Any) -> Any:
        if not isinstance(text, str):
            return text
        origins = [each.rstrip("/") for each in text.lower().replace(",", " ").split()]
        if not all(re.fullmatch(r"https?://[\w.:\[\]-]+", each) for each in origins):
            raise ValueError(
                "must list origins such as https://plm.example, with no path or wildcard"
            )
        # Browsers leave out the usual port.
        return [
            each.removesuffix(":443" if each.startswith("https") else ":80") for each in origins
        ]

    @field_validator("oidc_issuer")
    @classmethod
    def _check_issuer(cls, issuer: str | None) -> str | None:
        if issuer is not None and not is_safe_to_trust(issuer):
            raise ValueError("must be an https:// address; http:// will do only on this machine")
        return issuer

    @field_validator("webhook_secret")
    @classmethod
    def _check_secret(cls, secret: SecretStr | None) -> SecretStr | None:
        try:
            for each in _between_commas(secret):
                Webhook(each)
        except Exception:  # The library raises several kinds.
            raise ValueError("must be whsec_ followed by base64") from None
        return secret

    @field_validator("root_path")
    @classmethod
    def _normalise_prefix(cls, path: str) -> str:
        if not re.fullmatch(r"[A-Za-z0-9._~/-]*", path):
            raise ValueError("must be a plain path such as /zerofail")
        return f"/{path.strip('/')}".rstrip("/")

    @model_validator(mode="after")
    def _check_webhooks_are_signed(self) -> Self:
        if self.webhook_hosts and self.webhook_secret is None:
            raise ValueError("ZEROFAIL_WEBHOOK_HOSTS needs ZEROFAIL_WEBHOOK_SECRET to sign with")
        return self

    @model_validator(mode="after")
    def _check_tokens_have_an_audience(self) -> Self:
        if bool(self.oidc_issuer) != bool(self.oidc_audience):
            raise ValueError("Set both ZEROFAIL_OIDC_ISSUER and ZEROFAIL_OIDC_AUDIENCE, or neither")
        return self

    @property
    def needs_credentials(self) -> bool:
        return bool(self.api_keys or self.oidc_issuer)

    @cached_property
    def limits(self) -> Limits:
        """The limits alone, without the secrets, to hand to a helper process."""
        return Limits(**{name: getattr(self, name) for name in Limits.model_fields})

    @property
    def webhook_secrets(self) -> list[str]:
        return _between_commas(self.webhook_secret)

    @property
    def retention_seconds(self) -> float:
        return self.retention_days * 86_400
