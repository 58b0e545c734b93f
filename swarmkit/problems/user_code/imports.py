"""Which source files a file imports, also inside its functions, without running any."""

import ast
import contextlib
import functools
import importlib.util
import sys
import types
from collections.abc import Callable, Iterable, Iterator
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

Stamp = tuple[int, ...] | None


def reached(roots: Iterable[Path], follows: Callable[[Path], bool]) -> set[Path]:
    """The roots, and all files that are imported by way of those that `follows` accepts."""
    found = set(roots)
    waiting = list(filter(follows, found))
    while waiting:
        file = waiting.pop()
        new = _imported_by(file, stamp(file)) - found
        found |= new
        waiting += filter(follows, new)
    return found


def stamp(file: Path) -> Stamp:
    """What changes when the file does, even if a copy has kept its modification time; None if it is gone."""
    try:
        facts = file.stat()
    except OSError:
        return None
    return facts.st_mtime_ns, facts.st_ctime_ns, facts.st_size


def files_of(name: str) -> list[Path]:
    """The files that importing a dotted name runs: its packages', then its own."""
    top, *rest = name.split(".")
    specs: list[ModuleSpec | None] = []
    with contextlib.suppress(ImportError, ValueError):
        specs.append(importlib.util.find_spec(top))
    return _descend(specs, rest)


def _descend(specs: list[ModuleSpec | None], parts: list[str]) -> list[Path]:
    for part in parts:
        if specs and specs[-1] and specs[-1].submodule_search_locations:
            specs.append(PathFinder.find_spec(part, list(specs[-1].submodule_search_locations)))
    return [Path(spec.origin).resolve() for spec in specs if spec and spec.has_location and spec.origin]


@functools.cache
def _imported_by(file: Path, version: Stamp) -> set[Path]:
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (OSError, SyntaxError, ValueError):
        return set()
    found = set(_held_by(file))
    for level, name in (entry for node in nodes for entry in _names_in(node)):
        if level and level <= len(file.parents):
            package = ModuleSpec("", None, is_package=True)
            package.submodule_search_locations = [str(file.parents[level - 1])]
            found.update(_descend([package], name.split(".")))
        elif name.replace(".", "").isidentifier():
            found.update(files_of(name))
    return found


def _names_in(node: ast.AST) -> Iterator[tuple[int, str]]:
    """What a statement may import, each with the number of dots before it."""
    if isinstance(node, ast.Import):
        yield from ((0, alias.name) for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from ((node.level, ".".join(filter(None, [node.module, alias.name]))) for alias in node.names)
    elif isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
        called = getattr(node.func, "attr", getattr(node.func, "id", ""))
        if called in ("import_module", "__import__"):
            yield 0, str(node.args[0].value)


def _held_by(file: Path) -> Iterator[Path]:
    """Modules that a loaded file holds under any name. A package's are left out: who imports them puts them there."""
    for module in list(sys.modules.values()) if file.stem != "__init__" else ():
        if type(module) is types.ModuleType and vars(module).get("__file__") == str(file):
            held = (
                vars(member).get("__file__") for member in vars(module).values() if type(member) is types.ModuleType
            )
            yield from (Path(path).resolve() for path in held if path)
