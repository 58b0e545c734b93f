"""Evenly spread directions on the unit simplex, and relating points to them."""

import functools
import itertools
import math

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.lanes import WIDTH, filled, fused, load, maximum, store, where
from swarmkit.kernels.subsets import farthest_first
from swarmkit.kernels.tables import fill_lanes, new_table, squared_distances

SMALLEST_WEIGHT = 1e-6


def lattice(m: int, divisions: int) -> Array:
    """All non-negative vectors in steps of 1/divisions that sum to 1 (Das and Dennis)."""
    cuts = np.array(list(itertools.combinations(range(divisions + m - 1), m - 1)))
    return (np.diff(cuts, axis=1, prepend=-1, append=divisions + m - 1) - 1) / divisions


def layered_lattice(m: int, most: int) -> Array:
    """The largest lattice of at most `most` points, and an inner layer if it has no interior point."""
    outer = _divisions_within(m, most)
    if outer == 0:
        return np.eye(m)[:most]
    points = lattice(m, outer)
    inner = _divisions_within(m, most - len(points)) if outer < m else 0
    return np.vstack([points, lattice(m, inner) / 2 + 1 / (2 * m)]) if inner else points


def quasi_random(count: int, dimensions: int) -> Array:
    """Well-spread points of the unit cube: multiples of the square roots of primes, modulo 1."""
    primes = (p for p in itertools.count(2) if all(p % q for q in range(2, math.isqrt(p) + 1)))
    return (0.5 + np.arange(1, count + 1)[:, None] * np.sqrt(list(itertools.islice(primes, dimensions)))) % 1


@functools.lru_cache(maxsize=8)
def weight_vectors(m: int, count: int) -> Array:
    """Exactly `count` vectors: the layered lattice, then one in the widest gap until there are enough."""
    if m == 1:
        return _shared(np.ones((count, 1)))
    weights = layered_lattice(m, count)
    if len(weights) < count:
        cuts = np.sort(quasi_random(4 * count, m - 1), axis=1)
        pool = np.vstack([weights, np.diff(cuts, axis=1, prepend=0, append=1)])
        weights = pool[_fill_gaps(pool, len(weights), count)]
    return _shared(np.maximum(weights, SMALLEST_WEIGHT))


@functools.lru_cache(maxsize=8)
def unit_directions(m: int, count: int) -> Array:
    weights = weight_vectors(m, count)
    return _shared(weights / np.linalg.norm(weights, axis=1, keepdims=True))


@functools.lru_cache(maxsize=8)
def neighbourhoods(m: int, count: int, size: int) -> Array:
    """For each weight vector the `size` nearest ones, itself first."""
    weights = weight_vectors(m, count)
    distances = (np.square(weights - weight).sum(axis=1).round(12) for weight in weights)
    return _shared(np.array([np.argsort(row, kind="stable")[:size].copy() for row in distances]))


def _shared(array: Array) -> Array:
    """Cached arrays serve every run of the process, so none may change them."""
    array.flags.writeable = False
    return array


def _divisions_within(m: int, most: int) -> int:
    if m == 1:
        # Every lattice is then the same single point.
        return min(most, 1)
    divisions = 0
    while math.comb(divisions + m, m - 1) <= most:
        divisions += 1
    return divisions


@kernel
def _fill_gaps(pool: Array, given: int, count: int) -> Array:
    return farthest_first(pool, np.arange(given), count, squared_distances, 1.0)


@kernel
def nearest_directions(S: Array, nearest: Array, distance: Array, directions: Array) -> None:
    """For each row of S, the unit direction nearest to it, and its squared distance from that line."""
    size, m = S.shape
    one, other, found = new_table(m, WIDTH), new_table(m, WIDTH), new_table(1, 2 * WIDTH)
    # Two sets of lanes share each direction's loads.
    for start in range(0, size, 2 * WIDTH):
        fill_lanes(one, S, start)
        fill_lanes(other, S, start + WIDTH)
        longest = other_longest = best = other_best = filled(0.0)
        for d in range(len(directions)):
            along = other_along = filled(0.0)
            for k in range(m):
                along = fused(load(one, k, 0), directions[d, k], along)
                other_along = fused(load(other, k, 0), directions[d, k], other_along)
            along, other_along = along * along, other_along * other_along
            best, other_best = (where(along > longest, d, best), where(other_along > other_longest, d, other_best))
            longest, other_longest = maximum(along, longest), maximum(other_along, other_longest)
        store(found, 0, 0, best)
        store(found, 0, WIDTH, other_best)
        for i in range(start, min(start + 2 * WIDTH, size)):
            own = int(found[0, i - start])
            length = total = 0.0
            for k in range(m):
                length += S[i, k] * directions[own, k]
            for k in range(m):
                total += (S[i, k] - length * directions[own, k]) ** 2
            nearest[i], distance[i] = own, total
