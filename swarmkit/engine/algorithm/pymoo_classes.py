"""Finding one of pymoo's algorithms, and creating it with a user's settings."""

import contextlib
import copy
import importlib
import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm

from swarmkit.core.errors import InputError, unknown
from swarmkit.core.foreign import arguments_of, classes_in, loose
from swarmkit.kernels.directions import weight_vectors
from swarmkit.problems.pymoo.adapter import PYMOO
from swarmkit.problems.user_code.loading import load_object

_PACKAGE = "pymoo.algorithms.moo"
_SIZING = ("ref_dirs", "pop_per_ref_point", "pop_size")


def created(name: str, settings: Any, m: int, population: int) -> Any:
    if not isinstance(settings, Mapping):
        raise InputError(f"algorithm.settings must map arguments to values, got {settings!r}.")
    cls = _class_named(name, m)
    layers = arguments_of(cls, Algorithm)
    arguments = {key: argument for layer in reversed(layers) for key, argument in layer.items()}
    if "pop_size" in settings:
        raise InputError("Set population, in place of algorithm.settings.pop_size.")
    for key in settings.keys() - arguments.keys():
        raise unknown(
            f"setting of pymoo's {cls.__name__}:", key, (argument for argument in arguments if argument != "pop_size")
        )
    # pymoo wants exact zeros where the lattice has them.
    directions = np.where((weights := weight_vectors(m, population)) > 1e-6, weights, 0)
    sizing = next((key for layer in layers for key in _SIZING if key in layer), "")
    sizes: dict[str, Any] = {"ref_dirs": directions, "pop_size": population}
    given = {sizing: sizes[sizing]} if sizing in sizes else {}
    given |= {
        key: _value(f"algorithm.settings.{key}", value, arguments[key].default) for key, value in settings.items()
    }
    for key, argument in (layers[0] if layers else {}).items():
        if argument.default is inspect.Parameter.empty and key not in given:
            raise InputError(f"pymoo's {cls.__name__} needs a value for algorithm.settings.{key}.")
    # Default operators are shared between instances, and some keep state.
    algorithm = copy.deepcopy(cls(**given))
    if getattr(algorithm, "automated_dm", True) is None:
        raise InputError(f"pymoo's {cls.__name__} asks a person during the run, unless it is given an automated_dm.")
    return algorithm


def _imported(path: str) -> Any:
    return load_object(path if ":" in path else ":".join(path.rsplit(".", 1)))


def _class_named(name: str, m: int) -> Any:
    """By its class's name, its module's, or an import path."""
    if "." in name or ":" in name:
        cls = _imported(name)
        if not isinstance(cls, type) or not issubclass(cls, Algorithm):
            raise InputError(f"{name} is no class of algorithm in pymoo's sense.")
        if cls.__module__.startswith("pymoo.algorithms.soo") and m > 1:
            raise InputError(f"pymoo's {cls.__name__} is for a single objective.")
        return cls
    with contextlib.suppress(ImportError, AttributeError):
        # This spares importing all the others.
        return getattr(importlib.import_module(f"{_PACKAGE}.{name}"), name.upper())
    classes = list(classes_in(_PACKAGE, Algorithm))
    by_class = {loose(cls.__name__): cls for cls in classes}
    found = {loose(cls.__module__.rpartition(".")[2]): cls for cls in reversed(classes)} | by_class
    if loose(name) not in found:
        raise unknown("multi-objective algorithm of pymoo:", PYMOO + name, (PYMOO + known for known in by_class))
    return found[loose(name)]


def _value(where: str, given: Any, default: Any = None) -> Any:
    """A mapping makes the object that its `_target_` names, or else changes a copy of the default operator."""
    if isinstance(given, list):
        return np.array(given)
    if not isinstance(given, Mapping) or isinstance(default, Mapping):
        return given
    values = {key: _value(f"{where}.{key}", value) for key, value in given.items() if key != "_target_"}
    if "_target_" in given:
        return _imported(str(given["_target_"]))(**values)
    if default is inspect.Parameter.empty or not hasattr(default, "__dict__"):
        raise InputError(f"{where} has no default operator to change. Name a class with {where}._target_.")
    operator = copy.deepcopy(default)
    for key, value in values.items():
        if key not in vars(operator):
            raise unknown(f"setting of {where}:", key, vars(operator))
        setattr(operator, key, value)
    return operator
