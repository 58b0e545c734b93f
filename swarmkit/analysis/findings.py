"""What a run has found, as the rest of swarmkit reads it. Users get it as a `Result`."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from swarmkit.analysis.columns import Columns, History, Roles, design_columns
from swarmkit.analysis.indicators import REFERENCE_POINTS, Curve, Yardstick, with_user_indicators
from swarmkit.analysis.noise.estimates import MARGIN, Estimates
from swarmkit.analysis.pareto_front import Candidates, ParetoFront, comparable
from swarmkit.analysis.view import View
from swarmkit.core.log import KNOWN
from swarmkit.core.solutions import Solutions
from swarmkit.core.text import printable
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import non_dominated
from swarmkit.problems.spec import Spec

SNAPSHOTS = 16
FINISHED = ("evaluations", "stagnation", "exhausted")
"""The reasons to stop after which the same settings leave nothing to do."""


class Snapshot(NamedTuple):
    """The points that a run held after so many evaluations."""

    evaluations: int
    points: Array
    """The objectives, with the violation as a last column."""
    stages: Array
    """Where each came from; -1 for no stage."""
    spent: Array
    """The evaluations of each stage, and last, those of no stage."""


class Moment(NamedTuple):
    """A run's front after so many evaluations."""

    evaluations: int
    F: Array
    """Its feasible points, minimized."""
    spent: Array
    """The evaluations of each stage, and last, those of no stage."""
    in_front: Array
    """The points in the front, counted by stage in the same way."""


@dataclass(eq=False)
class Findings:
    spec: Spec
    held: Solutions
    """The points from which the front is drawn."""
    evaluations: int
    stopped_by: str | None
    failures: int
    first_traceback: str | None
    stages: list[str]
    snapshots: list[Snapshot]
    """The last is of `held`."""
    history: History | None
    logged: dict[str, Curve]
    """What components have passed to `state.log`."""
    trouble: str | None = None
    """What went wrong, if the disk or the scheduler stopped the run."""
    estimates: Estimates | None = None
    """For a noisy problem. `held` then has estimates in place of measurements."""

    @cached_property
    def front(self) -> Solutions:
        """The distinct non-dominated points, ordered by their objectives, which are all minimized."""
        return self.held.take(self._front_rows)

    @cached_property
    def _front_rows(self) -> Array:
        rows = non_dominated(comparable(self.held.F), self.held.CV).tolist()
        distinct = np.array(list({self.held.X[row].tobytes(): row for row in rows}.values()), np.int64)
        return distinct[np.lexsort(self.held.F[distinct].T[::-1])]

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
        log, ids, width = self.history.log, self.front.serial, len(columns)
        columns = self.history.with_extras(columns, log.notes_of(ids))
        if self.estimates is None:
            return columns
        return self.estimates.completed(columns, ids, dict(zip(log.extras, list(columns)[width:], strict=True)))

    def view(self) -> View:
        history = None if self.history is None else self.history.whole
        facts = self.spec.problem.name, self.status, Roles.of(self.spec)
        return View(*facts, self.columns, history, self.spec.minimized_front, self._indicators, self._convergence)

    def _convergence(self) -> Curve:
        return [(moment.evaluations, float(moment.F.min())) for moment in self.moments() if len(moment.F)]

    def _indicators(self) -> dict[str, float]:
        known, F = self.spec.minimized_front(REFERENCE_POINTS), self.feasible()
        yardstick = Yardstick.for_run(known, F)
        return with_user_indicators({} if yardstick is None else yardstick.measure(F), F, known)

    def feasible(self) -> Array:
        return self.front.F[self.front.CV == 0]

    def moments(self) -> list[Moment]:
        """The front at evenly spaced evaluation counts. The last is `latest`."""
        if self.history is not None:
            return [*self._moments_from(self.history), self.latest()]
        earlier = (snapshot for snapshot in self.snapshots if snapshot.evaluations < self.evaluations)
        return [*map(self._moment, earlier), self.latest()]

    def latest(self) -> Moment:
        last = self.snapshots[-1]
        if self.history is None:
            stages = last.stages[self._front_rows]
        else:
            stages = self.history.log.evaluations(self.front.serial, with_points=False).stage
        return Moment(self.evaluations, self.feasible(), last.spent, self._counted(stages))

    def _counted(self, stages: Array) -> Array:
        return np.bincount(np.where(stages < 0, len(self.stages), stages), minlength=len(self.stages) + 1)

    def _moment(self, snapshot: Snapshot) -> Moment:
        F, CV = snapshot.points[:, :-1].astype(float), snapshot.points[:, -1].astype(float)
        rows = non_dominated(comparable(F), CV)
        rows = rows[np.unique(F[rows], axis=0, return_index=True)[1]]
        return Moment(
            snapshot.evaluations, F[rows[CV[rows] == 0]], snapshot.spent, self._counted(snapshot.stages[rows])
        )

    def _moments_from(self, history: History) -> list[Moment]:
        log, spacing = history.log, self.evaluations // SNAPSHOTS + 1
        # As many places as the result has, or the last point of a curve would not follow from the others.
        leading, candidates = ParetoFront(log, history.places), Candidates.none(log.m)
        spent, moments = np.zeros(len(self.stages) + 1, np.int64), []
        for ids in history.pieces():
            stages = log.evaluations(ids, with_points=False).stage
            counts = spent.sum() + (stages != KNOWN).cumsum()
            ends = ((stages != KNOWN) & (counts % spacing == 0) & (counts < self.evaluations)).nonzero()[0]
            for part, rows in enumerate(np.split(np.arange(len(ids)), ends + 1)):
                if self.estimates is None:
                    candidates = leading.joined(candidates, [ids[rows]])
                else:
                    candidates = self.estimates.joined(candidates, ids[rows], history.places)
                spent = spent + self._counted(stages[rows][stages[rows] != KNOWN])
                if part < len(ends):
                    front = candidates.spread(leading.places)
                    sources = self._counted(log.evaluations(front.ids, with_points=False).stage)
                    F = front.F if front.violation == 0 else front.F[:0]
                    moments.append(Moment(int(spent.sum()), F, spent, sources))
        return moments

    def _obstacles(self) -> str:
        """The constraints that the closest point violates, and how often each was met anywhere."""
        if self.history is None:
            return ""
        log, excess = self.history.log, self.spec.function.reader.excess
        met, given = np.zeros((2, len(log.constraints)), np.int64)
        for G in (log.evaluations(ids, with_points=False).G for ids in self.history.pieces()):
            for k, key in enumerate(log.constraints):
                met[k] += np.count_nonzero(excess(key, G[:, k]) == 0)
            given += np.count_nonzero(~np.isnan(G), axis=0)
        closest = log.evaluations(self.front.serial[:1]).G[0]
        if self.estimates is not None:
            (row,) = self.estimates.rows_of(self.front.serial[:1])
            closest = np.array([self.estimates.constraints[key].values[row] for key in log.constraints])
        lines = [
            f"\n  {printable(key[1:])} = {closest[k]:.6g} there; it held at {met[k]:,} of {given[k]:,} points"
            for k, key in sorted(enumerate(log.constraints), key=lambda item: met[item[0]])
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
        if self.estimates is not None and self.estimates.doubtful:
            remarks.append(
                f"No design meets every constraint by {MARGIN} standard errors. Those returned are estimated to be "
                "feasible, but may well not be. Measure them again before you rely on one."
            )
        if self.status == "interrupted":
            stop = f"Interrupted after {self.evaluations:,} evaluations; this is the front so far."
            remarks.append(f"{self.trouble} {stop}" if self.trouble else stop)
        return remarks
