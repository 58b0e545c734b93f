"""Ending a child that the user's code has forked, before it can go on as a second copy of the run."""

import contextlib
import os
import sys
import traceback
from collections.abc import Callable
from typing import Any, NoReturn

FORKS = [0]
"""Its one item grows in each forked child. Comparing it is ten times as quick as asking for the process's id."""


def _count_fork() -> None:
    FORKS[0] += 1


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_count_fork)


def call_guarded(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call the user's code. Only the process that has made the call comes back from it."""
    forks = FORKS[0]
    try:
        result = function(*arguments)
    except BaseException as error:
        if FORKS[0] != forks:
            end_child(error)
        raise
    if FORKS[0] != forks:
        end_child()
    return result


def end_child(error: BaseException | None = None) -> NoReturn:
    """Exit with the status that Python would give a program that returns, or that raises this error."""
    status = error.code if isinstance(error, SystemExit) else error
    with contextlib.suppress(Exception):
        if isinstance(status, BaseException):
            traceback.print_exception(status)
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(status if isinstance(status, int) else int(status is not None))
