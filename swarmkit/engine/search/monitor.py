"""Watching the front over a run, in constant memory."""

import numpy as np

from swarmkit.analysis.findings import SNAPSHOTS, Snapshot
from swarmkit.analysis.indicators import Frame, hypervolume
from swarmkit.core.solutions import Solutions
from swarmkit.engine.search.loop import Loop
from swarmkit.engine.storage.proposal import Proposal
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import non_dominated

_LEAST_PROGRESS = 1e-3
_MOST_RUNS = 2000


class Origins:
    """What each stage has spent, and from which stage a point came. Points that no stage made count last."""

    saved = ("spent", "runs")

    def __init__(self, stages: int) -> None:
        self.spent = [0] * (stages + 1)
        self._firsts: list[int] = []
        self._stages: list[int] = []

    @property
    def runs(self) -> Array:
        """The first id of each run of ids, and below it the stage that they came from."""
        return np.array([self._firsts, self._stages], np.int64)

    @runs.setter
    def runs(self, runs: Array) -> None:
        self._firsts, self._stages = runs.tolist()

    def note(self, proposal: Proposal) -> None:
        self._firsts.append(proposal.first)
        self._stages.append(max(proposal.stage, -1))

    def forget(self, loop: Loop, waiting: list[Proposal]) -> None:
        """From time to time, drop the runs of which no point is held or still waits."""
        if len(self._firsts) > _MOST_RUNS + 2 * loop.capacity:
            runs, ids = self.runs, np.append(loop.held().serial, [own.first for own in waiting])
            self.runs = runs[:, np.unique(runs[0].searchsorted(ids, "right") - 1).clip(0)]

    def of(self, ids: Array) -> Array:
        firsts, stages = self.runs
        return np.append(-1, stages).take(firsts.searchsorted(ids, "right"))

    def snapshot(self, held: Solutions, evaluations: int) -> Snapshot:
        return Snapshot(evaluations, np.column_stack([held.F, held.CV]), self.of(held.serial), np.array(self.spent))


class Snapshots:
    """Evenly spaced, for a run without a history. With too many, every other one goes and the spacing doubles."""

    saved = ("evaluations", "points", "stages", "spent", "spacing", "due")

    def __init__(self) -> None:
        self.evaluations: list[int] = []
        self.points: list[Array] = []
        self.stages: list[Array] = []
        self.spent: list[Array] = []
        self.spacing = self.due = 0

    def all(self) -> list[Snapshot]:
        return list(map(Snapshot, self.evaluations, self.points, self.stages, self.spent))

    def observe(self, loop: Loop, origins: Origins, evaluations: int) -> None:
        if evaluations < self.due or [evaluations] == self.evaluations[-1:]:
            return
        new = origins.snapshot(loop.held(), evaluations)
        kept = [*self.all(), new]
        self.spacing = self.spacing or 4 * loop.population
        if len(kept) > SNAPSHOTS:
            kept, self.spacing = kept[::2], 2 * self.spacing
        self.evaluations, self.points, self.stages, self.spent = map(list, zip(*kept, strict=True))
        self.due = len(kept) * self.spacing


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
