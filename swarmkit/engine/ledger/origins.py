"""Which stage proposed a point, in bounded memory, since a run need not keep a history."""

import numpy as np

from swarmkit.engine.ledger.batch import Batch
from swarmkit.kernels import Array


class Origins:
    """The stage of each range of ids, and what each stage has spent. Points from no stage count as stage -1."""

    def __init__(self) -> None:
        self.spent = [0]
        """The evaluations of stage -1, 0, 1 and so on, up to the last stage that has had a result."""
        self._first_ids: list[int] = []
        self._stages: list[int] = []

    def __len__(self) -> int:
        return len(self._stages)

    @property
    def ranges(self) -> Array:
        """Two rows: the first id of each range, and its stage."""
        return np.array([self._first_ids, self._stages], np.int64)

    @ranges.setter
    def ranges(self, ranges: Array) -> None:
        self._first_ids, self._stages = ranges.tolist()

    def add(self, batch: Batch) -> None:
        self._first_ids.append(batch.first_id)
        self._stages.append(max(batch.stage, -1))

    def charge(self, batch: Batch) -> None:
        place = max(batch.stage + 1, 0)
        self.spent += [0] * (place + 1 - len(self.spent))
        self.spent[place] += batch.evaluations

    def spent_by(self, stages: int) -> Array:
        """The evaluations of each of so many stages, and last, those of no stage."""
        return np.roll(self.spent + [0] * (stages + 1 - len(self.spent)), -1)

    def keep_only(self, ids: Array) -> None:
        """Drop the ranges that hold none of these ids."""
        ranges = self.ranges
        self.ranges = ranges[:, np.unique(ranges[0].searchsorted(ids, "right") - 1).clip(0)]

    def stages_of(self, ids: Array) -> Array:
        first_ids, stages = self.ranges
        return np.append(-1, stages).take(first_ids.searchsorted(ids, "right"))
