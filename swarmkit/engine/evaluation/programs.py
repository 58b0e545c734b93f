"""Ending the programs that evaluations have started, even once swarmkit itself has been killed.

Programs inherit a mark in their environment, by which they are found when their parents are gone. As a script,
this file ends those that bear the mark which it is given. So it imports nothing of swarmkit.
"""

import contextlib
import os
import secrets
import signal
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path


def new_mark() -> str:
    return f"SWARMKIT_RUN_{secrets.token_hex(6).upper()}"


def end(pids: Iterable[int] = (), marks: Iterable[str] = ()) -> None:
    """Kill these processes and those that bear one of the marks, with their descendants and the groups they lead."""
    import psutil

    def bears_a_mark(process: psutil.Process) -> bool:
        return bool(wanted) and process.pid != os.getpid() and not wanted.isdisjoint(process.environ())

    wanted, roots = set(marks), set(pids)
    stopped: dict[int, psutil.Process] = {}
    # Each is stopped before its children are listed, so that none can start another in between.
    while found := [pid for pid in (psutil.pids() if wanted else roots) if pid not in stopped]:
        count = len(stopped)
        for pid in found:
            with contextlib.suppress(psutil.Error):
                process = psutil.Process(pid)
                if pid in roots or bears_a_mark(process):
                    process.suspend()
                    stopped[pid] = process
                    roots |= {child.pid for child in process.children(recursive=True)}
        if len(stopped) == count:
            break
    for pid, process in stopped.items():
        with contextlib.suppress(OSError, AttributeError):
            if os.getpgid(pid) == pid != os.getpgrp():
                os.killpg(pid, signal.SIGKILL)
        with contextlib.suppress(psutil.Error):
            process.kill()


def started_by(thread: int) -> list[int]:
    """The live children of one of this process's threads, by its native id. Only Linux tells."""
    try:
        return [int(pid) for pid in Path(f"/proc/self/task/{thread}/children").read_text().split()]
    except OSError:
        return []


@contextlib.contextmanager
def guarded() -> Iterator[str]:
    """Programs that start in here get a mark, which is yielded. If this process is killed, a guard ends them."""
    mark, guard = new_mark(), None
    # The guard is a shell that waits for a line. Only if its input ends without one does it start Python.
    with contextlib.suppress(OSError):
        guard = subprocess.Popen(
            ["/bin/sh", "-c", 'read -r line || exec "$@"', "swarmkit-guard", sys.executable, "-P", __file__, mark],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
    os.environ[mark] = "1"
    try:
        yield mark
    finally:
        os.environ.pop(mark, None)
        if guard is not None:
            guard.communicate(b"\n")


if __name__ == "__main__":
    end(marks=sys.argv[1:])
