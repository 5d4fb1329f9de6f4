"""The settings that workers and the API both read, from ZEROFAIL_* environment variables."""

from typing import Literal

from pydantic import PositiveFloat, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from workers.store.connection import check_url


class WorkerSettings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="ZEROFAIL_", env_ignore_empty=True, hide_input_in_errors=True
    )

    redis_url: SecretStr | None = None
    lease_seconds: PositiveFloat = 10
    max_running_seconds: PositiveFloat = 3600
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("redis_url")
    @classmethod
    def _check_url(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None:
            check_url(url.get_secret_value())
        return url

    def required_redis_url(self) -> str:
        assert self.redis_url is not None, "the command line refuses to start without it"
        return self.redis_url.get_secret_value()
