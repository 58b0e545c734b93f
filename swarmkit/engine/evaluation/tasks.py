"""What the evaluators with several workers share: a queue of tasks, and handling crashes and timeouts."""

import collections
from typing import Any, NamedTuple

from swarmkit.core.outcome import Outcome
from swarmkit.engine.evaluation.evaluator import Evaluator
from swarmkit.engine.evaluation.serialized import SerializedProblem
from swarmkit.engine.evaluation.signals import Signals
from swarmkit.kernels import Array

POLL_SECONDS = 0.2
# Fixed, because the last bits of a vectorized function's values can depend on how many rows it gets.
_ROWS_PER_TASK = 16


class Task(NamedTuple):
    ids: Array
    X: Array
    suspect: bool = False
    """Whether a worker has died on it before."""

    def split(self, suspect: bool) -> list["Task"]:
        return [Task(self.ids[row : row + 1], self.X[row : row + 1], suspect) for row in range(len(self.ids))]


class Reply(NamedTuple):
    outcome: Outcome | None
    """None if the time ran out."""
    seconds: float


class TaskContext(NamedTuple):
    problem: SerializedProblem
    signals: Signals
    timeout: float | None
    streaming: bool
    """Whether `in_flight` is set. Each task is then one point."""
    deadline: float
    """When `max_time` runs out, by `time.monotonic`."""


class TaskEvaluator(Evaluator):
    def __init__(self, context: TaskContext) -> None:
        super().__init__()
        spec, self.problem, self.signals = context.problem.spec(), context.problem, context.signals
        self._m, self._timeout = len(spec.signs), context.timeout
        self._rows = _ROWS_PER_TASK if spec.function.vectorized and not context.streaming else 1
        self.queue: collections.deque[Task] = collections.deque()
        self.running: dict[Any, Task] = {}
        """The tasks under way, by their futures or by the connections to their workers."""
        self.winding_down = False

    @property
    def busy(self) -> bool:
        return bool(self.queue or self.running)

    def add(self, ids: Array, X: Array) -> None:
        self.queue += (Task(ids[i : i + self._rows], X[i : i + self._rows]) for i in range(0, len(ids), self._rows))

    def wind_down(self) -> None:
        self.winding_down = True
        self.queue.clear()

    def seconds_for(self, task: Task) -> float | None:
        return None if self._timeout is None else self._timeout * len(task.ids)

    def replied(self, task: Task, reply: Reply) -> None:
        self.busy_seconds += reply.seconds
        if reply.outcome is None and len(task.ids) > 1:
            self.requeue(task.split(task.suspect))
        elif reply.outcome is None:
            self._fail(task, TimeoutError, f"The evaluation took longer than the timeout of {self._timeout:g} s.")
        else:
            self._report(task, reply.outcome)

    def died(self, task: Task) -> None:
        """The worker may have died of something else, so each of its points gets one more try by itself."""
        if task.suspect:
            self._fail(task, RuntimeError, "The worker process died each time it evaluated this point.")
        else:
            self.requeue(task.split(True))

    def requeue(self, tasks: list[Task]) -> None:
        if not self.winding_down:
            self.queue.extendleft(reversed(tasks))

    def _fail(self, task: Task, kind: type[Exception], message: str) -> None:
        where = f" Its folder is {folder}." if (folder := self.problem.folder_of(task.ids)) else ""
        self._report(task, Outcome.of_failure(self._m, kind(message + where)))

    def _report(self, task: Task, outcome: Outcome) -> None:
        # A failure that comes with a signal may be the signal's doing, so it is not counted.
        if self.signals.received is None or outcome.succeeded().all():
            self.arrived.append((task.ids, outcome))
