"""The options of each slot, the problems and the users' indicators, by name.

A user may take the name of a built-in that is not reserved. That built-in then goes by its full name, `swarmkit.NAME`.
"""

import dataclasses
import re
import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import InputError, unknown, warn
from swarmkit.core.parameters import settings
from swarmkit.core.recipes import recipe_of
from swarmkit.core.reserved import is_reserved
from swarmkit.core.user_indicator import UserIndicator

T = TypeVar("T")

PREFIX = "swarmkit."
OPTIONS: dict[str, dict[str, type]] = {slot: {} for slot in SLOTS}
"""What each plain name stands for."""
PROBLEMS: dict[str, type] = {}
"""The same for problems."""
BUILT_IN: dict[str, dict[str, type]] = {group: {} for group in (*SLOTS, "problem")}
INDICATORS: dict[str, UserIndicator] = {}
REGISTERED_IN: dict[Any, str | None] = {}
"""The file whose code registered each option or indicator."""


def register(slot: str, name: str, *, larger_is_better: bool | None = None) -> Callable[[T], T]:
    """A decorator that makes `slot=name` available in configs, or adds an indicator to runs and reports.

    Parameters
    ----------
    slot : str
        A key of `components()`, for a class whose annotated fields are its settings. Or "problem", for a function or
        class that gives a `Problem`, and whose arguments are its settings. Or "indicator", for a function of the
        feasible, minimized front and the reference front that returns a number, or a class with such a `__call__`.
    name : str
        Letters, digits, "-" and "_".
    larger_is_better : bool, optional
        For an indicator. By default smaller is better, unless a class has an attribute of this name.

    Returns
    -------
    callable
        It returns what it decorates.

    Examples
    --------
    >>> @swarmkit.register("mutation", "rounding")
    ... class Rounding:
    ...     digits: int = 2
    ...
    ...     def perturb(self, state, X):
    ...         X[:] = X.round(self.digits).clip(state.lower, state.upper)
    >>> "rounding" in swarmkit.components()["mutation"]
    True
    """
    if slot not in (slots := [*BUILT_IN, "indicator"]):
        raise unknown("slot", slot, slots)
    kind = "component" if slot in SLOTS else slot
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][\w-]*", name):
        raise InputError(f"The {kind}'s name takes letters, digits, '-' and '_', got {name!r}.")
    if larger_is_better is not None and slot != "indicator":
        raise InputError(f"larger_is_better is for an indicator, not for a {kind}.")

    def add_indicator(given: Any) -> Any:
        INDICATORS[name] = UserIndicator.of(name, given, larger_is_better)
        REGISTERED_IN[INDICATORS[name]] = _calling_file()
        return given

    def add(given: Any) -> Any:
        if name in BUILT_IN[slot] and is_reserved(slot, name):
            raise InputError(f"{slot}={name} is built in. Give your {kind} another name.")
        option = recipe_of(given) if slot == "problem" else _component_of(given, slot)
        if slot != "problem" and option.__module__.startswith("swarmkit.components."):
            BUILT_IN[slot][name] = option
        elif name in BUILT_IN[slot]:
            warn_of_hiding(f"Your {kind}", slot, name)
        named(slot)[name] = option
        REGISTERED_IN[option] = _calling_file()
        return given

    return add_indicator if slot == "indicator" else add


def _calling_file() -> str | None:
    return sys._getframe(2).f_globals.get("__file__")  # noqa: SLF001, the documented way


def _component_of(cls: type, slot: str) -> type:
    if "__dataclass_fields__" not in vars(cls):
        dataclasses.dataclass(cls)
    option = cls
    if not issubclass(cls, SLOTS[slot]):
        option = type(cls.__name__, (cls, SLOTS[slot]), {"__module__": cls.__module__, "__doc__": cls.__doc__})
    if missing := getattr(option, "__abstractmethods__", None):
        raise InputError(f"{cls.__name__} needs the method {', '.join(missing)}() to be a {slot}.")
    if "name" in settings(option):
        raise InputError(f"{cls.__name__} cannot have a field 'name': that key selects the option.")
    return option


def warn_of_hiding(what: str, group: str, name: str) -> None:
    warn(f"{what} has the name of the built-in {group}={name}. Yours is used; the other is {group}={PREFIX}{name}.")


def named(group: str) -> dict[str, type]:
    return PROBLEMS if group == "problem" else OPTIONS.get(group, {})


def is_user_defined(group: str, name: str) -> bool:
    """Whether the user has registered this name."""
    return named(group).get(name) is not BUILT_IN.get(group, {}).get(name)


def built_in_name(group: str, name: str) -> str:
    """The name by which a config means the built-in."""
    return PREFIX + name if is_user_defined(group, name) else name


def option_of(group: str, name: Any) -> type:
    found = BUILT_IN[group] if str(name).startswith(PREFIX) else named(group)
    if (plain := str(name).removeprefix(PREFIX)) not in found:
        raise unknown_option(group, name, named(group))
    return found[plain]


def unknown_option(group: str, name: object, valid: Iterable[str]) -> InputError:
    if group == "problem" and re.fullmatch(r"(mw|das-?cmop|ctp|zcat)\d+", lower := str(name).lower()):
        return InputError(f"Unknown problem '{name}'. It comes from pymoo: write pymoo-{lower.replace('-', '')}.")
    return unknown(group, name, valid)


def components() -> dict[str, list[str]]:
    """The options that are registered, your own included.

    Returns
    -------
    dict
        For each slot, their names.

    Examples
    --------
    >>> "bfe" in swarmkit.components()["fitness"]
    True
    """
    return {slot: sorted(options) for slot, options in OPTIONS.items()}
