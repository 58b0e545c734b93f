"""Numba's cache of compiled functions, made quicker to load and safe against damaged files.

This builds on private parts of numba. If a release of numba changes them, importing this module or creating a
`KernelCache` fails, and `jit.kernel` falls back on numba's own `cache=True`.
"""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

_PRIVATE_METHODS = {
    IndexDataCacheFile: ("_save_data", "_load_data", "_load_index", "_dump", "_open_for_write", "_data_path"),
    FunctionCache: ("_load_overload", "_guard_against_spurious_io_errors"),
}


class _CheckedFiles(IndexDataCacheFile):
    """Numba trusts its files. A power cut can damage one, and processes that race can swap two."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        stored_key, data = super().load(key) or (None, None)
        return data if stored_key == key else None

    def _save_data(self, name: str, data: Any) -> None:
        payload = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(self._checksum(payload) + payload)

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        return pickle.loads(content[32:]) if content[:32] == self._checksum(content[32:]) else None

    def _checksum(self, payload: bytes) -> bytes:
        return hashlib.sha256(f"{self._index_name} {self._version}".encode() + payload).digest()

    def _load_index(self) -> Any:
        try:
            return dict(super()._load_index())
        except Exception:
            return {}


class KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        if missing := [name for cls, names in _PRIVATE_METHODS.items() for name in names if not hasattr(cls, name)]:
            raise AttributeError(f"This release of numba has no {missing[0]}.")
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first load its whole compiler, SciPy included, though cached code needs just the runtime.
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # A full disk must not end a run.
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)
