"""Evaluating on an executor of the `concurrent.futures` kind, whose workers are not ours to end."""

import contextvars
import ctypes
import queue
import threading
import time
from concurrent import futures
from typing import Any

from swarmkit.engine.evaluation import programs
from swarmkit.engine.evaluation.evaluator import WorkersLost
from swarmkit.engine.evaluation.serialized import SerializedProblem, unsendable
from swarmkit.engine.evaluation.tasks import POLL_SECONDS, Reply, Task, TaskContext, TaskEvaluator

_evaluating: dict[int, str] = {}
"""The threads of this process that are evaluating, by native id, with their runs' tokens."""
_stopped: set[str] = set()


class _Abandoned(BaseException):
    pass


def evaluate(problem: SerializedProblem, task: Task, seconds: float | None) -> Reply | None:
    """Runs in the executor's worker. None means that the run had stopped before this task's turn came."""
    if problem.token in _stopped:
        return None
    problem.spec()
    began = time.monotonic()
    if seconds is None:
        return Reply(_attempt(problem, task), time.monotonic() - began)
    # A thread of its own can be left hanging without taking one of the executor's places, or holding up the exit.
    future = ThreadFuture(_attempt, problem, task)
    if futures.wait([future], seconds).done:
        return Reply(future.result(), time.monotonic() - began)
    future.abandon()
    return Reply(None, seconds)


def _attempt(problem: SerializedProblem, task: Task) -> Any:
    _evaluating[threading.get_native_id()] = problem.token
    try:
        return problem.attempt(task.X, task.ids)
    finally:
        del _evaluating[threading.get_native_id()]


def stop(token: str, with_programs: bool) -> None:
    """In this process, start no more of a run's evaluations, and if asked, end the programs of those under way."""
    _stopped.add(token)
    threads = [thread for thread, run in list(_evaluating.items()) if run == token and with_programs]
    if pids := [pid for thread in threads for pid in programs.started_by(thread)]:
        programs.end(pids)


class ThreadFuture(futures.Future[Any]):
    """A call that starts at once, in a daemon thread of its own."""

    def __init__(self, function: Any, *arguments: Any) -> None:
        super().__init__()
        self.set_running_or_notify_cancel()
        self._thread = threading.Thread(target=contextvars.copy_context().run, args=(self._run, function, arguments))
        self._thread.daemon = True
        self._thread.start()

    def _run(self, function: Any, arguments: tuple[Any, ...]) -> None:
        try:
            self.set_result(function(*arguments))
        except BaseException as error:
            if not self.done():
                self.set_exception(error)

    def abandon(self) -> None:
        """End its programs, and have it raise as soon as it runs Python code again."""
        pids = programs.started_by(self._thread.native_id or 0)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(self._thread.ident or 0), ctypes.py_object(_Abandoned)
        )
        programs.end(pids)


class DaemonThreads:
    """A thread for each task. Unlike a pool's, they do not hold up the program's exit."""

    def __init__(self, count: int) -> None:
        self._max_workers = count

    def submit(self, function: Any, *arguments: Any) -> ThreadFuture:
        return ThreadFuture(function, *arguments)


class ExecutorEvaluator(TaskEvaluator):
    def __init__(self, context: TaskContext, executor: Any) -> None:
        super().__init__(context)
        self._executor = executor
        # A process pool cannot cancel the tasks that it has fetched, so it gets no more than it can start.
        self.room: int | None = getattr(executor, "_max_workers", None)
        self.slots = self.room or 1
        self._done: queue.SimpleQueue[futures.Future[Reply | None]] = queue.SimpleQueue()
        self._seen_running: dict[futures.Future[Reply | None], float] = {}

    def advance(self) -> None:
        while self.queue and self._has_room_for(self.queue[0]) and self.signals.received is None:
            task = self.queue.popleft()
            future = self._executor.submit(evaluate, self.problem, task, self.seconds_for(task))
            self.running[future] = task
            future.add_done_callback(self._done.put)
        try:
            with self.signals:
                future = self._done.get(timeout=POLL_SECONDS)
        except queue.Empty:
            return self._abandon_overdue()
        self._collect(future)
        while not self._done.empty():
            self._collect(self._done.get())

    def _has_room_for(self, task: Task) -> bool:
        """A task that may have crashed a worker runs alone, since another crash would end that worker's others too."""
        if self.running and (task.suspect or next(iter(self.running.values())).suspect):
            return False
        return self.room is None or len(self.running) < self.room

    def _collect(self, future: futures.Future[Reply | None]) -> None:
        self._seen_running.pop(future, None)
        if (task := self.running.pop(future, None)) is None:
            return
        if future.cancelled() or future.exception() is not None:
            self.failed(task, futures.CancelledError() if future.cancelled() else future.exception())
        elif (reply := future.result()) is not None:
            self.replied(task, reply)

    def failed(self, task: Task, error: Any) -> None:
        """The task itself has failed, not the function in it."""
        if self.winding_down and isinstance(error, futures.CancelledError):
            return
        if "pickle" in f"{type(error).__name__} {error}".lower():
            raise unsendable(error) from None
        raise error

    def _abandon_overdue(self) -> None:
        """Code that never lets go of the interpreter's lock keeps its worker from noticing the timeout."""
        for future, task in list(self.running.items()):
            seconds, now = self.seconds_for(task), time.monotonic()
            if seconds and future.running() and now > self._seen_running.setdefault(future, now) + 2 * seconds + 10:
                del self.running[future], self._seen_running[future]
                self.replied(task, Reply(None, seconds))
                self._lose_a_worker()

    def _lose_a_worker(self) -> None:
        if self.room is not None:
            self.room -= 1
            if not self.room:
                raise WorkersLost("Every worker of the executor hangs in an evaluation that cannot be ended.")

    def wind_down(self) -> None:
        super().wind_down()
        for future in list(self.running):
            future.cancel()

    def close(self) -> None:
        self.wind_down()
        for future, task in self.running.items():
            if future.done() and not future.cancelled() and future.exception() is None and (reply := future.result()):
                self.replied(task, reply)
        if self.running:
            stop(self.problem.token, True)
