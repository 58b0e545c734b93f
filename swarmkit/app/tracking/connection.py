"""The pipes to the recorder's process, and how long a run waits for its replies."""

import contextlib
import json
import os
import queue
import threading
import time
from typing import Any

from swarmkit.app.tracking import credentials
from swarmkit.app.tracking.recorder import spawn
from swarmkit.core.errors import warn

_ADVICE = "To log what is missing later, repeat the sweep, or use `swarmkit resume` on the run's folder."
_LONGEST_SILENCE = 60.0
"""Seconds for a request that reports no outage, such as one that creates a local store on a busy machine."""


class Connection:
    """Requests are carried out in order. Those that nobody waits for any more are still carried out."""

    def __init__(self, uri: str, max_wait: float) -> None:
        self._uri, self._max_wait, self._process = uri, max_wait, spawn(uri, max_wait)
        self._requests: queue.Queue[bytes] = queue.Queue()
        self._replied = threading.Event()
        self._sent = self._answered = 0
        self._value: Any = None
        self._changed_at, self._outage, self._given_up = 0.0, False, False
        for work in (self._write, self._read):
            threading.Thread(target=work, daemon=True).start()

    def send(self, call: str, **arguments: Any) -> None:
        self._sent += 1
        self._requests.put(json.dumps({"call": call, **arguments}).encode() + b"\n")

    def ask(self, call: str, **arguments: Any) -> Any:
        """The reply, or None. After one wait in vain there is no other until the store has answered again."""
        self.send(call, **arguments)
        began = time.monotonic()
        while self._answered < self._sent:
            if self._given_up:
                return None
            limit = self._max_wait if self._outage else max(self._max_wait, _LONGEST_SILENCE)
            if self._process.poll() is not None:
                self._given_up = True
                self._warn("the process that logs has ended", _ADVICE)
            elif time.monotonic() - max(began, self._changed_at) > limit:
                self._given_up = True
                self._warn(f"it has not answered within {limit:g} seconds", _ADVICE)
            self._replied.wait(0.1)
            self._replied.clear()
        return self._value

    # Both pipes are used unbuffered, because a thread that holds a buffer's lock at exit would abort the interpreter.
    def _write(self) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(OSError):
            while request := self._requests.get():
                while request:
                    request = request[os.write(self._process.stdin.fileno(), request) :]

    def _read(self) -> None:
        for line in self._process.stdout.raw:  # type: ignore[union-attr]
            reply = json.loads(line)
            # A warning that the user has turned into an error must not end this thread.
            with contextlib.suppress(Warning):
                if "error" in reply:
                    self._warn(reply["error"], "The run goes on, and its files are not affected.")
                elif "outage" in reply and not self._outage:
                    self._warn(reply["outage"], "The run goes on, and logging catches up when the store is back.")
            if not (self._outage and "outage" in reply):
                self._changed_at = time.monotonic()
            self._outage = "outage" in reply
            if not self._outage:
                self._value, self._given_up = reply.get("value"), False
                self._answered += 1
            self._replied.set()

    def _warn(self, cause: str, advice: str) -> None:
        warn(credentials.without(f"Cannot log to the MLflow store {self._uri}: {cause}") + f"\n{advice}")
