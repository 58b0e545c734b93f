"""Finding another library's classes by name, and the arguments that they take."""

import importlib
import inspect
import pkgutil
import re
from collections.abc import Iterator


def loose(name: str) -> str:
    """The same for AGE-MOEA-II, age_moea2 and AGEMOEA2."""
    name = re.sub(r"(?<=[-_a])i{2,3}$", lambda numeral: str(len(numeral[0])), name.lower())
    return re.sub(r"[-_ ]", "", name)


def classes_in(package: str, base: type) -> Iterator[type]:
    """The subclasses that the package's modules define. A module that lacks a dependency is skipped."""
    for entry in pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}."):
        try:
            members = list(vars(importlib.import_module(entry.name)).values())
        except Exception:  # pymoo raises plain ones for that.
            continue
        yield from (
            member
            for member in members
            if isinstance(member, type) and issubclass(member, base) and member.__module__ == entry.name
        )


def arguments_of(cls: type, base: type) -> list[dict[str, inspect.Parameter]]:
    """The named arguments of the class, then of each parent below `base` that it hands further ones to."""
    layers = []
    for ancestor in cls.__mro__[: cls.__mro__.index(base)]:
        if "__init__" in vars(ancestor):
            arguments = list(inspect.signature(vars(ancestor)["__init__"]).parameters.values())[1:]
            layers.append({a.name: a for a in arguments if a.kind not in (a.VAR_POSITIONAL, a.VAR_KEYWORD)})
            if not any(a.kind == a.VAR_KEYWORD for a in arguments):
                break
    return layers
