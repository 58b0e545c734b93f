"""Whatever a user registers as a problem, as a dataclass of settings like a built-in suite."""

import copy
import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from swarmkit.core.errors import InputError

CODE_KEYS = ("function", "constraints", "equalities", "precheck", "repair", "object")
"""The keys by which a problem's config names code."""


class Recipe:
    source: ClassVar[Callable[..., Any]]

    def made(self) -> Any:
        """A setting at None takes the source's own default."""
        return type(self).source(**{key: value for key, value in vars(self).items() if value is not None})


def recipe_of(given: Any) -> type:
    """For a function, a class, or a problem that is ready."""
    if not callable(given) and not hasattr(given, "evaluate"):
        raise InputError(f"To register a problem, give a function or class that makes one, not {given!r:.80}.")
    if isinstance(given, type) and "__init__" not in vars(given) and inspect.get_annotations(given):
        dataclasses.dataclass(given, eq=False, repr=False)  # type: ignore[call-overload]
    source = given if callable(given) else functools.partial(copy.copy, given)
    label = getattr(given, "__name__", type(given).__name__)
    declared = getattr(given, "__dataclass_fields__", {})
    fields = []
    for key, argument in inspect.signature(source).parameters.items():
        if key in ("name", "front", *CODE_KEYS):
            raise InputError(f"{label} cannot have a setting '{key}': that key has a meaning in a problem's config.")
        if argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY):
            fields.append((key, argument.annotation, _field(argument.default, declared.get(key))))
    about = {"source": source, "__doc__": (given.__doc__ if callable(given) else None) or " "}
    return dataclasses.make_dataclass(label, fields, bases=(Recipe,), namespace=about, kw_only=True)


def _field(default: Any, declared: Any) -> Any:
    about = declared and declared.metadata
    if default is inspect.Parameter.empty:
        return dataclasses.field(metadata=about)
    # A config holds plain values only. Any other default shows as null.
    default = default.item() if isinstance(default, np.generic) else default
    return dataclasses.field(default=default if type(default) in (bool, int, float, str) else None, metadata=about)
