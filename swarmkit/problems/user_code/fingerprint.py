"""The one answer to "has the user's code changed?", for checkpoints, for the reuse of finished runs and for workers.

A fingerprint maps the names of parts to digests. Comments, layout and functions that nothing uses never count.

- Loaded parts are the bytecode that a function reaches, and the values that it reads. Only they see a lambda, a
  closure or a notebook's cell.
- Source parts are the statements in the files behind that code and in all that those import, and the versions of the
  libraries. They see what bytecode cannot: an import inside a function, or how a constant is computed.

A value may differ between two processes that run the same code, as a scratch folder's name does. So only a checkpoint
compares values, and only to warn.
"""

import ast
import functools
import re
import sys
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from swarmkit.kernels.jit import source_hash
from swarmkit.problems.user_code.imports import Stamp, reached, stamp
from swarmkit.problems.user_code.libraries import installed_package, is_users, library_of, version_of
from swarmkit.problems.user_code.walk import ARGUMENT, CODE, INSTALLED_CODE, VALUE, Walk, digest_of

Parts = dict[str, str]
_PYTHON = sys.implementation.cache_tag
_DEFINITION = "::"
"""Between a file's path and the name of a function or class in it."""
_LOOKS_UP_NAMES = frozenset(("getattr", "globals", "vars", "eval", "exec", "__subclasses__", "__init_subclass__"))
_HARMLESS_DECORATOR = re.compile(r"(\w+\.)?(register\('\w+', '|(dataclass|n?jit)\b)")


class Fingerprint:
    """Of some functions or classes, each under the name of its role."""

    def __init__(self, roots: dict[str, Any]) -> None:
        self._roots = roots
        self._first: Parts | None = None

    @functools.cached_property
    def sources(self) -> Parts:
        walk = Walk(self._roots)
        homes = Walk({role: _defining(root) for role, root in self._roots.items()}, deepest=0).files
        return source_parts(homes, walk.names, walk.files)

    def code(self) -> Parts:
        """The loaded code that a worker must have too."""
        parts = Walk(self._roots, imported_only=True).parts
        return {name: digest for name, digest in parts.items() if name.startswith((CODE, INSTALLED_CODE))}

    def stable(self) -> Parts:
        """All parts that are as they were at the first call. A counter or a cache is no part of a version."""
        now = Walk(self._roots).parts
        first = now if self._first is None else self._first
        self._first = {name: digest for name, digest in first.items() if now.get(name) == digest}
        return self._first | self.sources | {"python": _PYTHON}

    def changes(self, stored: Parts) -> tuple[str | None, bool]:
        """A part that differs from what `stable` gave, and whether it is the function itself or bound to it."""
        names = differing(stored, self.stable() | {"python": stored.get("python", "")})
        if stored.get("python") != _PYTHON:
            names = [name for name in names if not name.startswith((CODE, INSTALLED_CODE))]
        if defining := [name for name in names if name.startswith((CODE, INSTALLED_CODE, ARGUMENT))]:
            return defining[0], True
        return next((name if name.startswith(VALUE) else shown(name, stored[name]) for name in names), None), False


def _defining(root: Any) -> Any:
    return _defining(root.func) if isinstance(root, functools.partial) else getattr(root, "__func__", root)


def differing(before: Parts, now: Parts) -> list[str]:
    """The parts that both have, with different digests. A part that only one has may just have been moved."""
    return [name for name, digest in before.items() if now.get(name, digest) != digest]


def source_parts(
    homes: Iterable[Path], names: Collection[str], others: Iterable[Path] = (), skipped: Collection[Path] = ()
) -> Parts:
    """The parts behind the `names` that the files in `homes` define, with those of the `others` that they use.

    The packages of the `homes` are followed even if they are as large as a library.
    """
    homes = {file.resolve() for file in homes}
    packages = set(map(installed_package, homes)) - {None}

    def follows(file: Path) -> bool:
        in_a_home = library_of(file) is not None and installed_package(file) in packages
        return (is_users(file) or in_a_home) and file not in skipped

    met = reached({*homes, *(file.resolve() for file in others)}, follows)
    modules = {file: _parsed(file, stamp(file)) for file in sorted(met) if follows(file) and stamp(file)}
    used = _used_names(names, modules.values())
    parts = {library: str(version_of(library)) for library in sorted(filter(None, set(map(library_of, met))))}
    for file, module in modules.items():
        kept = (name for name in module if not name or name in used or used & _LOOKS_UP_NAMES)
        parts |= {f"{file}{_DEFINITION}{name}".removesuffix(_DEFINITION): module[name].digest for name in kept}
    return parts


def data_part(file: Path) -> str:
    """The digest of a file's bytes."""
    return _hash_of(file, stamp(file))


def present_digest(name: str, stored: str) -> str | None:
    """What a source part's or a data file's digest is now; None if it is gone. None of the user's code runs."""
    if (file := file_of(name)) is None:
        return version_of(name)
    if not file.is_file():
        return None
    # Data files, and all files of formats 1 and 2, have the longer digest of their bytes.
    if len(stored) == len(data_part(file)):
        return data_part(file)
    return _parsed(file, stamp(file)).get(name.partition(_DEFINITION)[2], _Statements("", set())).digest


def file_of(name: str) -> Path | None:
    """The file of a source part; None for a library."""
    return Path(name.partition(_DEFINITION)[0]) if Path(name).is_absolute() else None


def shown(name: str, digest: str) -> str:
    """A source part as a message names it."""
    return file.name if (file := file_of(name)) else name if "/" in name else f"{name} {digest}"


class _Statements(NamedTuple):
    digest: str
    names: set[str]
    """All that they mention."""


def _used_names(names: Collection[str], modules: Collection[dict[str, _Statements]]) -> set[str]:
    used, new = set[str](), {"", *names}
    while new:
        used |= new
        new = {found for module in modules for name in new & module.keys() for found in module[name].names} - used
    return used


@functools.cache
def _parsed(file: Path, version: Stamp) -> dict[str, _Statements]:
    """A file's functions and classes by name, and under "" its other statements."""
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError, RecursionError):
        return {"": _Statements(digest_of(file.read_bytes()), set())}
    groups: dict[str, list[ast.stmt]] = {"": []}
    for statement in tree.body[ast.get_docstring(tree) is not None :]:
        if not (isinstance(statement, ast.If) and ast.unparse(statement.test) == "__name__ == '__main__'"):
            groups.setdefault(_defined_by(statement), []).append(statement)
    return {
        name: _Statements(digest_of(list(map(ast.unparse, group))), {*_mentioned(group)})
        for name, group in groups.items()
    }


def _defined_by(statement: ast.stmt) -> str:
    """An unknown decorator may put a definition to use without its name, so such a definition always counts."""
    if not isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        return ""
    harmless = all(_HARMLESS_DECORATOR.match(ast.unparse(decorator)) for decorator in statement.decorator_list)
    return statement.name if harmless else ""


def _mentioned(statements: list[ast.stmt]) -> Iterable[str]:
    for node in (node for statement in statements for node in ast.walk(statement)):
        for field in ("id", "attr", "name", "value"):
            if isinstance(text := getattr(node, field, None), str):
                yield text


@functools.cache
def _hash_of(file: Path, version: Stamp) -> str:
    return source_hash(file)
