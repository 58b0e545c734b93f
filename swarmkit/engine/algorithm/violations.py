"""The true violations of an algorithm's points, where its components may see or store other ones."""

from collections.abc import Iterable

import numpy as np

from swarmkit.core.solutions import Solutions
from swarmkit.kernels import Array


class TrueViolations:
    """By serial, for the infeasible points only. Past `most` of them, those that are no longer held are forgotten."""

    def __init__(self, most: int) -> None:
        self._by_serial: dict[int, float] = {}
        self._most = most
        self.complete = True
        """Whether none has been forgotten, so that any other point is feasible."""

    @property
    def full(self) -> bool:
        return len(self._by_serial) > self._most

    def add(self, solutions: Solutions) -> None:
        if len(rows := solutions.CV.nonzero()[0]):
            self._by_serial.update(zip(solutions.serial[rows].tolist(), solutions.CV[rows].tolist(), strict=True))

    def restored(self, solutions: Solutions) -> Solutions:
        otherwise = [0.0] * solutions.size if self.complete else solutions.CV.tolist()
        return solutions._replace(CV=np.array(list(map(self._by_serial.get, solutions.serial.tolist(), otherwise))))

    def keep_only(self, held: Iterable[Solutions]) -> None:
        serials = {serial for solutions in held for serial in solutions.serial.tolist()} & self._by_serial.keys()
        self._by_serial, self.complete = {serial: self._by_serial[serial] for serial in sorted(serials)}, False

    @property
    def table(self) -> tuple[Array, Array]:
        """The serials and the violations, for a checkpoint."""
        return np.array(list(self._by_serial), np.int64), np.array(list(self._by_serial.values()))

    @table.setter
    def table(self, table: tuple[Array, Array]) -> None:
        self._by_serial = dict(zip(table[0].tolist(), table[1].tolist(), strict=True))
