"""Watching the front over a run, in constant memory."""

import numpy as np

from swarmkit.analysis.findings import SNAPSHOTS
from swarmkit.analysis.indicators import Frame, hypervolume
from swarmkit.engine.search.loop import Loop
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import non_dominated

_LEAST_PROGRESS = 1e-3


class Snapshots:
    """Evenly spaced, for a run without a history. With too many, every other one goes and the spacing doubles."""

    saved = ("evaluations", "points", "spacing", "due")

    def __init__(self) -> None:
        self.evaluations: list[int] = []
        self.points: list[Array] = []
        """Per snapshot, the objectives with the violation as a last column."""
        self.spacing = self.due = 0

    def observe(self, loop: Loop, evaluations: int) -> None:
        if evaluations < self.due or [evaluations] == self.evaluations[-1:]:
            return
        held = loop.held()
        self.evaluations.append(evaluations)
        self.points.append(np.concatenate((held.F, held.CV[:, None]), axis=1))
        self.spacing = self.spacing or 4 * loop.population
        if len(self.points) > SNAPSHOTS:
            self.evaluations, self.points, self.spacing = (self.evaluations[::2], self.points[::2], 2 * self.spacing)
        self.due = len(self.points) * self.spacing


class Stagnation:
    """Every `window` evaluations: has the hypervolume grown, or the least violation shrunk, by 0.1%?"""

    saved = ("F", "violation", "due", "reached")

    def __init__(self, window: int | None) -> None:
        self._window = window
        self.F, self.violation, self.due, self.reached = np.empty((0, 0)), 0.0, 0, False

    def observe(self, loop: Loop, evaluations: int) -> None:
        if self._window is None or evaluations < self.due:
            return
        held = loop.held()
        F, violation = held.F[non_dominated(held.F, held.CV)], float(held.CV.min())
        if len(self.F) and self.violation > 0:
            self.reached = violation > (1 - _LEAST_PROGRESS) * self.violation
        elif len(self.F):
            frame = Frame.around(np.vstack([self.F, F]))
            before, now = (hypervolume(frame.scaled(front), quick=True) for front in (self.F, F))
            self.reached = now < (1 + _LEAST_PROGRESS) * before
        self.F, self.violation, self.due = F, violation, evaluations + self._window
