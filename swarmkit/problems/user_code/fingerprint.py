"""Telling one version of a user's function from another."""

import contextlib
import functools
import hashlib
import importlib.machinery
import sys
import sysconfig
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.problems.spec import Spec

_LIBRARIES = (
    *{sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")},
    str(Path(__file__).parents[2]) + "/",
)
_MOST_PARTS, _MOST_ITEMS, _DEEPEST = 2000, 1000, 12
_PYTHON = sys.implementation.cache_tag
_CODE, _ARGUMENT, _VALUE = "the code of ", "the argument ", "the value of "


def is_users(file: Any) -> bool:
    """Whether a source file is the user's own, rather than Python's, swarmkit's or an installed package's."""
    return isinstance(file, str) and not file.startswith((*_LIBRARIES, "<frozen")) and "-packages" not in file


class Fingerprint:
    """Digests of the code that the function reaches in the user's files, and of the values that this code reads."""

    def __init__(self, spec: Spec) -> None:
        self._functions = spec.callables() if spec.benchmark is None else {}
        self._first: dict[str, str] | None = None

    def stable(self) -> dict[str, str]:
        """The parts that are as they were at the first call. A counter or a cache is no part of a version."""
        now = parts_of(self._functions)
        self._first = {
            key: value for key, value in (now if self._first is None else self._first).items() if now.get(key) == value
        }
        return self._first | {"python": _PYTHON}

    def changes(self, stored: dict[str, str]) -> tuple[str | None, bool]:
        """A part that differs, and whether it defines the function rather than being read by it."""
        now = self.stable()
        keys = [key for key in stored if key != "python" and now.get(key, stored[key]) != stored[key]]
        keys = [key for key in keys if stored["python"] == _PYTHON or not key.startswith(_CODE)]
        first = min(keys, key=lambda key: key.startswith(_VALUE), default=None)
        return first, first is not None and not first.startswith(_VALUE)


def code_of(functions: dict[str, Any]) -> dict[str, str]:
    """The code alone, where importing its file in another process must give the same."""
    return {key: value for key, value in parts_of(functions, imported_only=True).items() if key.startswith(_CODE)}


def parts_of(functions: dict[str, Any], imported_only: bool = False) -> dict[str, str]:
    parts: dict[str, str] = {}
    seen: dict[int, Any] = {}
    waiting = [(_ARGUMENT, name, function, ()) for name, function in functions.items()]
    while waiting and len(parts) < _MOST_PARTS:
        kind, path, value, names = waiting.pop(0)
        if (plain := _plain(value)) is not None:
            parts[kind + path] = _digest(plain)
        elif (id(value) not in seen or isinstance(value, types.ModuleType)) and path.count(".") < _DEEPEST:
            seen[id(value)] = value
            if isinstance(value, types.FunctionType) and (not imported_only or _is_plainly_imported(value)):
                of_user = is_users(value.__code__.co_filename)
                parts[_CODE + path] = _digest(_code(value.__code__) if of_user else value.__qualname__)
            elif callable(value) and not imported_only:
                named = isinstance(value, type | np.ufunc | types.BuiltinFunctionType)
                parts[_CODE + path] = _digest((value if named else type(value)).__name__)
            waiting += [(own_kind, f"{path}.{key}", *rest) for own_kind, key, *rest in _reached(value, kind, names)]  # type: ignore[misc]
    return parts


def _reached(value: Any, kind: str, names: tuple[str, ...]) -> Iterator[tuple[str, Any, Any, tuple[str, ...]]]:
    """What a value leads to: the kind of part, its name, itself, and the names that the code at hand uses."""
    inner: Any = {}
    if isinstance(value, functools.partial):
        inner = {"func": value.func, **dict(enumerate(value.args)), **value.keywords}
    elif isinstance(value, types.MethodType):
        inner = {"method": value.__func__, "self": value.__self__}
    elif isinstance(value, types.FunctionType):
        yield from _reached_by_function(value, kind)
    elif isinstance(value, types.ModuleType):
        inner = {name: vars(value)[name] for name in names if name in vars(value)}
        inner = inner if is_users(vars(value).get("__file__")) else {}
    elif isinstance(value, dict | list | tuple):
        inner = {} if len(value) > _MOST_ITEMS else value if isinstance(value, dict) else dict(enumerate(value))
    elif type(value).__name__ in ("SimpleNamespace", "Namespace"):
        inner = vars(value)
    elif _is_users_class(cls := value if isinstance(value, type) else type(value)):
        layers = [
            *(vars(ancestor) for ancestor in reversed(cls.__mro__) if _is_users_class(ancestor)),
            getattr(value, "__dict__", {}),
        ]
        inner = {
            key: member for layer in layers for key, member in layer.items() if key == "__call__" or key[:2] != "__"
        }
        kind = _VALUE
    elif isinstance(value, staticmethod | classmethod) or "__wrapped__" in _attributes(value):
        inner = {"wrapped": value.__wrapped__}
    yield from ((kind, key, item, names) for key, item in list(inner.items()) if isinstance(key, str | int))


def _reached_by_function(function: Any, kind: str) -> Iterator[tuple[str, Any, Any, tuple[str, ...]]]:
    code = function.__code__
    if not is_users(code.co_filename):
        if "__wrapped__" in vars(function):
            yield kind, "wrapped", function.__wrapped__, ()
        return
    names = tuple(dict.fromkeys(_names(code)))
    defaults = dict(
        zip(reversed(code.co_varnames[: code.co_argcount]), reversed(function.__defaults__ or ()), strict=False)
    )
    yield from ((kind, key, default, names) for key, default in (defaults | (function.__kwdefaults__ or {})).items())
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):
            yield _VALUE, name, cell.cell_contents, names
    yield from ((_VALUE, name, function.__globals__[name], names) for name in names if name in function.__globals__)


def _is_plainly_imported(function: types.FunctionType) -> bool:
    """Import hooks, such as pytest's, change the code."""
    return isinstance(function.__globals__.get("__loader__"), importlib.machinery.SourceFileLoader)


def _attributes(value: Any) -> dict[str, Any]:
    """Without waking a proxy's __getattr__."""
    try:
        return dict(object.__getattribute__(value, "__dict__"))
    except AttributeError:
        return {}


def _is_users_class(cls: type) -> bool:
    module = sys.modules.get(cls.__module__)
    return cls.__module__ == "__main__" or is_users(_attributes(module).get("__file__"))


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _code(code: Any) -> Any:
    """Comments and line numbers do not count."""
    if isinstance(code, types.CodeType):
        return code.co_code, code.co_names, [_code(constant) for constant in code.co_consts]
    return sorted(map(repr, code)) if isinstance(code, frozenset) else code


def _plain(value: Any, depth: int = 0) -> Any:
    """Data in a form whose repr is the same in every process; None for anything else."""
    if isinstance(value, bool | int | float | complex | str | bytes | np.number | Path | None):
        return (value,)
    if type(value).__name__ in ("DataFrame", "Series") and type(value).__module__.startswith("pandas"):
        value = value.to_numpy()
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return value.shape, _digest(value.flat[:: value.size // 100_000 + 1].tobytes())
    if isinstance(value, list | tuple | dict) and depth < 4 and len(value) <= _MOST_ITEMS:
        items = [_plain(item, depth + 1) for item in list(value.items() if isinstance(value, dict) else value)]
        return None if None in items else items
    return (len(value),) if isinstance(value, list | set | dict) and len(value) > _MOST_ITEMS else None


def _digest(value: Any) -> str:
    return hashlib.sha256(value if isinstance(value, bytes) else repr(value).encode()).hexdigest()[:12]
