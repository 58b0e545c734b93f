"""Calling a function that the user has compiled with numba, point after point, without Python in between."""

import functools
import time
from collections.abc import Generator
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.dispatcher import Dispatcher
from numba.extending import intrinsic

from swarmkit.core.outcome import Outcome
from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel

_POINT = types.float64[::1]
_NANOSECONDS_AT_ONCE = 1_000_000
"""Python gets its turn so often, to save results and to see signals."""
_CLOCK = getattr(time, "CLOCK_MONOTONIC", -1)
_read_clock = types.ExternalFunction("clock_gettime", types.intc(types.intc, types.uintp))
# The kernel's counters: the seconds and nanoseconds of the clock, and the next row.
_ROW = 2


@helper
def _now(counters: Array) -> int:
    _read_clock(_CLOCK, counters.ctypes.data)
    return counters[0] * 1_000_000_000 + counters[1]


@intrinsic
def _call(context: Any, address: Any, x: Any, like: Any) -> Any:
    """Numba's first-class functions do the same, but take longer to hand over than a hundred calls save."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        convention = context.call_conv
        function = builder.inttoptr(args[0], convention.get_function_type(like, (x,)).as_pointer())
        status, values = convention.call_function(builder, function, like, (x,), [args[1]])
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return values

    return like(address, x, like), generate


@kernel
def _evaluate(address: int, like: Any, X: Array, F: Array, CV: Array, counters: Array) -> bool:
    """False if the next row's result has another length."""
    due = _now(counters) + _NANOSECONDS_AT_ONCE
    while counters[_ROW] < len(X) and _now(counters) < due:
        row = counters[_ROW]
        values = _call(address, X[row], like)
        if len(values) != F.shape[1]:
            return False
        for k in range(F.shape[1]):
            F[row, k] = values[k]
        CV[row], counters[_ROW] = 0.0, row + 1
    return True


def _entry(fn: Any) -> tuple[int, Any] | None:
    """Its address, and a value of the type that it returns."""
    found = fn.overloads.get((_POINT,)) if isinstance(fn, Dispatcher) and _CLOCK >= 0 else None
    if found is None or found.objectmode or not (address := _address(found.library, found.fndesc.llvm_func_name)):
        return None
    returned = found.signature.return_type
    if isinstance(returned, types.UniTuple) and returned.dtype == types.float64:
        return address, (0.0,) * returned.count
    return (address, np.empty(0)) if returned == _POINT else None


@functools.lru_cache(maxsize=16)
def _address(library: Any, name: str) -> int:
    return library.get_pointer_to_function(name)


def attempts(fn: Any, X: Array, outcome: Outcome) -> Generator[int, None, int]:
    """Fill in the outcome, and yield from time to time how many rows are done. Returns where Python must go on.

    That is row 0, unless an earlier call has compiled the function and it returns a tuple or an array of floats.
    """
    if (entry := _entry(fn)) is None:
        return 0
    counters, X = np.zeros(_ROW + 1, np.int64), X.copy()
    while counters[_ROW] < len(X):
        try:
            if not _evaluate(entry[0], entry[1], X, outcome.F, outcome.CV, counters):
                break
        except Exception as error:
            outcome.fail(int(counters[_ROW]), error)
            counters[_ROW] += 1
        yield int(counters[_ROW])
    return int(counters[_ROW])
