"""numba's disk cache, made safe to upgrade over and to damage.

numba stamps a kernel with its own file alone, though the kernels that it calls and the constants
that it reads are compiled into it. It also trusts whatever bytes it finds.
"""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile

_DIGEST_BYTES = hashlib.sha256().digest_size


class KernelCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function)
        self._options = options

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba calls this before it compiles, by when the kernel's module is complete."""
        stamp = f"{_stamp(self._py_func.__module__)} {_settled(self._options)}"
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)
        return super().load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # A full disk costs the next start a compilation, and no more.
            super().save_overload(signature, compiled)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Whatever is damaged or stale counts as missing, and so is compiled and written anew."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        """Processes that compile at once may each number a kernel's signatures differently."""
        saved_as, data = super().load(key) or (None, None)
        return data if saved_as == key else None

    def _load_index(self) -> Any:
        try:
            return dict(super()._load_index())
        except Exception:  # Unpickling damaged bytes can raise anything.
            return {}

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        digest, payload = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        return pickle.loads(payload) if digest == self._digest(payload) else None

    def _save_data(self, name: str, data: Any) -> None:
        payload = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(self._digest(payload) + payload)

    def _digest(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._source_stamp.encode() + payload).digest()


@cache
def _stamp(module: str) -> str:
    ingredients = _ingredients(sys.modules[module], set())
    return hashlib.sha256("\n".join(ingredients).encode()).hexdigest()


def _ingredients(module: ModuleType, seen: set[str]) -> Iterator[str]:
    """All that can be compiled into a module's kernels, wherever it was defined."""
    seen.add(module.__name__)
    yield inspect.getsource(module)
    package = module.__name__.partition(".")[0]
    for name, value in vars(module).items():
        if name.startswith("__"):
            continue
        if isinstance(value, int | float | str | tuple | np.generic | np.ndarray):
            yield f"{name} = {_settled(value)}"
        elif hasattr(value, "_fields"):
            yield f"{name} has {value._fields}"
        elif (source := _source_of(value)) not in seen and source.partition(".")[0] == package:
            yield from _ingredients(sys.modules[source], seen)


def _source_of(value: Any) -> str:
    """The module through which a global brings in more compiled code, if it does."""
    if isinstance(value, ModuleType):
        return value.__name__
    return str(value.py_func.__module__) if hasattr(value, "py_func") else ""


def _settled(value: Any) -> str:
    """A text that is the same in every process, as that of a set is not."""
    if isinstance(value, dict):
        return str({name: _settled(each) for name, each in value.items()})
    if isinstance(value, np.ndarray):
        return str(value.tolist())
    return repr(sorted(value) if isinstance(value, set) else value)
