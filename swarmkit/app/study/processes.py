"""Local worker processes that take lambdas and closures, and do not outlive their parent."""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

from joblib.externals import loky


def process_pool(workers: int) -> Executor:
    return loky.ProcessPoolExecutor(workers, initializer=_prepare_worker, initargs=(os.getpid(),))


@contextlib.contextmanager
def worker_pool(workers: int) -> Iterator[Executor]:
    """A pool whose workers are ended on leaving, done or not."""
    pool: Any = process_pool(workers)
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def exit_with(parent: int) -> None:
    """End this process soon after `parent` has ended, even if that was killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _prepare_worker(parent: int) -> None:
    # Ctrl-C is the parent's to handle. Unlike SIG_IGN, a handler is not inherited by external programs.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    exit_with(parent)
