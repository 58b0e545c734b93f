"""Evaluating on a Dask cluster."""

import contextlib
import logging
import math
import time
from collections.abc import Iterator
from typing import Any

from swarmkit.core.errors import InputError, optional_module, warn
from swarmkit.engine.evaluation import executors
from swarmkit.engine.evaluation.evaluator import WorkersLost
from swarmkit.engine.evaluation.tasks import Task, TaskContext, TaskEvaluator

_SECONDS_TO_ANSWER = 3
_SECONDS_BETWEEN_COUNTS, _SECONDS_BEFORE_WARNING, SECONDS_WITHOUT_WORKERS = 1, 10, 120


class DaskEvaluator(executors.ExecutorEvaluator):
    """The scheduler gets all queued tasks, so that a cluster that scales sees the demand."""

    def __init__(self, context: TaskContext, given: Any) -> None:
        """`given` is a client, or an executor that one has made."""
        self._client = getattr(given, "_client", given)
        context.problem.pickled()
        super().__init__(context, given.get_executor(pure=False) if given is self._client else given)
        self.slots, self._deadline = max(1, sum(self._client.nthreads().values())), context.deadline
        self._had_workers_at = self._counted_at = time.monotonic()

    def advance(self) -> None:
        self._check_scheduler()
        try:
            super().advance()
            self._check_workers()
        except Exception:
            # The client needs a moment to notice what its futures have run into.
            time.sleep(0.1)
            self._check_scheduler()
            raise

    def _check_scheduler(self) -> None:
        if self._client.status != "running":
            raise WorkersLost("The connection to the Dask scheduler was lost.")

    def _check_workers(self) -> None:
        """A cluster may be waiting in a queue for workers, so the run waits too: until `max_time`, or for a while."""
        before, now = self._counted_at, time.monotonic()
        if self.arrived:
            self._had_workers_at = now
        if self.arrived or not self.running or now < before + _SECONDS_BETWEEN_COUNTS:
            return
        self._counted_at = now
        if self._client.nthreads():
            self._had_workers_at = now
            return
        limit = self._deadline if self._deadline < math.inf else self._had_workers_at + SECONDS_WITHOUT_WORKERS
        if self.winding_down or now >= limit:
            raise WorkersLost(f"The Dask cluster has had no workers for {now - self._had_workers_at:.0f} s.")
        if before < self._had_workers_at + _SECONDS_BEFORE_WARNING <= now:
            warn(f"The Dask cluster has no workers. The run waits {limit - now:,.0f} s more; max_time sets how long.")

    def failed(self, task: Task, error: Any) -> None:
        if type(error).__name__ == "KilledWorker":
            self.died(task)
        else:
            super().failed(task, error)

    def wind_down(self) -> None:
        """Dask would cancel a running task too, and lose its result. So the workers are told to skip the others."""
        if not self.winding_down:
            TaskEvaluator.wind_down(self)
            self._tell_workers(False)

    def close(self) -> None:
        self.winding_down = True
        super().close()
        self._tell_workers(True)
        for future in self.running:
            future.cancel()

    def _tell_workers(self, end_programs: bool) -> None:
        if self.running and self._client.status == "running":
            with contextlib.suppress(Exception):
                call = executors.ThreadFuture(self._client.run, executors.stop, self.problem.token, end_programs)
                call.result(_SECONDS_TO_ANSWER)


def is_dask(executor: Any) -> bool:
    return any(cls.__module__.startswith("distributed.") for cls in type(executor).__mro__)


@contextlib.contextmanager
def connected_client(address: str) -> Iterator[Any]:
    distributed = optional_module("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach the Dask scheduler at {address}: {error}") from None
    # Its tracebacks on losing the scheduler would bury the one line that matters.
    levels = {log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))}
    for log in levels:
        log.setLevel(logging.CRITICAL)
    try:
        yield client
    finally:
        with contextlib.suppress(Exception):
            client.close(timeout=_SECONDS_TO_ANSWER)
        for log, level in levels.items():
            log.setLevel(level)
