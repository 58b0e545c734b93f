"""The ledger as components see it, through `state.ledger`."""

import numpy as np

from swarmkit.core.log import Evaluations
from swarmkit.core.outcome import EQUALITY
from swarmkit.engine.ledger.ledger import Ledger
from swarmkit.kernels import Array


class ReadOnlyLedger:
    """It implements `LedgerView`. Points come as algorithms see them, and all arrays are copies."""

    def __init__(self, ledger: Ledger, objective: int | None = None) -> None:
        assert ledger.log is not None
        self._ledger, self._log, self._objective = ledger, ledger.log, objective

    def for_objective(self, column: int) -> "ReadOnlyLedger":
        return ReadOnlyLedger(self._ledger, column if self._objective is None else self._objective)

    def evaluations(self, last: int | None = None, also: Array | None = None, unchecked: bool = False) -> Evaluations:
        log = self._log
        ids = log.evaluated(0 if last is None else max(0, log.size - last))
        if also is not None:
            # Rejected points have negative ids, and no row in the log.
            also = also[also >= 0]
            ids = np.union1d(ids, also[log.results(also)[0]])
        found = log.evaluations(ids := log.not_withdrawn(ids))
        if self._ledger.given and not unchecked and (lacking := found.unchecked()).any():
            # A component that does not expect them would take them for failures, or for feasible.
            found = log.evaluations(ids[~lacking])
        F = found.F if self._objective is None else found.F.take([self._objective], 1)
        return found._replace(F=F, X=self._ledger.spec.space.placed(found.X))

    def equalities(self) -> dict[int, float]:
        tolerance = self._ledger.spec.function.reader.tolerance
        return {column: tolerance for column, key in enumerate(self._log.constraints) if key[0] == EQUALITY}

    def pending_points(self) -> Array:
        return self._ledger.spec.space.placed(self._ledger.pending_from(0)[1].copy())
