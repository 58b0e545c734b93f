"""The variables as a history shows them, since a stored result has no problem to ask.

A point holds each variable's level: the place of its value among those that were evaluated, or INACTIVE.
"""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from swarmkit.components.search.model.cube import one_hot
from swarmkit.kernels import Array

INACTIVE = -1
_MOST_PARENT_LEVELS = 30


class Variable(NamedTuple):
    seen: Array
    """Its level at each evaluation."""
    coordinates: Array
    """What the model gets: a row for each level, and a last one for INACTIVE."""
    edges: Array
    """They divide the range from 0 to 1 among the levels."""


class Space:
    def __init__(self, columns: list[Array], choices: Mapping[int, list[Any]], log_scaled: Collection[int]) -> None:
        every = [
            _categorical(column, choices[d]) if d in choices else _numeric(column, d in log_scaled)
            for d, column in enumerate(columns)
        ]
        self.varied = [d for d, variable in enumerate(every) if len(variable.edges)]
        """The places of those that took several values. Points hold only these."""
        self._variables = [every[d] for d in self.varied]
        self.seen = np.column_stack([variable.seen for variable in every])[:, self.varied]
        self._conditions = _conditions(self.seen)

    def coordinates(self, points: Array) -> Array:
        parts = (variable.coordinates[levels] for variable, levels in zip(self._variables, points.T, strict=True))
        return np.hstack([np.empty((len(points), 0)), *parts])

    def drawn(self, shares: Array) -> Array:
        """The points for these numbers from 0 to 1, which have a row for each variable."""
        points = np.column_stack(
            [own.edges.searchsorted(row) for own, row in zip(self._variables, shares, strict=True)]
        )
        for child, parent, levels in self._conditions:
            points[~np.isin(points[:, parent], levels), child] = INACTIVE
        return points


def _numeric(column: Array, log_scaled: bool) -> Variable:
    values = np.array(column.tolist(), float)
    return _ordered(np.log(values) if log_scaled else values)


def _categorical(column: Array, choices: list[Any]) -> Variable:
    """Choices that are all numbers go by their rank. Others get a coordinate each."""
    numbers = all(isinstance(choice, int | float) and not isinstance(choice, bool) for choice in choices)
    places = {str(choice): place for place, choice in enumerate(sorted(choices) if numbers else choices)}
    variable = _ordered(np.array([places.get(str(value), np.nan) for value in column.tolist()], float))
    count = len(variable.edges) + 1
    if numbers or count <= 2:
        return variable
    return Variable(variable.seen, one_hot(np.arange(count + 1), count), np.arange(1, count) / count)


def _ordered(values: Array) -> Variable:
    """A level stands for the part of the range that is nearest to it, so steps and whole numbers are kept."""
    active = ~np.isnan(values)
    levels = np.unique(values[active])
    seen = np.where(active, levels.searchsorted(values), INACTIVE)
    if len(levels) < 2:
        return Variable(seen, np.empty((0, 0)), np.empty(0))
    places = (levels - levels[0]) / (levels[-1] - levels[0])
    # With half a step beyond each end, the end values are as likely as the others.
    step = np.diff(places).min()
    return Variable(seen, np.append(places, 0.5)[:, None], (places[:-1] + places[1:] + step) / (2 + 2 * step))


def _conditions(seen: Array) -> list[tuple[int, int, Array]]:
    """Each conditional variable with a parent, and the parent's levels at which it is active. Parents come first.

    The parents are the fewest variables, of few levels, that account for the evaluations where it was inactive.
    """
    inactive, conditions = seen == INACTIVE, []
    order = inactive.sum(axis=0).argsort(kind="stable").tolist()
    for place, child in enumerate(order):
        candidates = sorted(
            (d for d in order[:place] if seen[:, d].max() < _MOST_PARENT_LEVELS), key=lambda d: seen[:, d].max()
        )
        unexplained = inactive[:, child]
        while unexplained.any() and candidates:
            levels = {d: np.unique(seen[~inactive[:, child], d]) for d in candidates}
            left = {d: unexplained & np.isin(seen[:, d], levels[d]) for d in candidates}
            parent = min(candidates, key=lambda d: left[d].sum())
            if left[parent].sum() == unexplained.sum():
                break
            conditions.append((child, parent, levels[parent]))
            unexplained = left[parent]
    return conditions
