"""How kernels are compiled and where they are cached.

Numba notices an edit to a kernel's own file only. So the cache folder is named by a hash of all that a
kernel may call: the files of its own folder and of this one.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from swarmkit.kernels.compiling import HelperCompiler, KernelCompiler, once_for_all_constants

_COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": False}
_INLINED = {"forceinline": True, "no_cpython_wrapper": True, "pipeline_class": HelperCompiler}


class _CheckedFiles(IndexDataCacheFile):
    """Numba trusts its files. A power cut can damage one, and processes that race can swap two."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        own_key, data = super().load(key) or (None, None)
        return data if own_key == key else None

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


class _QuickCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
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


class _JitWhileCompiling(event.Listener):
    """NUMBA_DISABLE_JIT is for debugging one's own functions. Ours stay compiled, as lanes exist in no other form."""

    depth = 0

    def on_start(self, happening: Any) -> None:
        self.depth, numba.config.DISABLE_JIT = self.depth + 1, 0

    def on_end(self, happening: Any) -> None:
        self.depth -= 1
        numba.config.DISABLE_JIT = int(not self.depth)


if numba.config.DISABLE_JIT:
    event.register("numba:compiler_lock", _JitWhileCompiling())


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    with global_compiler_lock:
        return once_for_all_constants(numba.njit(function, **options, **_COMMON))


def kernel(function: Callable[..., Any]) -> Any:
    """A function that Python calls: cached, and free of the interpreter lock."""
    compiled = _compiled(function, nogil=True, pipeline_class=KernelCompiler)
    folder, users_setting = _cache_folder(Path(function.__code__.co_filename).parent), numba.config.CACHE_DIR
    if folder is not None:
        numba.config.CACHE_DIR = folder
        try:
            compiled._cache = _QuickCache(function)  # noqa: SLF001, numba has no public way to choose a cache
        finally:
            numba.config.CACHE_DIR = users_setting
    return compiled


def helper(function: Callable[..., Any]) -> Any:
    """A function that kernels call. It is inlined and allocates nothing, so views cost no reference counts."""
    return _compiled(function, _nrt=False, **_INLINED)


def template(function: Callable[..., Any]) -> Any:
    """A function that takes helpers as arguments. Only inlined into a kernel that names them can it be cached."""
    return _compiled(function, **_INLINED)


def claim_empty_cache() -> bool:
    """True for one caller only: the first with this cache and these kernels."""
    if (folder := _cache_folder(Path(__file__).parent)) is None:
        return False
    try:
        Path(folder, "claimed").touch(exist_ok=False)
    except OSError:
        return False
    return True


def source_hash(*files: Path) -> str:
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def _cache_folder(package: Path) -> str | None:
    root = _cache_root()
    if root is None:
        return None
    return str(root / source_hash(*sorted({*package.glob("*.py"), *Path(__file__).parent.glob("*.py")})))


@functools.cache
def _cache_root() -> Path | None:
    user = os.getuid() if hasattr(os, "getuid") else None
    usual = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    spare = Path(tempfile.gettempdir(), f"swarmkit-{user}")
    for root in (Path(os.environ.get("NUMBA_CACHE_DIR") or usual, "swarmkit"), spare):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        # Cached kernels are executed, so in the shared temporary folder only our own are trusted.
        if root != spare or user in (None, root.lstat().st_uid):
            return root
    return None
