"""Saving a run, and going on from what was saved: a snapshot, and the journal of what was told since."""

import contextlib
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, warn
from swarmkit.core.files import make_folder
from swarmkit.core.log import EXPLORE
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.names import as_meant, user_components
from swarmkit.engine.search.run import Run
from swarmkit.engine.storage import journal, snapshot
from swarmkit.engine.storage.upgrade import upgrade
from swarmkit.problems.problem import spec_of
from swarmkit.problems.pymoo.adapter import as_problem


def save(run: Run, path: Path) -> str:
    """Write a snapshot, atomically. Returns the token by which a journal names it."""
    memory, token = run.memory(), secrets.token_hex(8)
    make_folder(path.parent)
    for attribute in memory.left_out:
        warn(f"{attribute}, which a checkpoint cannot hold. A resumed run may differ.")
    header = {"problem": run.spec.identity(), "function": run.fingerprint.stable(), "config": run.config}
    snapshot.write(path, header | {"token": token, "own_components": user_components(run.config)}, memory)
    with contextlib.suppress(OSError):
        journal.path_beside(path).unlink()
    return token


def load(path: Path, problem: Any, adjusted: Callable[[Config], Config], known: Any = None) -> Run:
    """`adjusted` turns the stored config into the one to go on with, or refuses it."""
    problem = as_problem(problem)
    (header, memory), spec = snapshot.read(path), spec_of(problem)
    try:
        _check_same_problem(header["problem"], spec.identity(), path)
        upgrade(header, memory, spec)
        header["config"] = as_meant(header["config"], header.get("own_components"))
        config = adjusted(header["config"])
        run = Run(problem, header["config"] | {"strict": False})
        memory.restore(run.owners(), header["format"] if header["format"] < snapshot.FORMAT else None)
        run.ledger.rebuild_index()
    except (KeyError, TypeError, AttributeError):
        raise snapshot.damaged(path) from None
    _replay(run, path, header.get("token"))
    run.reconfigure(config)
    _check_same_function(run, header.get("function"), path)
    if known is not None:
        from swarmkit.engine.search.given import learn

        learn(run, known)
    run.catch_up(quietly=True)
    return run


def _replay(run: Run, path: Path, token: str | None) -> None:
    """Take the same steps again. Other code or another processor may propose other points; the results count anyway."""
    ledger, in_step = run.ledger, True
    for entry in journal.entries(path, token, run.spec.space.n, len(run.spec.signs)):
        while in_step and run.rounds < entry.rounds and run.propose():
            pass
        ids, points = ledger.pending_from(int(entry.ids[0]))
        places = ids.searchsorted(entry.ids).clip(max=len(ids) - 1)
        if len(ids) and np.array_equal(ids[places], entry.ids) and np.array_equal(points[places], entry.points):
            run.tell(entry.ids, entry.outcome)
        else:
            in_step = False
            run.adopt(entry.points, entry.outcome, EXPLORE)


def _check_same_problem(stored: dict[str, Any], given: dict[str, Any], path: Path) -> None:
    for key in dict.fromkeys(["name", *stored, *given]):
        if given.get(key) != (value := stored.get(key)):
            detail = (
                f"{key} differ"
                if isinstance(value or given.get(key), list)
                else f"{key} is {value}, not {given.get(key)}"
            )
            raise InputError(f"The checkpoint {path} belongs to another problem, '{stored['name']}': its {detail}.")


def _check_same_function(run: Run, stored: dict[str, str] | None, path: Path) -> None:
    """A repaired function may go on with a run, but a finished run is no answer for another function."""
    changed, defining = run.fingerprint.changes(stored or {})
    if changed and run.ledger.told:
        message = f"The checkpoint {path} was made with another version of the function: {changed} has changed."
        if defining and (run.ledger.told >= run.settings.evaluations or run.stagnation.reached):
            raise InputError(f"{message} Start a new run, or give this one a larger budget to go on regardless.")
        warn(f"{message} Its {run.ledger.told:,} results are kept. If they no longer hold, start a new run.")
