"""A problem on its way to workers, which must evaluate the very version that this process has."""

import contextlib
import dataclasses
import importlib.machinery
import importlib.util
import os
import pickle
import secrets
import sys
import threading
import time
import warnings
from pathlib import Path
from typing import Any

from swarmkit.core.errors import InputError, SwarmkitWarning
from swarmkit.core.outcome import Outcome
from swarmkit.core.registry import is_user_defined
from swarmkit.engine.config.user_files import load_plugins
from swarmkit.kernels import Array
from swarmkit.problems.from_config import problem_from_config
from swarmkit.problems.problem import Problem, spec_of
from swarmkit.problems.spec import Spec
from swarmkit.problems.user_code.fingerprint import code_of, is_users

_PROCESS = secrets.token_hex(8)
_LOCK = threading.RLock()
_opened: dict[str, Spec] = {}
_fresh_at: dict[str, float] = {}
"""When each run reached this process, the latest last."""


def users_modules() -> dict[str, str]:
    """The files of the user's modules that are loaded here from plain source, by their names."""
    specs = {name: getattr(module, "__dict__", {}).get("__spec__") for name, module in list(sys.modules.items())}
    plain = {name: spec for name, spec in specs.items() if spec is not None and name not in ("__main__", "__mp_main__")}
    loader = importlib.machinery.SourceFileLoader
    return {
        name: spec.origin for name, spec in plain.items() if isinstance(spec.loader, loader) and is_users(spec.origin)
    }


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
            self._source = node, []
        elif node and config["plugins"]:
            self._source = node, config["plugins"]
        self._code = code_of(spec.callables())
        self._seed = spec.seed
        self._origin = _PROCESS, os.getpid()

    def __reduce__(self) -> tuple[Any, ...]:
        # The first item is unpickled first, so stale modules are gone before the problem's imports are looked up.
        contents = self.token, self._origin, self._source, self._code, self._seed
        return _unpacked, (_Refresh(self.token, self._origin), *contents)

    def pickled(self) -> bytes:
        import cloudpickle

        try:
            return bytes(cloudpickle.dumps(self))
        except Exception as error:
            raise unsendable(error) from None

    def spec(self) -> Spec:
        return self._spec

    def attempt(self, X: Array) -> Outcome:
        outcome = self.spec().attempt(X)
        if outcome.error is not None:
            try:
                pickle.loads(pickle.dumps(outcome.error))
            except Exception:
                outcome.error = RuntimeError(outcome.trace)
        return outcome


class _Received(SerializedProblem):
    def __init__(self, token: str, origin: tuple[str, int], source: Any, code: dict[str, str], seed: int) -> None:
        self.token, self._origin, self._source, self._code, self._seed = token, origin, source, code, seed

    def spec(self) -> Spec:
        with _LOCK:
            if self.token not in _opened:
                spec = spec_of(_from_config(*self._source) if isinstance(self._source, tuple) else self._source)
                here = code_of(spec.callables())
                for part in (part for part in here if here[part] != self._code.get(part, here[part])):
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


def _unpacked(refreshed: None, *contents: Any) -> SerializedProblem:
    return _Received(*contents)


class _Refresh:
    def __init__(self, *arguments: Any) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return _forget_edited_modules, self._arguments


def _forget_edited_modules(token: str, origin: tuple[str, int]) -> None:
    """A worker that outlives a run keeps its imports. If a file was edited, all the user's are imported anew."""
    import psutil

    with _LOCK:
        if token in _fresh_at or origin == (_PROCESS, os.getpid()):
            return
        since = next(reversed(_fresh_at.values()), None) or psutil.Process().create_time()
        _fresh_at[token], modules = time.time(), users_modules()
        edited = [
            file for file in modules.values() if not os.path.exists(file) or os.stat(file).st_ctime > since - 0.02
        ]
        for file in edited:
            # Bytecode counts as current if its source has the same size and second.
            with contextlib.suppress(OSError):
                Path(importlib.util.cache_from_source(file)).unlink()
        for name in modules if edited else ():
            del sys.modules[name]
        importlib.invalidate_caches()
