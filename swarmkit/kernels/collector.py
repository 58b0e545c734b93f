"""Pausing Python's garbage collector."""

import contextlib
import gc
from collections.abc import Iterator

_MANY_OBJECTS = 20_000


@contextlib.contextmanager
def without_collections() -> Iterator[None]:
    """For importing and compiling, which make many objects and little garbage."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting and gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
            # This makes all objects old at a stroke. As young ones, the next two collections would visit each.
            gc.freeze()
            gc.unfreeze()
        if collecting:
            gc.enable()
