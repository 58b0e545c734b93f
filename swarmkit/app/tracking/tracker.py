"""The run's side of tracking. Whatever goes wrong with the store costs a warning, never the run."""

import functools
import json
import os
import queue
import threading
import time
from pathlib import Path
from typing import Any

from swarmkit.app.tracking import credentials, store
from swarmkit.app.tracking.recorder import spawn
from swarmkit.core.errors import InputError, warn
from swarmkit.core.parameters import configured

Point = tuple[str, int, float]
"""A metric's name, step and value."""
_PATIENCE = 60.0
_MOST_FAILURES_IN_A_ROW = 3


def _line(message: dict[str, Any]) -> bytes:
    return json.dumps(message).encode() + b"\n"


class _RecorderProcess:
    """One for each store and process, so that a sweep's worker starts MLflow once."""

    def __init__(self, uri: str) -> None:
        self._uri, self._failures = uri, 0
        self._replies: queue.Queue[dict[str, Any]] = queue.Queue()
        self._process = spawn(uri)
        self._requests: queue.Queue[tuple[bytes, bool]] = queue.Queue()
        threading.Thread(target=self._converse, daemon=True).start()

    def send(self, call: str, awaited: bool = True, **arguments: Any) -> None:
        if self._failures < _MOST_FAILURES_IN_A_ROW:
            self._requests.put((_line({"call": call, **arguments}), awaited))
        elif awaited:
            self._replies.put({"error": "given up"})

    def reply(self) -> dict[str, Any]:
        try:
            return self._replies.get(timeout=_PATIENCE)
        except queue.Empty:
            # Ending the process makes the conversation below report the failure.
            self._failures = _MOST_FAILURES_IN_A_ROW
            self._process.kill()
            return self._replies.get()

    def _converse(self) -> None:
        assert self._process.stdin is not None and self._process.stdout is not None
        # Unbuffered, because a thread that holds a buffer's lock at exit would abort the interpreter.
        requests, replies = self._process.stdin.fileno(), self._process.stdout.raw  # type: ignore[attr-defined]
        while True:
            request, awaited = self._requests.get()
            try:
                while request:
                    request = request[os.write(requests, request) :]
                reply = json.loads(replies.readline())
            except (OSError, ValueError):
                reply = {"error": "it does not answer"}
            self._failures = self._failures + 1 if "error" in reply else 0
            try:
                if "error" in reply:
                    message = f"Cannot log to the MLflow store {self._uri}: {reply['error']}"
                    warn(f"{credentials.without(message)}\nThe run goes on, and its files are not affected.")
            finally:
                if awaited:
                    self._replies.put(reply)


_recorder_for = functools.cache(_RecorderProcess)
if hasattr(os, "register_at_fork"):
    # A forked child lacks the thread that talks to the recorder.
    os.register_at_fork(after_in_child=_recorder_for.cache_clear)


class Tracker:
    """Logs one run at a time, or does nothing if tracking is off."""

    def __init__(self, node: dict[str, Any] | None) -> None:
        settings = configured(store.TrackingSettings, node or {}, "tracking")
        self.enabled, self.experiment = settings.name == "mlflow", settings.experiment or "swarmkit"
        self.named, self._unanswered = settings.uri, 0
        try:
            self.uri = store.store_uri(settings.uri)
        except InputError as error:
            if self.enabled:
                warn(f"{error} The run goes on, and is not logged.")
            self.enabled, self.uri = False, str(settings.uri)

    def prepare(self) -> None:
        """Open the store in the background."""
        if self.enabled:
            _recorder_for(self.uri).send("prepare", awaited=False, experiment=self.experiment)

    def start(self, name: str, params: dict[str, str], tags: dict[str, str]) -> None:
        if self.enabled:
            tags, began = store.origin_tags() | tags | {"swarmkit.format": str(store.FORMAT)}, int(time.time() * 1000)
            run: dict[str, Any] = {
                "experiment": self.experiment,
                "name": name,
                "params": params,
                "tags": tags,
                "began": began,
            }
            _recorder_for(self.uri).send("start", view=store.USUAL_VIEW, **run)

    def log(self, metrics: list[Point]) -> None:
        """Add to the open run, without waiting for the store."""
        _recorder_for(self.uri).send("log", metrics=metrics)
        self._unanswered += 1

    def finish(
        self, status: str, metrics: list[Point], tags: dict[str, str], files: list[Path]
    ) -> dict[str, str] | None:
        """Returns the run's id and link if it was logged."""
        if not self.enabled:
            return None
        recorder = _recorder_for(self.uri)
        ids = recorder.reply().get("value")
        while self._unanswered:
            recorder.reply()
            self._unanswered -= 1
        if ids is None:
            return None
        paths = [str(file.resolve()) for file in files]
        recorder.send("finish", status=status, metrics=metrics, tags=tags, files=paths)
        if "error" in recorder.reply():
            return None
        return ids | {"link": store.link(self.uri, ids["experiment"], ids["run"])}

    def finished_runs(self, sweep: str) -> set[str]:
        return set(self._ask("finished_runs", wanted=store.members_of(sweep)) or ())

    def tag(self, run: str, tags: dict[str, str]) -> bool:
        """Returns whether the experiment holds that run, finished."""
        return bool(self._ask("tag", run=run, tags=tags))

    def table_link(self, sweep: str, params: list[str], metrics: list[str]) -> str | None:
        """To a table of the sweep's runs with these columns."""
        view = store.view(params, metrics, store.members_of(sweep))
        experiment = self._ask("share", name=sweep, view=view)
        return experiment and store.link(self.uri, experiment, view=sweep)

    def _ask(self, call: str, **arguments: Any) -> Any:
        recorder = _recorder_for(self.uri)
        recorder.send(call, experiment=self.experiment, **arguments)
        return recorder.reply().get("value")
