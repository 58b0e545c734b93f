"""How kernels are compiled and where they are cached.

Numba notices an edit to a kernel's own file only. So the cache folder is named by a hash of all that a
kernel may call: the files of its own folder and of this one.
"""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from swarmkit.kernels.compiling import HelperCompiler, once_for_all_constants

_COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": False}
_INLINED = {"forceinline": True, "no_cpython_wrapper": True, "pipeline_class": HelperCompiler}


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
    folder, users_setting = _cache_folder(Path(function.__code__.co_filename).parent), numba.config.CACHE_DIR
    if folder is None:
        return _compiled(function, nogil=True)
    numba.config.CACHE_DIR = folder
    try:
        from swarmkit.kernels.cache import KernelCache

        compiled = _compiled(function, nogil=True)
        compiled._cache = KernelCache(function)  # noqa: SLF001, numba has no public way to choose a cache
    except (ImportError, AttributeError, TypeError):
        compiled = _compiled(function, nogil=True, cache=True)
    finally:
        numba.config.CACHE_DIR = users_setting
    return compiled


def helper(function: Callable[..., Any]) -> Any:
    """A function that kernels call. It is inlined and allocates nothing, so views cost no reference counts."""
    return _compiled(function, _nrt=False, **_INLINED)


def template(function: Callable[..., Any]) -> Any:
    """A function that takes helpers as arguments. Only inlined into a kernel that names them can it be cached."""
    return _compiled(function, **_INLINED)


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
