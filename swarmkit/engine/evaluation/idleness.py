"""Telling the user when workers mostly wait for each other."""

import time

from swarmkit.core.errors import warn
from swarmkit.engine.evaluation.evaluator import Evaluator

_BATCHES_TO_JUDGE = 3
_SLOW_ENOUGH = 0.005


class IdlenessWarning:
    """It warns once. The first batch, which pays for start-up, does not count."""

    def __init__(self, evaluator: Evaluator, in_batches: bool) -> None:
        self._evaluator, self._watching, self._batches = evaluator, in_batches and evaluator.slots > 1, 0

    def batch_is_in(self, evaluated: int) -> None:
        if not self._watching:
            return
        now, self._batches = (time.monotonic(), self._evaluator.busy_seconds, evaluated), self._batches + 1
        if self._batches == 1:
            self._first = now
        seconds, busy, evaluations = (end - start for start, end in zip(self._first, now, strict=True))
        slots = self._evaluator.slots
        if self._batches > _BATCHES_TO_JUDGE and _SLOW_ENOUGH * evaluations < busy < 0.5 * slots * seconds:
            self._watching = False
            warn(
                f"The {slots} workers are busy only {busy / slots / seconds:.0%} of the time, as they wait for each "
                f"batch to end. in_flight={slots} keeps them busy; results then depend on the evaluations' timing."
            )
