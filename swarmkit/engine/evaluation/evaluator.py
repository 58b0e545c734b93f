"""What the main loop asks of whatever evaluates, and the evaluator that works in this very thread."""

import collections
import time
from abc import ABC, abstractmethod

import numpy as np

from swarmkit.core.outcome import Outcome
from swarmkit.engine.config.schema import RunSettings
from swarmkit.engine.evaluation import programs
from swarmkit.engine.evaluation.signals import Signals
from swarmkit.kernels import Array
from swarmkit.problems.calling.function import Backlog
from swarmkit.problems.spec import Spec

_SECONDS_BETWEEN_REPORTS = 0.005


class WorkersLost(Exception):
    """No worker is left to evaluate. The run stops, and shows the message."""


class Evaluator(ABC):
    slots = 1
    """How many evaluations can be under way at once."""
    busy_seconds = 0.0

    def __init__(self) -> None:
        self.arrived: collections.deque[tuple[Array, Outcome]] = collections.deque()
        """Ids with their results. These stay here whatever a method raises."""

    @property
    @abstractmethod
    def busy(self) -> bool: ...

    @abstractmethod
    def add(self, ids: Array, X: Array) -> None:
        """Queue these points. Only `advance` starts anything."""

    @abstractmethod
    def advance(self) -> None:
        """Start what there is room for, and return once a result has arrived, or a moment has passed."""

    @abstractmethod
    def wind_down(self) -> None:
        """Drop the points that have not started."""

    @abstractmethod
    def close(self) -> None:
        """Collect what has succeeded, and end whatever is still under way."""


class LocalEvaluator(Evaluator):
    def __init__(self, spec: Spec, signals: Signals, mark: str | None, settings: RunSettings) -> None:
        super().__init__()
        self._spec, self._signals, self._mark, self._settings = spec, signals, mark, settings
        self._ids = self._X = np.empty(0)

    @property
    def busy(self) -> bool:
        return len(self._ids) > 0

    def add(self, ids: Array, X: Array) -> None:
        if len(ids):
            self._ids, self._X = ids, X

    def advance(self) -> None:
        if not self._spec.function.vectorized:
            return self._one_by_one()
        with self._signals:
            outcome = self._spec.attempt(self._X, self._settings.threads)
        # A function that swallows the interrupt returns anything but its result.
        if self._signals.received is None:
            self._report(outcome, len(self._ids))

    def _one_by_one(self) -> None:
        """Quick calls are reported together, and a slow one as soon as it is in."""
        X, signals, strict = self._X, self._signals, self._settings.strict
        outcome, done = Outcome.blank(len(X), len(self._spec.signs)), 0
        backlog, clock = Backlog(outcome), time.monotonic
        due = clock() + min(_SECONDS_BETWEEN_REPORTS, self._settings.checkpoint_every)
        try:
            with signals:
                for count in self._spec.function.attempts(X, backlog, self._spec.function.labels(self._ids)):
                    if signals.received is not None:
                        break
                    done = count
                    if strict:
                        backlog.write(done)
                    if clock() > due or (strict and not outcome.succeeded()[done - 1]):
                        break
        finally:
            backlog.write()
            if done:
                self._report(outcome if done == len(X) else outcome.take(np.arange(done)), done)

    def _report(self, outcome: Outcome, count: int) -> None:
        self.arrived.append((self._ids[:count], outcome))
        self._ids, self._X = self._ids[count:], self._X[count:]

    def wind_down(self) -> None:
        self._ids = self._ids[:0]

    def close(self) -> None:
        if self._signals.received is not None:
            self.end_programs()

    def end_programs(self) -> None:
        if self._mark is not None:
            programs.end(marks=[self._mark])
