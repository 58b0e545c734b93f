"""What a waiting user sees."""

import contextlib
import sys
from collections.abc import Iterator
from typing import Any

from numba.core import event


class _CompileNotice(event.Listener):
    shown = False

    def on_start(self, happening: Any) -> None:
        if not self.shown and happening.data["dispatcher"].__module__.startswith("swarmkit."):
            _CompileNotice.shown = True
            print("Compiling the kernels that this run uses; later runs find them cached.", file=sys.stderr)

    def on_end(self, happening: Any) -> None:
        pass


def announcing_compilation() -> contextlib.AbstractContextManager[Any]:
    return event.install_listener("numba:compile", _CompileNotice())


@contextlib.contextmanager
def progress_bar(wanted: bool, done: int, total: int) -> Iterator[Any]:
    """A bar with the time remaining, or None where nobody is watching."""
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield None
        return
    from tqdm import tqdm

    with announcing_compilation(), tqdm(initial=done, total=total, unit=" evaluations", leave=False) as bar:
        yield bar
