"""A point's objectives, coarsely rounded and packed into one word, which rules out dominance for most pairs at once.

Each objective has a field of a few bits, with a spare bit above it. When one word is subtracted from another whose
spare bits are set, a spare bit is lost only where the first has the larger value (Lamport 1975,
doi:10.1145/360933.360994). Rounding keeps order, so a point that is no worse than another has no larger field.
Tables hold floats, so the words are stored as floats with the same bits.
"""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import clamp, greater, lesser
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.scaling import columns, usable_span

_BITS, _MOST_OBJECTIVES = 60, 15


@kernel
def signatures(F: Array, scaled_by: int) -> Array:
    """A word for each row, and last, one of the spare bits. The first `scaled_by` rows set the fields' ranges."""
    T, words = columns(F), np.zeros(len(F) + 1, np.int64)
    fields = min(len(T), _MOST_OBJECTIVES)
    width = min(_BITS // fields, 24)
    largest = (1 << (width - 1)) - 1
    for k in range(fields):
        low, high = np.inf, -np.inf
        for j in range(scaled_by):
            low, high = lesser(low, T[k, j]), greater(high, T[k, j])
        low = clamp(low, -1e308, 1e308)
        factor = largest / greater(usable_span(low, high, 1.0), 1e-290)
        for j in range(len(F)):
            words[j] = (words[j] << width) | np.int32(clamp((T[k, j] - low) * factor, 0.0, largest))
        words[-1] = (words[-1] << width) | (largest + 1)
    return words.view(np.float64)
