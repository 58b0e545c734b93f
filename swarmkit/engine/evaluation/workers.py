"""Evaluating in local worker processes, one task each, so that any of them can be ended and replaced."""

import contextlib
import json
import math
import os
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait

from swarmkit.engine.evaluation import programs
from swarmkit.engine.evaluation.evaluator import WorkersLost
from swarmkit.engine.evaluation.fork_server import BEGUN
from swarmkit.engine.evaluation.serialized import users_modules
from swarmkit.engine.evaluation.tasks import POLL_SECONDS, Reply, TaskContext, TaskEvaluator
from swarmkit.problems.user_code.fingerprint import file_of

_START = (
    "import json, sys; channel, parent, sys.path[:], sys.argv[:] = json.loads(sys.argv[1]); "
    "from swarmkit.engine.evaluation.fork_server import serve; serve(channel, parent)"
)
_MOST_FAILED_STARTS_IN_A_ROW = 3


@dataclass
class _Worker:
    pid: int | None = None
    mark: str = ""
    ready: bool = False
    begun: bool = False
    deadline: float = math.inf


class WorkerEvaluator(TaskEvaluator):
    def __init__(self, context: TaskContext, count: int) -> None:
        super().__init__(context)
        sources = context.problem.sources
        files = [file for file in (*users_modules(sources).values(), *map(file_of, sources)) if file and file.is_file()]
        self._payload = {str(file): file.read_bytes() for file in files}, context.problem.pickled()
        self.slots, self._failed_starts = count, 0
        self._workers: dict[Connection, _Worker] = {}
        self._fork_server: subprocess.Popen[bytes] | None = None

    def advance(self) -> None:
        while len(self._workers) < min(self.slots, len(self.queue) + len(self.running)):
            self._start_worker()
        for connection, worker in self._workers.items():
            if self.queue and worker.ready and connection not in self.running and self.signals.received is None:
                task = self.running[connection] = self.queue.popleft()
                worker.deadline = time.monotonic() + (self.seconds_for(task) or math.inf)
                with contextlib.suppress(OSError):
                    connection.send(task)
        soonest = min((worker.deadline for worker in self._workers.values()), default=math.inf)
        with self.signals:
            readable = wait(list(self._workers), min(POLL_SECONDS, max(soonest - time.monotonic(), 0)))
        for ready in readable:
            self._receive(ready)  # type: ignore[arg-type]
        for connection, task in list(self.running.items()):
            if time.monotonic() > self._workers[connection].deadline and not connection.poll():
                self._end(connection)
                self.replied(task, Reply(None, self.seconds_for(task) or 0))

    def _start_worker(self) -> None:
        if self._fork_server is None:
            self._requests, theirs = socket.socketpair()
            arguments = json.dumps([theirs.fileno(), os.getpid(), sys.path, sys.argv], default=str)
            self._fork_server = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, arguments],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
            theirs.close()
        try:
            ours, theirs = socket.socketpair()
            with theirs:
                socket.send_fds(self._requests, [b"+"], [theirs.fileno()])
        except OSError as error:
            raise WorkersLost(f"No worker process can be started: {error.strerror}.") from None
        ours.setblocking(True)
        self._workers[Connection(ours.detach())] = _Worker()

    def _receive(self, connection: Connection) -> None:
        worker = self._workers[connection]
        try:
            message = connection.recv()
            if worker.pid is None:
                worker.pid, worker.mark = message
                return connection.send(self._payload)
        except (EOFError, OSError):
            return self._handle_death(connection)
        if isinstance(message, Exception):
            raise message
        worker.ready, worker.begun = True, message == BEGUN
        if connection in self.running and not worker.begun:
            self.replied(self.running.pop(connection), message)
            worker.deadline, self._failed_starts = math.inf, 0

    def _handle_death(self, connection: Connection) -> None:
        worker, task = self._workers[connection], self.running.get(connection)
        worker.pid = None
        self._end(connection)
        if task is not None and worker.begun:
            self._failed_starts = 0
            return self.died(task)
        self.requeue([] if task is None else [task])
        self._failed_starts += 1
        if self._failed_starts > _MOST_FAILED_STARTS_IN_A_ROW * self.slots:
            raise WorkersLost("The worker processes die before they have evaluated anything.")

    def _end(self, *connections: Connection) -> None:
        workers = [self._workers.pop(connection) for connection in connections]
        programs.end(
            [worker.pid for worker in workers if worker.pid], [worker.mark for worker in workers if worker.mark]
        )
        for connection in connections:
            self.running.pop(connection, None)
            connection.close()

    def close(self) -> None:
        self.wind_down()
        for connection in list(self.running):
            with contextlib.suppress(Exception):
                while connection in self.running and connection.poll():
                    self._receive(connection)
        if self._fork_server is not None:
            greeted = any(worker.pid for worker in self._workers.values())
            self._end(*self._workers)
            self._requests.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._fork_server.wait(2 if greeted else 0)
            self._fork_server.kill()
            self._fork_server.wait()
