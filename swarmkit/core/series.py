"""The values that components log over a run, in bounded memory."""

import math
import numbers
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.kernels import Array

MOST_NAMES, MOST_POINTS = 100, 1000


class Series:
    """For each name, values by the count of evaluations. A long series loses every other point, but never its last."""

    def __init__(self) -> None:
        self._points: dict[str, list[tuple[int, float]]] = {}

    def add(self, name: Any, evaluations: int, value: Any) -> None:
        if not isinstance(name, str) or not name or not isinstance(value, numbers.Real | np.bool_):
            raise InputError(f"state.log takes a name and one number, got {name!r:.80} and {value!r:.80}.")
        if name not in self._points and len(self._points) == MOST_NAMES:
            raise InputError(f"state.log takes at most {MOST_NAMES} names in a run.")
        points = self._points.setdefault(name, [])
        # The latest point gives way until it is as far from the one before as the first two are from each other.
        crowded = len(points) > MOST_POINTS // 2 and points[-1][0] - points[-2][0] < points[1][0] - points[0][0]
        if crowded or (points and points[-1][0] == evaluations):
            points.pop()
        points.append((evaluations, float(value)))
        if len(points) > MOST_POINTS:
            points[:] = points[::2]

    def curves(self) -> dict[str, list[tuple[int, float]]]:
        """Without the values that are NaN or infinite, which neither JSON nor a plot can hold."""
        return {name: [point for point in points if math.isfinite(point[1])] for name, points in self._points.items()}

    @property
    def table(self) -> list[tuple[str, Array]]:
        """All of it in a form that a checkpoint can hold."""
        return [(name, np.array(points)) for name, points in self._points.items()]

    @table.setter
    def table(self, table: list[tuple[str, Array]]) -> None:
        self._points = {name: [(int(step), value) for step, value in rows.tolist()] for name, rows in table}
