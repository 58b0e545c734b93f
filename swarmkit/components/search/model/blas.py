"""The models' matrices are small. More threads would spin, take the workers' cores, and change the rounding."""

import contextlib
import functools
import threading
from collections.abc import Iterator
from typing import Any

_TURN = threading.RLock()


@functools.cache
def _libraries() -> Any:
    # SciPy brings a BLAS of its own, which must be loaded to be found.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """The limit is the whole process's, so runs in several threads take turns."""
    with _TURN, _libraries().limit(limits=1):
        yield
