"""Local worker processes that take lambdas and closures, and do not outlive their parent."""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from typing import Any

from joblib import cpu_count
from joblib.externals import loky
from tqdm import tqdm


@contextlib.contextmanager
def worker_pool(workers: int) -> Iterator[Executor]:
    """A pool whose workers are ended on leaving, done or not."""
    pool = loky.ProcessPoolExecutor(workers, initializer=_prepare_worker, initargs=(os.getpid(),))
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def in_parallel(function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]], jobs: int | None) -> Iterator[Any]:
    """Yields `(task, function(*task))` as each is done, on `jobs` processes or all cores."""
    jobs = min(jobs or cpu_count(), len(tasks))
    with tqdm(total=len(tasks), unit=" runs", disable=None, leave=False) as bar:
        if jobs <= 1:
            for task in tasks:
                yield task, function(*task)
                bar.update()
            return
        with worker_pool(jobs) as pool:
            futures = {pool.submit(function, *task): task for task in tasks}
            for future in as_completed(futures):
                yield futures[future], future.result()
                bar.update()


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
