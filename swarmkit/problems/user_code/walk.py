"""Following a loaded function to the code and the values that it reaches. `fingerprint` is the way in."""

import contextlib
import datetime
import dis
import functools
import hashlib
import importlib.machinery
import sys
import types
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.problems.user_code.imports import files_of
from swarmkit.problems.user_code.libraries import is_installed, is_users

CODE, INSTALLED_CODE, ARGUMENT, VALUE = "the code of ", "the installed code of ", "the argument ", "the value of "
"""How the names of parts begin. Checkpoints store them, so these words are part of the format."""
_MOST_PARTS, _MOST_ITEMS, _DEEPEST = 2000, 1000, 11
_COMPARED_AS_TEXT = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, Decimal, Fraction)


class Walk:
    """What some named functions or classes reach, as they are loaded now.

    With `imported_only`, code counts only where importing its file in another process must give the same.
    """

    def __init__(self, roots: dict[str, Any], imported_only: bool = False, deepest: int = _DEEPEST) -> None:
        self.parts: dict[str, str] = {}
        """A digest for each piece of code and each value, under a name such as "the value of fn.scale"."""
        self.files: set[Path] = set()
        self.names: set[str] = set()
        """The files of the modules that it has met, and the names that the code uses or is known by."""
        self._imported_only = imported_only
        seen: dict[int, Any] = {}
        waiting: list[Any] = [(ARGUMENT, name, root, ()) for name, root in roots.items()]
        while waiting and len(self.parts) < _MOST_PARTS:
            kind, path, value, names = waiting.pop(0)
            if (plain := _plain(value)) is not None:
                self.parts[kind + path] = digest_of(plain)
            elif (id(value) not in seen or isinstance(value, types.ModuleType)) and path.count(".") <= deepest:
                seen[id(value)] = value
                self._add_code(path, value)
                self._add_origin(value)
                waiting += [(inner, f"{path}.{key}", *rest) for inner, key, *rest in _reached(value, kind, names)]

    def _add_code(self, path: str, value: Any) -> None:
        if isinstance(value, types.FunctionType) and (not self._imported_only or _is_plainly_imported(value)):
            file, code = value.__code__.co_filename, digest_of(_code(value.__code__))
            is_local = is_users(file) and not is_installed(file)
            self.parts[CODE + path] = code if is_local else digest_of(value.__qualname__)
            if is_users(file) and not is_local:
                self.parts[INSTALLED_CODE + path] = code
        elif callable(value) and not self._imported_only:
            named = isinstance(value, type | np.ufunc | types.BuiltinFunctionType)
            self.parts[CODE + path] = digest_of((value if named else type(value)).__name__)

    def _add_origin(self, value: Any) -> None:
        """A script or a notebook is no file of the function's, since it also holds the call that starts the run."""
        if isinstance(value, types.FunctionType):
            module = value.__globals__
            self.names |= {*value.__qualname__.split("."), *_names(value.__code__)}
            imported = _imports(value.__code__) if is_users(value.__code__.co_filename) else ()
            self.files.update(file for name in imported for file in files_of(name))
        elif isinstance(value, types.ModuleType):
            module = _attributes(value)
        else:
            cls = value if isinstance(value, type) else type(value)
            module = _attributes(sys.modules.get(cls.__module__))
            self.names.add(cls.__name__)
        if module.get("__name__") not in ("__main__", "__mp_main__") and isinstance(module.get("__file__"), str):
            self.files.add(Path(module["__file__"]))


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
        ancestors = filter(_is_users_class, reversed(cls.__mro__))
        layers = [*map(vars, ancestors), getattr(value, "__dict__", {})]
        inner = {key: member for layer in layers for key, member in layer.items() if _counts(key, member)}
        kind = VALUE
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
    arguments = reversed(code.co_varnames[: code.co_argcount])
    defaults = dict(zip(arguments, reversed(function.__defaults__ or ()), strict=False))
    yield from ((kind, key, default, names) for key, default in (defaults | (function.__kwdefaults__ or {})).items())
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):
            yield VALUE, name, cell.cell_contents, names
    yield from ((VALUE, name, function.__globals__[name], names) for name in names if name in function.__globals__)


def _counts(name: str, member: Any) -> bool:
    """Of the special attributes, only methods count, and not those that `dataclass` has written."""
    written_by_hand = isinstance(member, types.FunctionType) and not member.__code__.co_filename.startswith("<string")
    return name[:2] != "__" or name == "__call__" or (written_by_hand and is_users(member.__code__.co_filename))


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


def _imports(code: types.CodeType) -> Iterator[str]:
    """The modules that a function imports when it is called. Each name that it takes from one may be a module too."""
    module = ""
    for step in dis.get_instructions(code):
        if step.opname in ("IMPORT_NAME", "IMPORT_FROM"):
            module = step.argval if step.opname == "IMPORT_NAME" else module
            yield from [module if step.opname == "IMPORT_NAME" else f"{module}.{step.argval}"] * bool(module)
        elif isinstance(step.argval, types.CodeType):
            yield from _imports(step.argval)


def _code(code: Any) -> Any:
    """Comments and line numbers do not count."""
    if isinstance(code, types.CodeType):
        return code.co_code, code.co_names, [_code(constant) for constant in code.co_consts]
    return sorted(map(repr, code)) if isinstance(code, frozenset) else code


def _plain(value: Any, depth: int = 0) -> Any:
    """Data in a form whose repr is the same in every process; None for anything else."""
    if isinstance(value, bool | int | float | complex | str | bytes | range | np.number | np.bool_ | Path | None):
        return (value,)
    if isinstance(value, _COMPARED_AS_TEXT):
        return type(value).__name__, str(value)
    if type(value).__name__ in ("DataFrame", "Series") and type(value).__module__.startswith("pandas"):
        value = value.to_numpy()
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return value.shape, digest_of(value.flat[:: value.size // 100_000 + 1].tobytes())
    if isinstance(value, np.ndarray) and depth < 4:
        return value.shape, [_plain(item, depth + 1) for item in value.flat[:: value.size // 10_000 + 1]]
    if isinstance(value, list | tuple | dict | set | frozenset) and depth < 4 and len(value) <= _MOST_ITEMS:
        items = [_plain(item, depth + 1) for item in list(value.items() if isinstance(value, dict) else value)]
        return None if None in items else sorted(items, key=repr) if isinstance(value, set | frozenset) else items
    return (len(value),) if isinstance(value, list | set | dict) and len(value) > _MOST_ITEMS else None


def digest_of(value: Any) -> str:
    return hashlib.sha256(value if isinstance(value, bytes) else repr(value).encode()).hexdigest()[:12]
