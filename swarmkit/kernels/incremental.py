"""One-at-a-time insertion with a fitness estimator that is kept up to date rather than recomputed.

Members are columns. `S` holds their scaled objectives and `work` the estimator's own rows, after the rows
named here. An estimator supplies four helpers, each called as `(S, work, size, extra)`:

- `join`: column `size` has been added to the `size` columns before it.
- `leave`: column `size` has been taken from them.
- `undo`: the same, right after that column has joined. `leave` will do.
- `rate`: write the scores of the first `size` columns to `work[SCORE]`.

Lanes past `size` hold leftovers, and may be overwritten with more.
"""

from typing import Any

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import greater, lesser
from swarmkit.kernels.jit import helper, template
from swarmkit.kernels.lanes import WIDTH, first_lane, load, no_larger_field, numbered
from swarmkit.kernels.scaling import rescale, usable_span
from swarmkit.kernels.signatures import signatures
from swarmkit.kernels.tables import differences, live, new_table, position, smallest

ROW, SCORE, SCRATCH, _BEATEN, _SIGNATURE, FIRST_FREE = range(6)
FAR_OUT = 1e6
"""A newcomer this many ranges away shows that the range was rounding noise, and the scale is taken anew."""
_NO_SPAN = 1e-300


@template
def score_all(F: Array, rows: int, extra: Array, join: Any, rate: Any) -> Array:
    """The scores of F, which is scaled. `rows` is the height of `work`."""
    return scored_table(F, rows, extra, join, rate)[SCORE, : len(F)]


@template
def scored_table(F: Array, rows: int, extra: Array, join: Any, rate: Any) -> Array:
    """All of `work`, with S below it."""
    size, m = F.shape
    table = new_table(rows + m, size)
    work, S = table[:-m], table[-m:]
    for i in range(size):
        work[ROW, i] = i
        for k in range(m):
            S[k, i] = F[i, k]
        join(S, work, i, extra)
    rate(S, work, size, extra)
    return table


@helper
def _swap_columns(table: Array, a: int, b: int) -> None:
    if a != b:
        for row in range(table.shape[0]):
            table[row, a], table[row, b] = table[row, b], table[row, a]


@helper
def _no_worse(F: Array, a: int, b: int) -> bool:
    for k in range(F.shape[1]):  # noqa: SIM110, numba compiles no generator expressions
        if F[a, k] > F[b, k]:
            return False
    return True


@helper
def _compare_with_members(F: Array, row: int, S: Array, work: Array, size: int, spare: float) -> int:
    """-1 if a member dominates or equals column `size`; else how many it dominates, marked in `_BEATEN`."""
    beaten, own = 0, work[_SIGNATURE, size]
    for j in range(0, size, WIDTH):
        theirs = load(work, _SIGNATURE, j)
        if first_lane(no_larger_field(theirs, own, spare) | no_larger_field(own, theirs, spare)) == WIDTH:
            continue
        least, most = differences(S, size, j)
        # Scaling keeps order but can merge close values, so F has the last word.
        suspects = live(j, size) & ((most <= 0.0) | (least >= 0.0))
        while first_lane(suspects) < WIDTH:
            lane = first_lane(suspects)
            member = int(work[ROW, j + lane])
            if _no_worse(F, member, row):
                return -1
            if _no_worse(F, row, member):
                work[_BEATEN, j + lane], beaten = row, beaten + 1
            suspects = suspects & (numbered(0) > lane)
    return beaten


@helper
def _weakest(work: Array, size: int) -> int:
    """The column of least score; of equals, the one that came first."""
    least, first, column = smallest(work, SCORE, size), np.inf, size - 1
    for j in range(0, size, WIDTH):
        if first_lane(load(work, SCORE, j) == least) < WIDTH:
            for tied in range(j, min(j + WIDTH, size)):
                if work[SCORE, tied] == least and work[ROW, tied] < first:
                    first, column = work[ROW, tied], tied
    return column


@helper
def _fix_scale(F: Array, S: Array, work: Array, size: int, low: Array, span: Array) -> None:
    """Scale the columns up to `size` by the extremes of those before it, and by its own where it is far out."""
    for k in range(S.shape[0]):
        least = most = F[int(work[ROW, 0]), k]
        own = F[int(work[ROW, size]), k]
        for j in range(size):
            least, most = lesser(least, F[int(work[ROW, j]), k]), greater(most, F[int(work[ROW, j]), k])
        if abs(own - least) > FAR_OUT * (most - least):
            least, most = lesser(least, own), greater(most, own)
        low[k], span[k] = least, usable_span(least, most, _NO_SPAN)
        for j in range(size + 1):
            S[k, j] = rescale(F[int(work[ROW, j]), k], least, span[k])


@helper
def _recall(table: Array, m: int, size: int, scored: Array) -> int:
    """Take over the work on the first `size` columns, if `scored` is of just those. Returns how many are done."""
    count = scored.shape[1] if scored.shape[0] == table.shape[0] else 0
    if count < size or (count > size and scored[ROW, size] != 0):
        return 0
    for row in range(table.shape[0]):
        for j in range(size if row == ROW or row >= table.shape[0] - m else 0):
            if table[row, j] != scored[row, j]:
                return 0
    for row in range(FIRST_FREE, table.shape[0] - m):
        for j in range(size):
            table[row, j] = scored[row, j]
    return size


@helper
def _far_out(S: Array, column: int) -> bool:
    reach = 0.0
    for k in range(S.shape[0]):
        reach = greater(reach, abs(S[k, column]))
    return reach > FAR_OUT


@helper
def _stand_by(
    F: Array, words: Array, row: int, S: Array, work: Array, size: int, low: Array, span: Array, scale: bool
) -> None:
    """Put a candidate in the column after the members."""
    work[ROW, size], work[_BEATEN, size], work[_SIGNATURE, size] = row, -1.0, words[row]
    for k in range(F.shape[1]):
        S[k, size] = rescale(F[row, k], low[k], span[k]) if scale else F[row, k]


@template
def insert_all(
    F: Array,
    members: int,
    capacity: int,
    rows: int,
    extra: Array,
    join: Any,
    leave: Any,
    undo: Any,
    rate: Any,
    scored: Array | None = None,
) -> Array:
    """Offer the rows of F after the first `members`. Returns those that stay, ascending.

    `scored` is some earlier `scored_table`. If it is of the members, they need not join again; the result is the same.
    """
    m = F.shape[1]
    table, stays = new_table(rows + m, capacity + 1), new_table(1, len(F))
    arrays = table, np.empty(m), np.empty(m), signatures(F, members if members > 1 else len(F)), extra
    size = _insert_all(F, members, capacity, arrays, join, leave, undo, rate, scored)
    for j in range(size):
        stays[0, int(table[ROW, j])] = 1.0
    kept, size = np.empty(size, np.int64), 0
    for row in range(len(F)):
        if stays[0, row]:
            kept[size], size = row, size + 1
    return kept


@helper
def _insert_all(
    F: Array,
    members: int,
    capacity: int,
    arrays: tuple[Array, ...],
    join: Any,
    leave: Any,
    undo: Any,
    rate: Any,
    scored: Any,
) -> int:
    table, low, span, words, extra = arrays
    m = F.shape[1]
    work, S = table[:-m], table[-m:]
    row = size = 0
    tracking = False
    while row < len(F):
        _stand_by(F, words, row, S, work, size, low, span, tracking)
        beaten = 0 if row < members else _compare_with_members(F, row, S, work, size, words[-1])
        if beaten < 0:
            row += 1
            continue
        for _ in range(beaten):
            _swap_columns(table, position(work, _BEATEN, 0, size, row), size - 1)
            size -= 1
            if tracking:
                leave(S, work, size, extra)
        if beaten:
            _stand_by(F, words, row, S, work, size, low, span, tracking)
        first = size
        if _far_out(S, size) if tracking else size == capacity:
            # The first overflow fixes the scale for the rest of the batch.
            first, tracking = 0, True
            _fix_scale(F, S, work, size, low, span)
            if scored is not None:
                first = _recall(table, m, size, scored)
        for j in range(first, size + 1 if tracking else 0):
            join(S, work, j, extra)
        row, size = row + 1, size + 1
        if size > capacity:
            rate(S, work, size, extra)
            weakest, size = _weakest(work, size), size - 1
            if weakest == size:
                undo(S, work, size, extra)
            else:
                _swap_columns(table, weakest, size)
                leave(S, work, size, extra)
    return size
