"""Refusals of a request. Each names its cause and its remedy."""


class InputError(ValueError):
    """The request cannot be answered as it stands.

    `pointer` is a JSON Pointer to the field at fault; it is empty where no one field is.
    `column` names a file's column at fault.
    """

    code = "invalid-input"

    def __init__(self, detail: str, pointer: str = "", column: str | None = None) -> None:
        super().__init__(detail, pointer, column)
        self.detail = detail
        self.pointer = pointer
        self.column = column

    def __str__(self) -> str:
        return self.detail


class NoPlanError(InputError):
    """The request is well formed, but no plan within its limits meets it."""

    code = "no-plan"


class LimitError(InputError):
    """The request is larger than this installation accepts."""

    code = "limit-exceeded"


class RangeError(ValueError):
    """One number is outside what its field takes."""
