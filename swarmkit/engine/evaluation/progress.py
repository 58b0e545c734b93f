"""What a waiting user sees, and the time that goes to compiling."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from numba.core import event


class _CompileNotice(event.Listener):
    shown = False

    def on_start(self, happening: Any) -> None:
        if not self.shown and happening.data["dispatcher"].__module__.startswith("swarmkit."):
            from tqdm import tqdm

            _CompileNotice.shown = True
            tqdm.write("Compiling the kernels that this run uses; later runs find them cached.", sys.stderr)

    def on_end(self, happening: Any) -> None:
        pass


def announcing_compilation() -> contextlib.AbstractContextManager[Any]:
    return event.install_listener("numba:compile", _CompileNotice())


class Stopwatch(event.Listener):
    """Times a block. What numba spends in it, on compiling or on loading from its cache, counts apart."""

    def __init__(self) -> None:
        self.compiling, self._lapped, self._depth = 0.0, 0.0, 0
        self._began = self._paused = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began - self.compiling

    def lap(self) -> float:
        """The seconds since the last call, or since the start."""
        before, self._lapped = self._lapped, self.seconds
        return self._lapped - before

    def on_start(self, happening: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._paused = time.perf_counter()

    def on_end(self, happening: Any) -> None:
        if self._depth == 1:
            self.compiling += time.perf_counter() - self._paused
        self._depth = max(self._depth - 1, 0)


@contextlib.contextmanager
def stopwatch() -> Iterator[Stopwatch]:
    with event.install_listener("numba:compiler_lock", watch := Stopwatch()):
        yield watch


@contextlib.contextmanager
def progress_bar(wanted: bool, done: int, total: int) -> Iterator[Callable[[int], None]]:
    """A function that shows the count and the time remaining, if somebody is watching."""
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield lambda count: None
        return
    from tqdm import tqdm

    def show(count: int) -> None:
        # The bar's clock skips the compiling, which says nothing of the time remaining.
        skipped, watch.compiling = watch.compiling, 0.0
        bar.start_t, bar.last_print_t = bar.start_t + skipped, bar.last_print_t + skipped
        bar.update(count - bar.n)

    bar = tqdm(initial=done, total=total, unit=" evaluations", leave=False)
    with bar, announcing_compilation(), stopwatch() as watch:
        yield show
