"""What a run has found, as the rest of swarmkit reads it. Users get it as a `Result`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swarmkit.analysis.columns import Columns, History, Roles, design_columns
from swarmkit.analysis.leading import Candidates, Leading, comparable
from swarmkit.core.log import KNOWN
from swarmkit.core.solutions import Solutions
from swarmkit.core.text import printable
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import non_dominated
from swarmkit.problems.spec import Spec

SNAPSHOTS = 16
FINISHED = ("evaluations", "stagnation", "exhausted")
"""The reasons to stop after which the same settings leave nothing to do."""


@dataclass(eq=False)
class Findings:
    spec: Spec
    held: Solutions
    """The points from which the front is drawn."""
    evaluations: int
    stopped_by: str | None
    failures: int
    first_traceback: str | None
    snapshots: list[tuple[int, Array]]
    history: History | None
    trouble: str | None = None
    """What went wrong, if the disk or the scheduler stopped the run."""

    @cached_property
    def front(self) -> Solutions:
        """The distinct non-dominated points, ordered by their objectives, which are all minimized."""
        front = self.held.take(non_dominated(comparable(self.held.F), self.held.CV))
        distinct = np.array(list({x.tobytes(): row for row, x in enumerate(front.X)}.values()), np.int64)
        return front.take(distinct[np.lexsort(front.F[distinct].T[::-1])])

    @property
    def status(self) -> str:
        if self.stopped_by is None:
            return "running"
        if self.stopped_by == "interrupt" or self.trouble:
            return "interrupted"
        return "infeasible" if self.front.CV.any() else "completed"

    def columns(self) -> Columns:
        columns = design_columns(self.spec, self.front.X, self.front.F, self.front.CV)
        if self.history is None:
            return columns
        return self.history.with_extras(columns, self.history.log.notes_of(self.front.serial))

    def roles(self) -> Roles:
        problem = self.spec.problem
        return Roles(problem.n, self.spec.signs.tolist(), sorted(self.spec.space.choices))

    def feasible(self) -> Array:
        return self.front.F[self.front.CV == 0]

    def earlier_fronts(self) -> list[tuple[int, Array]]:
        """As `feasible`, at evenly spaced evaluation counts before the last."""
        if self.history is not None:
            return self._fronts_from(self.history)
        fronts = []
        for evaluations, points in self.snapshots:
            if evaluations < self.evaluations:
                F = np.ascontiguousarray(points[points[:, -1] == 0, :-1])
                fronts.append((evaluations, F[non_dominated(F, np.zeros(len(F)))]))
        return fronts

    def _fronts_from(self, history: History) -> list[tuple[int, Array]]:
        leading, spacing = Leading(history.log, max(self.front.size, 1000)), self.evaluations // SNAPSHOTS + 1
        candidates, spent, fronts = Candidates.none(history.log.m), 0, []
        for ids in history.pieces():
            paid = history.log.evaluations(ids, with_points=False).stage != KNOWN
            counts = spent + paid.cumsum()
            ends = (paid & (counts % spacing == 0) & (counts < self.evaluations)).nonzero()[0]
            *parts, rest = np.split(ids, ends + 1)
            for part, count in zip(parts, counts[ends].tolist(), strict=True):
                candidates = leading.joined(candidates, [part])
                F = candidates.spread(leading.places).F
                fronts.append((count, F if candidates.violation == 0 else F[:0]))
            candidates, spent = leading.joined(candidates, [rest]), spent + int(paid.sum())
        return fronts

    def _obstacles(self) -> str:
        """The constraints that the closest point violates, and how often each was met anywhere."""
        if self.history is None:
            return ""
        log, excess = self.history.log, self.spec.function.reader.excess
        met, given = np.zeros((2, len(log.limits)), np.int64)
        for G in (log.evaluations(ids, with_points=False).G for ids in self.history.pieces()):
            met += np.array(
                [np.count_nonzero(excess(key, own) == 0) for key, own in zip(log.limits, G.T, strict=True)], int
            )
            given += np.count_nonzero(~np.isnan(G), axis=0)
        closest = log.evaluations(self.front.serial[:1]).G[0]
        lines = [
            f"\n  {printable(key[1:])} = {closest[k]:.6g} there; it held at {met[k]:,} of {given[k]:,} points"
            for k, key in sorted(enumerate(log.limits), key=lambda item: met[item[0]])
            if excess(key, closest[k]) > 0
        ]
        return " In the way:" + "".join(lines[:20]) if lines else ""

    def remarks(self) -> list[str]:
        remarks = []
        if self.failures:
            cause = (
                f"The first error:\n{self.first_traceback}" if self.first_traceback else "They gave NaN, inf or None."
            )
            remarks.append(f"{self.failures:,} of {self.evaluations:,} evaluations failed. {cause}".rstrip())
        if self.status == "infeasible":
            remarks.append(
                f"No feasible point was found. The least violation is {self.front.CV[0]:.6g}.{self._obstacles()}"
            )
        if self.status == "interrupted":
            stop = f"Interrupted after {self.evaluations:,} evaluations; this is the front so far."
            remarks.append(f"{self.trouble} {stop}" if self.trouble else stop)
        return remarks
