"""The algorithm's best points over a run without a history, in constant memory."""

import numpy as np

from swarmkit.analysis.findings import SNAPSHOTS, Snapshot
from swarmkit.core.solutions import Solutions
from swarmkit.engine.algorithm.base import Algorithm
from swarmkit.engine.ledger.origins import Origins
from swarmkit.kernels import Array


def snapshot_of(points: Solutions, origins: Origins, stages: int, evaluations: int) -> Snapshot:
    values = np.column_stack([points.F, points.CV])
    return Snapshot(evaluations, values, origins.stages_of(points.serial), origins.spent_by(stages))


class Snapshots:
    """They are evenly spaced. When there are too many, every other one is dropped and the spacing doubles."""

    def __init__(self) -> None:
        self.evaluations: list[int] = []
        self.points: list[Array] = []
        self.stages: list[Array] = []
        self.spent: list[Array] = []
        self.spacing = self.due = 0

    def all(self) -> list[Snapshot]:
        return list(map(Snapshot, self.evaluations, self.points, self.stages, self.spent))

    def observe(self, algorithm: Algorithm, origins: Origins, evaluations: int) -> None:
        if evaluations < self.due or [evaluations] == self.evaluations[-1:]:
            return
        kept = [*self.all(), snapshot_of(algorithm.members(), origins, len(algorithm.stage_names), evaluations)]
        self.spacing = self.spacing or 4 * algorithm.population
        if len(kept) > SNAPSHOTS:
            kept, self.spacing = kept[::2], 2 * self.spacing
        self.evaluations, self.points, self.stages, self.spent = map(list, zip(*kept, strict=True))
        self.due = len(kept) * self.spacing
