"""Loading the Python files that configs point at."""

import contextlib
import hashlib
import importlib
import importlib.util
import re
import sys
import traceback
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from omegaconf import OmegaConf

from swarmkit.core.errors import InputError, unknown

_has_copied_resolvers = False


def expect_copied_resolvers() -> None:
    """Hydra's launchers copy OmegaConf's resolvers into a worker before the modules that register them are loaded."""
    global _has_copied_resolvers
    _has_copied_resolvers = True


def locate(module: str, folders: Iterable[Path]) -> str:
    """The absolute path of a module's file if it lies in one of the folders or here; else the module's name."""
    for folder in (*folders, Path()):
        file = folder / Path(module if module.endswith(".py") else f"{module}.py").expanduser()
        if file.is_file():
            return str(file.resolve())
    return module


def load_module(module: str, cleared: Sequence[str] = ()) -> ModuleType:
    """Import a module by name, or a file by path with its neighbours importable.

    `cleared` are OmegaConf resolvers to remove first, so that the module can register them again.
    """
    for name in cleared:
        OmegaConf.clear_resolver(name)
    module = locate(module, ())
    if module.endswith(".py") and not Path(module).is_file():
        raise InputError(f"The file {module} does not exist.")
    folder = str(Path(module).parent if module.endswith(".py") else Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        return _load_file(module) if module.endswith(".py") else importlib.import_module(module)
    except InputError:
        raise
    except Exception as error:
        taken = re.fullmatch(r"resolver '(.+)' is already registered", str(error))
        if taken and _has_copied_resolvers and taken[1] not in cleared:
            return load_module(module, [*cleared, taken[1]])
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == module]
        where = f", line {lines[-1]}" if lines else ""
        raise InputError(f"Could not import {module}{where}: {type(error).__name__}: {error}") from error


def split_reference(reference: Any) -> tuple[str, str]:
    module, _, name = str(reference).rpartition(":")
    if not module or not name.strip().isidentifier():
        raise InputError(f"'{reference}' must have the form file.py:name or module:name.")
    return module.strip(), name.strip()


def load_object(reference: str) -> Any:
    module, name = split_reference(reference)
    found = vars(load_module(module))
    if name not in found:
        raise unknown(f"name in {module}:", name, (key for key in found if not key.startswith("_")))
    return found[name]


def drop_bytecode(source: str | Path) -> None:
    """Python takes it for current if its source has the same size and second, as after a quick edit."""
    with contextlib.suppress(OSError):
        Path(importlib.util.cache_from_source(str(source))).unlink()


def _load_file(path: str) -> ModuleType:
    name = _module_name(Path(path))
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec is not None and spec.loader is not None
        sys.modules[name] = importlib.util.module_from_spec(spec)
        drop_bytecode(path)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _module_name(file: Path) -> str:
    """The name that `import` would give the file; where another module has that, one made from the path."""
    try:
        spec = importlib.util.find_spec(file.stem) if file.stem.isidentifier() else None
    except ValueError:
        spec = None
    if spec is not None and spec.origin is not None and Path(spec.origin).resolve() == file:
        return file.stem
    return f"_user_{hashlib.sha256(str(file).encode()).hexdigest()[:12]}"
