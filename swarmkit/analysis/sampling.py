"""The hypervolume by sampling, where the exact one takes too long."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.chance import source_of
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.volumes import uncovered_shares

_BITS = 13
_LEVELS = 2**_BITS
_FEW_HITS = 0.02


def sampled_volume(S: Array, samples: int) -> float:
    """The volume that S dominates below the point of all ones. The estimate never exceeds the box that holds S."""
    volumes, sides = (1 - S).prod(axis=1), 1 - S.min(axis=0)
    order = (-volumes).argsort(kind="stable")
    S, volumes = S[order], volumes[order]
    corners = np.rint((1 - (1 - S) / sides) * _LEVELS).astype(np.int64)
    share = _covered_share(corners, _strides(S.shape[1]), samples)
    if share >= _FEW_HITS:
        return float(share * sides.prod())
    # Too few hits to count on, so each point's own box is sampled for what it adds to the larger ones.
    counts = 4 + (samples / 8 * volumes / max(volumes.sum(), 1e-300)).astype(np.int64)
    rng = np.random.default_rng(0)
    return float(volumes @ uncovered_shares(S, counts, source_of(rng)))


def _strides(m: int) -> Array:
    """Richtmyer's even sequence steps by the square roots of the primes, here modulo 1 in 64 bits."""
    primes = [p for p in range(2, 8 * m) if all(p % divisor for divisor in range(2, p))][:m]
    return (np.sqrt(primes) % 1 * 2.0**64).astype(np.uint64)


@kernel
def _covered_share(corners: Array, strides: Array, samples: int) -> float:
    """The share of the sequence, on a grid, that lies above some corner. Corners are tried 64 at a time, as bits."""
    size, m = corners.shape
    uncovered, left = np.arange(samples), samples
    for first in range(0, size, 64):
        below = np.zeros((m, _LEVELS + 1), np.uint64)
        for k in range(m):
            for row in range(first, min(first + 64, size)):
                below[k, corners[row, k]] |= np.uint64(1) << np.uint64(row - first)
            for level in range(1, _LEVELS):
                below[k, level] |= below[k, level - 1]
        tried, left = left, 0
        for place in range(tried):
            sample, covering = uncovered[place], ~np.uint64(0)
            for k in range(m):
                covering &= below[k, (np.uint64(sample + 1) * strides[k]) >> np.uint64(64 - _BITS)]
            uncovered[left] = sample
            left += covering == 0
    return 1 - left / samples
