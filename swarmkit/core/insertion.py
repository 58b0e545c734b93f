"""Filling an archive by an estimator that can only score a whole set. `Fitness.insert` has the arguments."""

from collections.abc import Callable

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.dominance import non_dominated
from swarmkit.kernels.incremental import FAR_OUT

Score = Callable[[Array, Array], Array]
"""It gets the scaled objectives of a set, and the set's rows."""


def insert_by_score(F: Array, members: int, capacity: int, group: int, score: Score) -> Array:
    return insert_in_groups(F, capacity, group, score) if group > 1 else insert_one_by_one(F, members, capacity, score)


def insert_one_by_one(F: Array, members: int, capacity: int, score: Score) -> Array:
    kept, low, span = np.arange(members), F[0], None
    for row in range(members, len(F)):
        if (F[kept] <= F[row]).all(axis=1).any():
            continue
        kept = np.append(kept[(F[kept] < F[row]).any(axis=1)], row)
        if len(kept) > capacity if span is None else (np.abs(F[row] - low) > FAR_OUT * span).any():
            low, span = _scale(F[kept[:-1]] if len(kept) > 1 else F[kept], F[[row]])
        if len(kept) > capacity:
            kept = np.delete(kept, np.argmin(score((F[kept] - low) / span, kept)))
    return kept


def insert_in_groups(F: Array, capacity: int, group: int, score: Score) -> Array:
    """Of the non-dominated rows, those past the capacity enter a group at a time, and as many leave."""
    rows = np.sort(np.unique(F, axis=0, return_index=True)[1])
    rows = rows[non_dominated(F[rows], np.zeros(len(rows)))]
    if len(rows) <= capacity:
        return rows
    kept, (low, span) = rows[:capacity], _scale(F[rows[:capacity]], F[rows[capacity:]])
    for start in range(capacity, len(rows), group):
        kept = np.append(kept, rows[start : start + group])
        while len(kept) > capacity:
            S = (F[kept] - low) / span
            kept = kept[_spared(S, score(S, kept), len(kept) - capacity)]
    return kept


def _spared(S: Array, scores: Array, excess: int) -> Array:
    """Up to `excess` of the weakest go. Two close points are both weak, so one stays if its nearest has gone."""
    from scipy.spatial import KDTree

    stays, weakest = np.ones(len(S), bool), np.argsort(scores, kind="stable")[: 2 * excess]
    for point, pair in zip(weakest, KDTree(S).query(S[weakest], 2)[1], strict=True):
        if excess and stays[pair].all():
            stays[point], excess = False, excess - 1
    return stays


def _scale(held: Array, newcomers: Array) -> tuple[Array, Array]:
    """The least values and the spans of those held, widened to the newcomers that are far out."""
    far = np.abs(newcomers - held.min(axis=0)) > FAR_OUT * np.ptp(held, axis=0)
    frame = np.vstack([held, np.where(far, newcomers, held[0])])
    return frame.min(axis=0), np.maximum(np.ptp(frame, axis=0), 1e-300)
