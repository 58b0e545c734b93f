"""pymoo's test problems by name."""

import functools
import inspect
from typing import Any

from swarmkit.core.errors import InputError, optional_module, unknown, whole_number
from swarmkit.core.foreign import arguments_of, classes_in, loose
from swarmkit.core.limits import MAX_OBJECTIVES, MAX_VARIABLES
from swarmkit.problems.problem import Problem, spec_of
from swarmkit.problems.pymoo.adapter import PYMOO, PymooProblem

_ALIASES = {"sdtlz1": "scaleddtlz1", "dtlz1^1": "inverteddtlz1"}
_SIZES = {"n_obj": "m", "n_var": "n"}


@functools.cache
def _classes() -> dict[str, type]:
    base = optional_module("pymoo.core.problem", "pymoo").Problem
    found = [
        cls for kind in ("single", "multi", "many", "dynamic") for cls in classes_in(f"pymoo.problems.{kind}", base)
    ]
    # A suite's common part, such as MW, has no number.
    shared = {parent for cls in found for parent in cls.__mro__[1:] if not parent.__name__[-1].isdigit()}
    return {loose(cls.__name__): cls for cls in found if cls not in shared}


def pymoo_benchmark(name: str, settings: dict[str, Any]) -> Problem:
    """`m` and `n` stand for pymoo's n_obj and n_var. Other settings are its class's own arguments."""
    short = loose(name.removeprefix(PYMOO))
    if (cls := _classes().get(_ALIASES.get(short, short))) is None:
        raise unknown("problem of pymoo:", name, (PYMOO + known for known in _classes()))
    layers = arguments_of(cls, optional_module("pymoo.core.problem", "pymoo").Problem) or [{}]
    valid = dict.fromkeys(["m", "n", *(_SIZES.get(key, key) for layer in layers for key in layer)])
    given = {_SIZES.get(key, key): value for key, value in settings.items() if value is not None}
    if "difficulty" in given and "difficulty_factors" in valid:
        # DAS-CMOP7-9 have another word for it than the first six.
        given["difficulty_factors"] = given.pop("difficulty")
    for key in given.keys() - valid.keys():
        raise unknown(f"parameter of {name}:", key, valid)
    for key, argument in layers[0].items():
        if argument.default is inspect.Parameter.empty and (setting := _SIZES.get(key, key)) not in given:
            raise InputError(f"{name} needs a value for problem.{setting}.")
    spans = {"n_obj": (1, MAX_OBJECTIVES), "n_var": (1, MAX_VARIABLES)}
    sizes = {key: whole_number(f"problem.{m}", given.pop(m), *spans[key]) for key, m in _SIZES.items() if m in given}
    problem = PymooProblem(_built(cls, name, sizes, given), with_front=True)
    problem.name, spec_of(problem).benchmark = name, {"name": name, "m": problem.m, "n": problem.n, **given}
    return problem


def _built(cls: type, name: str, sizes: dict[str, int], arguments: dict[str, Any]) -> Any:
    """A class whose size is fixed refuses that argument or ignores it. Either is fine if the size is right."""
    errors = []
    for passed in (sizes, *({key: size} for key, size in sizes.items()), {}):
        try:
            source = cls(**passed, **arguments)
        except Exception as error:
            errors.append(f"pymoo cannot set up {name} with these settings: {error or type(error).__name__}")
            if not isinstance(error, TypeError):
                raise InputError(errors[-1]) from None
        else:
            if not (wrong := [key for key, size in sizes.items() if getattr(source, key) != size]):
                return source
            key = _SIZES[wrong[0]]
            errors.insert(
                0,
                f"{name} has {key}={getattr(source, wrong[0])}; problem.{key}={sizes[wrong[0]]} is not possible.",
            )
    raise InputError(errors[0])
