"""The errors and warnings that users see, and the checks behind the common ones."""

import difflib
import importlib
import math
import numbers
import warnings
from collections.abc import Iterable
from types import ModuleType

_MOST_LISTED = 200


class InputError(ValueError):
    """A config, argument or file cannot be used. The message names the cause. It is a `ValueError`.

    Examples
    --------
    >>> swarmkit.get_problem("dtlz2", m=1)
    Traceback (most recent call last):
    swarmkit.core.errors.InputError: ...
    """


class EvaluationError(RuntimeError):
    """The objective function has failed so often that the run cannot go on. It is a `RuntimeError`.

    Examples
    --------
    >>> swarmkit.minimize(swarmkit.Problem(lambda x: None, [0], [1]), evaluations=5)
    Traceback (most recent call last):
    swarmkit.core.errors.EvaluationError: All 5 points failed: they gave NaN, inf or None, or raised.
    """


class SwarmkitWarning(UserWarning):
    """The class of swarmkit's warnings. The run goes on, but perhaps not as you intended.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=swarmkit.SwarmkitWarning):
    ...     swarmkit.minimize(swarmkit.get_problem("zdt1"), "nsga2", overrides=["velocity=classic"])
    Traceback (most recent call last):
    swarmkit.core.errors.SwarmkitWarning: Nothing uses velocity: this algorithm's swarm never flies.
    """


def warn(message: str) -> None:
    warnings.warn(message, SwarmkitWarning, stacklevel=2)


def unknown(kind: str, given: object, choices: Iterable[str]) -> InputError:
    names = [str(choice) for choice in choices]
    close = difflib.get_close_matches(str(given).lower(), names[: 10 * _MOST_LISTED], n=1)
    hint = f" Did you mean '{close[0]}'?" if close else ""
    valid = ", ".join(names[:_MOST_LISTED]) + ", ..." * (len(names) > _MOST_LISTED)
    return InputError(f"Unknown {kind} '{given}'.{hint}\nValid choices: {valid or 'none'}")


def real_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    if not _within(value, low, high):
        raise InputError(f"{name} must be a finite number{_span(low, high)}, got {value!r}.")
    return float(value)  # type: ignore[arg-type]


def whole_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> int:
    """Accepts whole floats too, since people write 1e5."""
    if not _within(value, low, high) or value % 1:  # type: ignore[operator]
        raise InputError(f"{name} must be a whole number{_span(low, high)}, got {value!r}.")
    return int(value)  # type: ignore[call-overload]


def boolean(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, got {value!r}.")
    return value


def optional_module(name: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        hint = f'In your clone of swarmkit, run: pip install -e ".[{extra}]"'
        raise InputError(f"This needs the package '{name.partition('.')[0]}'. {hint}") from error


def _within(value: object, low: float, high: float) -> bool:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    return low <= value <= high and abs(value) != math.inf  # type: ignore[operator]


def _span(low: float, high: float) -> str:
    if high == math.inf:
        return "" if low == -math.inf else f" of at least {low:,}"
    return f" from {low:,} to {high:,}"
