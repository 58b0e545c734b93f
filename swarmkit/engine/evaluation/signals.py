"""Signals that stop a run, held back while its state is being changed."""

import contextlib
import os
import signal
import socket
import threading
from collections.abc import Callable, Iterator
from typing import Any, ClassVar

_STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
# Batch systems announce a time limit with these, and a launcher's handler then raises.
_TIME_LIMITS = [getattr(signal, name) for name in ("SIGUSR1", "SIGUSR2", "SIGXCPU") if hasattr(signal, name)]


class Signals:
    """Inside `with signals:` a signal raises KeyboardInterrupt at once. Outside, it raises at the next such block."""

    _exit_signal: ClassVar[list[int]] = []
    _catching: ClassVar[list["Signals"]] = []

    def __init__(self) -> None:
        self.received: int | None = None
        self.raised: BaseException | None = None
        """What a handler from before the run has raised. It is raised again once the run is saved."""
        self._interruptible = False
        self.old_handlers: dict[int, Any] = {}

    @classmethod
    def exit_if_asked(cls) -> None:
        """The call that SIGTERM interrupts returns its front. The next one ends the program."""
        if cls._exit_signal:
            raise SystemExit(128 + cls._exit_signal.pop())

    def __enter__(self) -> None:
        self._interruptible = True
        if self.received is not None:
            self._interruptible = False
            raise KeyboardInterrupt

    def __exit__(self, *exception: object) -> None:
        self._interruptible = False

    @contextlib.contextmanager
    def caught(self) -> Iterator[None]:
        if threading.current_thread() is threading.main_thread():
            # Under nohup, a hangup is meant to be ignored.
            numbers = [
                n for n in _STOPS if n in (signal.SIGINT, signal.SIGTERM) or signal.getsignal(n) == signal.SIG_DFL
            ]
            numbers += [number for number in _TIME_LIMITS if callable(signal.getsignal(number))]
            self.old_handlers = {number: signal.signal(number, self._handle) for number in numbers}
        self._catching.append(self)
        try:
            yield
        finally:
            self._catching.remove(self)
            self.restore()

    def restore(self) -> None:
        for number, handler in self.old_handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    @classmethod
    def forget_all(cls) -> None:
        """In a child that the function has forked, whose signals are not the run's."""
        for signals in (signals for signals in reversed(cls._catching) if signals.old_handlers):
            signal.set_wakeup_fd(-1)
            signals.restore()

    @contextlib.contextmanager
    def at_once(self, action: Callable[[], None]) -> Iterator[None]:
        """Act on a stop in a thread, since a handler must wait while C code, such as os.system, has the main one."""

        def watch() -> None:
            while numbers := reader.recv(64):
                if any(number in _STOPS and number in self.old_handlers for number in numbers):
                    action()

        if not self.old_handlers:
            yield
            return
        reader, writer = socket.socketpair()
        writer.setblocking(False)
        if (other := signal.set_wakeup_fd(writer.fileno())) != -1:
            signal.set_wakeup_fd(other)
        (watcher := threading.Thread(target=watch, daemon=True)).start()
        try:
            yield
        finally:
            signal.set_wakeup_fd(other)
            writer.shutdown(socket.SHUT_WR)
            watcher.join()
            reader.close()
            writer.close()

    def _handle(self, number: int, frame: Any) -> None:
        if number in _TIME_LIMITS:
            try:
                return self.old_handlers[number](number, frame)  # type: ignore[no-any-return]
            except BaseException as error:
                self.raised = error
        elif number != signal.SIGINT:
            self._exit_signal[:] = [number]
        self.received = number
        if self._interruptible:
            self._interruptible = False
            raise KeyboardInterrupt


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=Signals.forget_all)
