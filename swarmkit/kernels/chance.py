"""Drawing from the run's generator inside kernels.

Passing a `numpy.random.Generator` to a kernel costs some 14 µs. A `Source` is the two addresses that NumPy
publishes for this purpose. It costs nothing to pass, and yields the very numbers that `rng.random()` would.
"""

import ctypes
from typing import Any

import numpy as np
from llvmlite import ir
from numba import float64
from numba.extending import intrinsic

from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel

Source = tuple[int, int]


def source_of(rng: np.random.Generator) -> Source:
    """Valid only while `rng` is alive."""
    interface = rng.bit_generator.ctypes
    return ctypes.cast(interface.next_double, ctypes.c_void_p).value or 0, interface.state_address


@intrinsic
def uniform(context: Any, source: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.DoubleType(), [pointer]).as_pointer()
        function = builder.inttoptr(builder.extract_value(args[0], 0), kind)
        return builder.call(function, [builder.inttoptr(builder.extract_value(args[0], 1), pointer)])

    return float64(source), generate


@helper
def between(source: Source, low: float, high: float) -> float:
    return low + (high - low) * uniform(source)


@helper
def below(source: Source, options: int) -> int:
    return int(uniform(source) * options)


@helper
def another_below(source: Source, options: int, first: int) -> int:
    """Any but `first`, unless there is no other."""
    return (first + 1 + below(source, options - 1)) % options


@kernel
def integers_below(source: Source, options: int, count: int) -> Array:
    drawn = np.empty(count, np.int64)
    for i in range(count):
        drawn[i] = below(source, options)
    return drawn
