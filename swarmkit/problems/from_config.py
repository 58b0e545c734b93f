"""The `problem` node of a config as a problem."""

import inspect
from collections.abc import Mapping
from typing import Any

from swarmkit.core.errors import InputError, unknown
from swarmkit.core.recipes import CODE_KEYS
from swarmkit.problems.catalog import get_problem, is_command
from swarmkit.problems.command.command import Command
from swarmkit.problems.problem import Problem, spec_of
from swarmkit.problems.pymoo.adapter import as_problem
from swarmkit.problems.tables.points import front_points
from swarmkit.problems.user_code.loading import load_object

_PLAIN_KEYS = tuple(key for key in inspect.signature(Problem).parameters if key not in ("fn", "front", *CODE_KEYS))
COMMAND_KEYS = ("command", "templates", "outputs", "folder")


def code_keys(node: Mapping[str, Any]) -> list[str]:
    """The keys whose values name code. `linear` may name an object too, in place of stating the constraints."""
    linear = isinstance(node.get("linear"), str) and ":" in node["linear"] and not set("=<>≤≥") & set(node["linear"])
    return [key for key in CODE_KEYS if key in node] + ["linear"] * linear


def problem_from_config(node: Mapping[str, Any], needs_function: bool = True) -> Problem:
    given = {key: value for key, value in node.items() if value is not None}
    front = given.pop("front", None)
    problem = _without_front(given, needs_function)
    if front is not None:
        spec = spec_of(problem)
        spec.front = front_points(front, spec)
        spec.benchmark = spec.benchmark and spec.benchmark | {"front": front}
    return problem


def _without_front(given: dict[str, Any], needs_function: bool) -> Problem:
    if needs_function and not any(key in given for key in CODE_KEYS) and not is_command(given):
        return get_problem(**given)
    if "command" in given and given.keys() & {"function", "object"}:
        raise InputError("The problem has both a command and a function. Keep one.")
    allowed: tuple[str, ...] = ("name", "object") if "object" in given else CODE_KEYS + _PLAIN_KEYS
    allowed += COMMAND_KEYS if "command" in given else ()
    for key in given:
        if key not in allowed:
            raise unknown("key of this problem:", key, (*allowed, "front"))
    code = {key: load_object(given.pop(key)) for key in code_keys(given)}
    if "object" in code:
        return as_problem(code["object"]() if callable(code["object"]) else code["object"])
    if "command" in given:
        parts = {key: given.pop(key) for key in COMMAND_KEYS if key in given}
        code["function"] = parts["command"] if isinstance(parts["command"], Command) else Command(**parts)
    if needs_function and "function" not in code:
        raise InputError("The problem needs `function: file.py:name`, or a `command`.")
    return Problem(code.pop("function", None), **code, **given)
