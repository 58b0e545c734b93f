"""Splitting a kernel's rows among threads. Rows are independent, so the split never changes a result."""

import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from swarmkit.kernels import Array

# Below this many elementary steps, waking a thread costs more than it saves.
_WORTH_A_THREAD = 40_000


@functools.cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="swarmkit")


if hasattr(os, "register_at_fork"):
    # A forked child has the pools, but not their threads.
    os.register_at_fork(after_in_child=_pool.cache_clear)


def over_rows(
    threads: int, steps: float, function: Callable[..., Any], rows: tuple[Array, ...], *shared: Any
) -> list[Any]:
    """Call `function(*rows, *shared)` on slices of the arrays in `rows`. Returns each slice's result."""
    if threads == 1 or steps < 2 * _WORTH_A_THREAD:
        return [function(*rows, *shared)]
    size = len(rows[0])
    parts = max(1, min(threads, size, int(steps // _WORTH_A_THREAD)))
    first, *others = ([array[size * p // parts : size * (p + 1) // parts] for array in rows] for p in range(parts))
    futures = [_pool(threads - 1).submit(function, *part, *shared) for part in others]
    return [function(*first, *shared), *(future.result() for future in futures)]
