"""A problem on its way to workers, which must evaluate the very version that this process has."""

import dataclasses
import importlib.machinery
import os
import pickle
import secrets
import sys
import threading
import warnings
from pathlib import Path
from typing import Any

from swarmkit.core.errors import InputError, SwarmkitWarning
from swarmkit.core.outcome import Outcome
from swarmkit.core.registry import is_user_defined
from swarmkit.engine.config.user_files import load_plugins
from swarmkit.kernels import Array
from swarmkit.problems.command.command import Simulation
from swarmkit.problems.from_config import problem_from_config
from swarmkit.problems.problem import Problem, spec_of
from swarmkit.problems.spec import Spec
from swarmkit.problems.user_code.fingerprint import Fingerprint, Parts, differing, file_of
from swarmkit.problems.user_code.libraries import is_installed, is_users
from swarmkit.problems.user_code.loading import drop_bytecode

_PROCESS = secrets.token_hex(8)
_LOCK = threading.RLock()
_opened: dict[str, Spec] = {}
_imported: Parts = {}
"""The source parts of the runs that this worker has served, which is the code that it has imported."""


def users_modules(sources: Parts) -> dict[str, Path]:
    """The user's modules that are loaded here from plain source, with their files. Installed ones must be in use."""
    used, found = {str(file) for file in map(file_of, sources)}, {}
    for name, module in list(sys.modules.items()):
        spec = None if name in ("__main__", "__mp_main__") else getattr(module, "__dict__", {}).get("__spec__")
        plain = isinstance(getattr(spec, "loader", None), importlib.machinery.SourceFileLoader)
        if spec and plain and (spec.origin in used if is_installed(spec.origin) else is_users(spec.origin)):
            found[name] = Path(spec.origin)
    return found


def unsendable(error: Exception) -> InputError:
    return InputError(
        f"The function cannot be sent to worker processes: {type(error).__name__}: {error}. It, or something that it "
        "uses, cannot be pickled. Create that inside the function, or use executor=ThreadPoolExecutor(n)."
    )


class SerializedProblem:
    """A problem from a config travels as that config, so that the worker imports its file or plugin."""

    def __init__(self, spec: Spec, config: dict[str, Any]) -> None:
        self.token, self._spec = secrets.token_hex(8), spec
        self._source: Any = spec.problem
        if (node := config.get("problem")) and not is_user_defined("problem", node.get("name")):
            # A command travels with its templates as they were when the run began.
            command = {"command": fn.command} if isinstance(fn := spec.function.fn, Simulation) else {}
            self._source = node | (command if "command" in node else {}), []
        elif node and config["plugins"]:
            self._source = node, config["plugins"]
        fingerprint = Fingerprint(spec.callables())
        self._code, self.sources = fingerprint.code(), fingerprint.sources
        self._seed = spec.seed
        self._origin = _PROCESS, os.getpid()

    def __reduce__(self) -> tuple[Any, ...]:
        # The first item is unpickled first, so stale modules are gone before the problem's imports are looked up.
        contents = self.token, self._origin, self._source, self._code, self.sources, self._seed
        return _Received, (_Refresh(self.sources, self._origin), *contents)

    def pickled(self) -> bytes:
        import cloudpickle

        try:
            return bytes(cloudpickle.dumps(self))
        except Exception as error:
            raise unsendable(error) from None

    def spec(self) -> Spec:
        return self._spec

    def folder_of(self, ids: Array) -> Path | None:
        """Where a command has run this one evaluation."""
        function = self.spec().function
        labels = function.labels(ids, self.token)
        return function.fn.folder_of(labels[0]) if labels and isinstance(function.fn, Simulation) else None

    def attempt(self, X: Array, ids: Array | None = None) -> Outcome:
        spec = self.spec()
        outcome = spec.attempt(X, labels=None if ids is None else spec.function.labels(ids, self.token))
        if outcome.error is not None:
            try:
                pickle.loads(pickle.dumps(outcome.error))
            except Exception:
                outcome.error = RuntimeError(outcome.trace)
        return outcome


class _Received(SerializedProblem):
    """The problem in a worker. It is built and checked once for each run."""

    def __init__(self, refreshed: None, *contents: Any) -> None:
        self.token, self._origin, self._source, self._code, self.sources, self._seed = contents

    def spec(self) -> Spec:
        with _LOCK:
            if self.token not in _opened:
                spec = spec_of(_from_config(*self._source) if isinstance(self._source, tuple) else self._source)
                for part in differing(self._code, Fingerprint(spec.callables()).code()):
                    raise InputError(
                        f"A worker has another version of the function: {part} differs. Its file has changed since "
                        "this program imported it, or is another on the worker's machine. Start the program again."
                    )
                _opened[self.token] = dataclasses.replace(spec, seed=self._seed)
                for token in list(_opened)[:-8]:
                    del _opened[token]
            return _opened[self.token]


def _from_config(node: dict[str, Any], plugins: list[str]) -> Problem:
    # The run's own process has given these warnings.
    with warnings.catch_warnings(action="ignore", category=SwarmkitWarning):
        load_plugins(plugins, ())
        return problem_from_config(node)


class _Refresh:
    """Unpickling it calls `_forget_edited_modules`."""

    def __init__(self, *arguments: Any) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return _forget_edited_modules, self._arguments


def _forget_edited_modules(sources: Parts, origin: tuple[str, int]) -> None:
    """A worker that outlives a run keeps its imports. If the code has changed, the user's modules are imported anew."""
    import psutil

    with _LOCK:
        if origin == (_PROCESS, os.getpid()) or sources.items() <= _imported.items():
            return
        # What it imported before its first run is not on record, so only a file's time shows an edit. Importing all
        # anew would undo a pool's initializer. Where the time misleads, `_Received` still refuses other bytecode.
        started, recorded = psutil.Process().create_time(), set(map(file_of, _imported))
        files = {file for file in map(file_of, sources) if file and file.is_file()}
        loaded = {name: file.resolve() for name, file in users_modules(sources).items()}
        edited = {file for file in (files - recorded) & set(loaded.values()) if file.stat().st_ctime > started - 0.02}
        edited |= files.intersection(map(file_of, differing(_imported, sources)))
        _imported.update(sources)
        for file in edited:
            drop_bytecode(file)
        for name in loaded if edited else ():
            del sys.modules[name]
        importlib.invalidate_caches()
