"""Letting only one run at a time write a checkpoint."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from swarmkit.core.errors import InputError
from swarmkit.core.files import make_folder


@contextlib.contextmanager
def locked(checkpoint: Path) -> Iterator[None]:
    """Refuses at once if another process, thread or call holds the checkpoint. A killed process holds nothing."""
    from filelock import FileLock, Timeout

    checkpoint = checkpoint.resolve()
    file = make_folder(checkpoint.parent) / f".{checkpoint.name}.lock"
    lock = FileLock(file, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another run is using the checkpoint {checkpoint}. Wait for it to end, or choose another file."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot write to {checkpoint}: {error.strerror}.") from None
    try:
        yield
    finally:
        # Whoever locks the deleted file notices that, and tries again with a new one.
        with contextlib.suppress(OSError):
            file.unlink()
        lock.release()
