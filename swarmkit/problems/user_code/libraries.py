"""Telling the user's code, which is followed, from libraries such as NumPy, which count by their version."""

import functools
import importlib.metadata
import itertools
import sysconfig
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parents[2]
"""swarmkit's own folder."""
_STANDARD = tuple({sysconfig.get_path(name) + "/" for name in ("stdlib", "platstdlib")})
_LARGEST_FOLLOWED = 300_000
"""Bytes of source. Reading a larger installed package would hold up every run."""


def is_installed(file: str | Path) -> bool:
    return installed_package(file) is not None


@functools.cache
def installed_package(file: str | Path) -> Path | None:
    """The folder or file, directly under site-packages, that holds this file."""
    path = Path(file)
    return next((child for child in (path, *path.parents) if child.parent.name.endswith("-packages")), None)


def is_users(file: Any) -> bool:
    """Whether a file's code is followed: all but Python's, swarmkit's and that of the libraries."""
    if not isinstance(file, str | Path) or str(file).startswith((f"{PACKAGE}/", "<frozen")):
        return False
    return library_of(file) is None if is_installed(file) else not str(file).startswith(_STANDARD)


def library_of(file: str | Path) -> str | None:
    """The distribution's name, if the file is of an installed package that is large or compiled, and has a version."""
    package = installed_package(file)
    return None if package is None or package.resolve() == PACKAGE else _library_at(package)


@functools.cache
def _library_at(package: Path) -> str | None:
    files = package.rglob("*") if package.is_dir() else [package]
    weights = (
        file.stat().st_size if file.suffix == ".py" else _LARGEST_FOLLOWED + 1
        for file in files
        if file.suffix in (".py", ".so", ".pyd")
    )
    if not any(total > _LARGEST_FOLLOWED for total in itertools.accumulate(weights)):
        return None
    name = package.name.partition(".")[0]
    return name if version_of(name) else next(iter(sorted(_distributions().get(name, ()))), None)


_distributions = functools.cache(importlib.metadata.packages_distributions)


@functools.cache
def version_of(distribution: str) -> str | None:
    """As it was when first asked for, since this process goes on with the code that it has loaded."""
    return next((found.version for found in importlib.metadata.distributions(name=distribution)), None)
