"""Bayesian reliability demonstration and life data analysis.

The names in `__all__` are the whole public interface. Every submodule is private and may change.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zerofail.public import *  # noqa: F403
else:
    # Loaded on first use, so that a process which needs only the settings does not hold scipy.
    def __getattr__(name: str) -> object:
        if name.isidentifier() and not find_spec(f"{__name__}.{name}"):
            public = import_module("zerofail.public")
            if name in ("__all__", *public.__all__):
                return getattr(public, name)
        raise AttributeError(f"module 'zerofail' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return sorted({*globals(), *import_module("zerofail.public").__all__})
