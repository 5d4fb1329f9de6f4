"""How large a request may be. The service reads each limit from a setting of the same name."""

from typing import Any

from pydantic import BaseModel, BeforeValidator, PositiveFloat, PositiveInt, ValidationInfo

from zerofail.errors import LimitError


class Limits(BaseModel):
    max_body_bytes: PositiveInt = 32 * 2**20
    max_unpacked_bytes: PositiveInt = 256 * 2**20
    max_rows: PositiveInt = 200_000
    max_units: PositiveInt = 10**9
    max_covariates: PositiveInt = 30
    max_populations: PositiveInt = 5_000
    max_elements: PositiveInt = 500
    max_depth: PositiveInt = 12
    max_intervals: PositiveInt = 200
    max_tasks: PositiveInt = 200
    max_components: PositiveInt = 50
    max_work: PositiveInt = 10**10
    max_stored_values: PositiveInt = 5 * 10**7
    max_request_seconds: PositiveFloat = 120

    def check(self, name: str, amount: float, pointer: str = "", remedy: str = "Send less") -> None:
        """Refuse an amount above the limit `max_<name>`."""
        limit = getattr(self, f"max_{name}")
        if amount > limit:
            raise LimitError(
                f"The limit on {name.replace('_', ' ')} is {limit:,}, and this request needs "
                f"{amount:,.0f}. {remedy}, or have the operator raise ZEROFAIL_MAX_{name.upper()}.",
                pointer,
            )


def limited(name: str) -> BeforeValidator:
    """Check a collection's length before its items are validated, so a refusal is quick.

    Limits arrive as the validation context. Without one, as in a notebook, there are none.
    """

    def check_length(value: Any, info: ValidationInfo) -> Any:
        if isinstance(info.context, Limits) and isinstance(value, list | dict):
            info.context.check(name, len(value))
        return value

    return BeforeValidator(check_length)
