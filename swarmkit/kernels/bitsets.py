"""Dominance among very many points, with bit sets that rule out most pairs 512 at a time.

Each objective is cut into levels that hold about equally many points. For a block of points, a table has for each
objective and level the set of those at or below it. Only a point that is in all of another's sets can dominate it, and
only those few are compared exactly. The idea is that of bitmap skylines (Tan, Eng and Ooi, VLDB 2001).
"""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, any_bit, common_bits, count_lanes, load, lowest_bit, store

_GROUP, _BLOCK, _SAMPLE = 2 * WIDTH, 64 * WIDTH, 1024
_LEVELS = _GROUP * _GROUP
_WORSE, _EQUAL, _BETTER = range(3)


def non_dominated_among_many(F: Array) -> Array:
    """Marks the rows that no other row dominates. Equal rows all stay."""
    levels = _levels(F, _edges(F))
    totals = levels.sum(axis=1, dtype=np.uint16)
    order = totals.argsort(kind="stable")
    kept = np.empty(len(F), bool)
    kept[order] = _sweep(F.take(order, 0), levels.take(order, 0), totals.take(order))
    return kept


def yield_to_dominators(held: Array, ids: Array, F: Array, other_ids: Array) -> None:
    """Replace each row of `held`, and its id, by the rows of F that dominate it, one after the other."""
    edges = _edges(held)
    # With the levels reversed, a set holds the points at or above a level.
    _yield(held, ids, ~_levels(held, edges), F, other_ids, ~_levels(F, edges))


def _edges(F: Array) -> Array:
    """For each objective, the values at which the levels start."""
    sample = np.sort(F[:: len(F) // _SAMPLE + 1].T)
    return np.ascontiguousarray(sample.take(np.arange(_LEVELS) * sample.shape[1] // _LEVELS, 1))


@helper
def _last_not_above(edges: Array, k: int, start: int, value: float) -> int:
    """Among the next _GROUP edges of objective k, which ascend. It is 0 if all are above the value."""
    count = count_lanes(load(edges, k, start) <= value) + count_lanes(load(edges, k, start + WIDTH) <= value)
    return max(count - 1, 0)


@kernel
def _levels(F: Array, edges: Array) -> Array:
    """The group of levels is found first, and then the level in it."""
    levels, coarse = np.empty(F.shape, np.uint8), edges[:, ::_GROUP].copy()
    for i in range(F.shape[0]):
        for k in range(F.shape[1]):
            first = _GROUP * _last_not_above(coarse, k, 0, F[i, k])
            levels[i, k] = first + _last_not_above(edges, k, first, F[i, k])
    return levels


@helper
def _fill_sets(sets: Array, levels: Array, members: Array) -> None:
    """Row k * _LEVELS + level of `sets` gets a bit for each member whose objective k is at or below that level."""
    for row in range(len(sets)):
        for word in range(WIDTH):
            sets[row, word] = 0
    for bit in range(len(members)):
        for k in range(levels.shape[1]):
            sets[k * _LEVELS + levels[members[bit], k], bit // 64] |= 1 << bit % 64
    for row in range(len(sets)):
        if row % _LEVELS:
            for word in range(WIDTH):
                sets[row, word] |= sets[row - 1, word]


@helper
def _intersect(sets: Array, levels: Array, point: int, found: Array) -> bool:
    """Whether any member is at or below this point's level in every objective. `found` gets them."""
    common = load(sets, np.int64(levels[point, 0]), 0)
    for k in range(1, levels.shape[1]):
        common = common_bits(common, load(sets, k * _LEVELS + levels[point, k], 0))
    store(found, 0, 0, common)
    return any_bit(common)


@helper
def _relation(A: Array, a: int, B: Array, b: int) -> int:
    """Whether row a is worse than row b in some objective, equal to it, or dominates it."""
    better = worse = False
    for k in range(A.shape[1]):
        better |= A[a, k] < B[b, k]
        worse |= A[a, k] > B[b, k]
    return _WORSE if worse else _BETTER if better else _EQUAL


@helper
def _survives(F: Array, point: int, members: Array, found: Array, fate: Array) -> bool:
    """Compare a point with the members found. If it equals an earlier one, it leaves and shares that one's fate."""
    for word in range(WIDTH):
        bits = found[0, word]
        while bits:
            member, bits = members[64 * word + lowest_bit(bits)], bits & (bits - 1)
            relation = _relation(F, member, F, point)
            if relation == _BETTER or (relation == _EQUAL and member < point):
                fate[point] = -1 if relation == _BETTER else member
                return False
    return True


@kernel
def _sweep(F: Array, levels: Array, totals: Array) -> Array:
    """The rows go by rising total of their levels, so a block can dominate only those from its first total on.

    A point's fate is its own row while it stays, -1 once it is dominated, or the row of an equal point.
    """
    size, m = F.shape
    sets, found = np.empty((m * _LEVELS, WIDTH), np.int64), np.empty((1, WIDTH), np.int64)
    alive, fate, start = np.arange(size), np.arange(size), 0
    while start < size:
        members = alive[start : min(start + _BLOCK, size)].copy()
        _fill_sets(sets, levels, members)
        while start > 0 and totals[alive[start - 1]] == totals[members[0]]:
            start -= 1
        kept = start
        for point in alive[start:size]:
            if not _intersect(sets, levels, point, found) or _survives(F, point, members, found, fate):
                alive[kept] = point
                kept += 1
                start += point <= members[-1]
        size = kept
    stays = np.empty(len(F), np.bool_)
    for point in range(len(F)):
        stays[point] = fate[point] == point or (fate[point] >= 0 and stays[fate[point]])
    return stays


@kernel
def _yield(held: Array, ids: Array, held_levels: Array, F: Array, other_ids: Array, levels: Array) -> None:
    """The sets need no update, since whatever dominates a replacement also dominates the point that it replaced."""
    sets, found = np.empty((F.shape[1] * _LEVELS, WIDTH), np.int64), np.empty((1, WIDTH), np.int64)
    for start in range(0, len(held), _BLOCK):
        _fill_sets(sets, held_levels, np.arange(start, min(start + _BLOCK, len(held))))
        for point in range(len(F)):
            for word in range(WIDTH if _intersect(sets, levels, point, found) else 0):
                bits = found[0, word]
                while bits:
                    row, bits = start + 64 * word + lowest_bit(bits), bits & (bits - 1)
                    if _relation(F, point, held, row) == _BETTER:
                        ids[row] = other_ids[point]
                        for k in range(F.shape[1]):
                            held[row, k] = F[point, k]
