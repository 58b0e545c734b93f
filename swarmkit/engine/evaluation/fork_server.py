"""The process that forks the local workers, and the loop that each of them runs.

It has imported swarmkit and none of the user's code, so a new worker is quick to make and shares nothing of
theirs. When the main process ends, in whatever way, it ends the workers and their programs.
"""

import contextlib
import importlib.machinery
import os
import pickle
import signal
import socket
import sys
import time
from multiprocessing.connection import Connection
from typing import Any

from swarmkit.engine.evaluation import programs
from swarmkit.engine.evaluation.serialized import unsendable
from swarmkit.engine.evaluation.tasks import Reply

BEGUN = "begun"


def serve(channel: int, parent: int) -> None:
    """Each byte from the main process comes with a socket, and asks for a worker to talk to through it."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # Stopping is the main process's job. Unlike SIG_IGN, a handler is not inherited by external programs.
        signal.signal(number, lambda number, frame: None)
    requests = socket.socket(fileno=channel)
    requests.settimeout(0.2)
    workers: set[int] = set()
    while os.getppid() == parent:
        workers -= {pid for pid in workers if _reap(pid)}
        with contextlib.suppress(TimeoutError):
            _, sockets, _, _ = socket.recv_fds(requests, 1, 1)
            if not sockets:
                break
            if not (pid := os.fork()):
                requests.close()
                _work(sockets[0])
            workers.add(pid)
            os.close(sockets[0])
    programs.end(workers)
    for pid in workers:
        _reap(pid, wait=True)
    os._exit(0)


def _reap(pid: int, wait: bool = False) -> bool:
    """If the worker has ended, so does what is left of its process group."""
    if not os.waitpid(pid, 0 if wait else os.WNOHANG)[0]:
        return False
    with contextlib.suppress(OSError):
        os.killpg(pid, signal.SIGKILL)
    return True


def _work(channel: int) -> None:
    try:
        os.setpgid(0, 0)
        # Processes that the function forks must still be able to end each other.
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        os.set_inheritable(channel, False)
        connection, mark = Connection(channel), programs.new_mark()
        os.environ[mark] = "1"
        if "numpy.random" in sys.modules:
            sys.modules["numpy.random"].seed()
        connection.send((os.getpid(), mark))
        _answer(connection)
    finally:
        os._exit(1)


def _answer(connection: Connection) -> None:
    """Sends None once the problem is loaded, then BEGUN and a reply for each task; or an error that ends the run."""
    sources, problem = connection.recv()
    _import_from(sources)
    try:
        try:
            problem = pickle.loads(problem)
            problem.spec()
        except (ImportError, AttributeError, pickle.UnpicklingError) as error:
            raise unsendable(error) from None
        connection.send(None)
        while True:
            task, began = connection.recv(), time.monotonic()
            connection.send(BEGUN)
            outcome = problem.attempt(task.X, task.ids)
            for stream in (sys.stdout, sys.stderr):
                with contextlib.suppress(Exception):
                    stream.flush()
            connection.send(Reply(outcome, time.monotonic() - began))
    except Exception as error:
        connection.send(error)
        connection.recv()


def _import_from(sources: dict[str, bytes]) -> None:
    """The user's files as they were when the run began, whatever has been edited since."""
    loader: Any = importlib.machinery.SourceFileLoader
    from_disk = loader.get_code

    def get_code(self: Any, name: str) -> Any:
        return self.source_to_code(sources[self.path], self.path) if self.path in sources else from_disk(self, name)

    loader.get_code = get_code
