"""From a checkpoint and its journal to a run that goes on."""

import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, warn
from swarmkit.core.log import EXPLORE
from swarmkit.engine.checkpoint import file, journal, schema
from swarmkit.engine.checkpoint.migrations import migrated
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.names import as_meant
from swarmkit.engine.config.resuming import resumed
from swarmkit.engine.config.schema import read_settings
from swarmkit.engine.run.run import Run
from swarmkit.engine.run.warm_start import add_initial
from swarmkit.problems.problem import spec_of
from swarmkit.problems.pymoo.adapter import as_problem
from swarmkit.problems.tables.points import starting_points


def resume(
    path: Path, problem: Any, config: Config, initial: Any = None, known: Any = None, keep_budget: bool = False
) -> Run:
    """The stored run, if `config` asks for that very run. `initial` and `known` take the place of the config's."""
    given = config | {"evaluations": None if keep_budget else read_settings(config)[0].evaluations}
    initial = config.get("initial") if initial is None else initial
    known = config.get("known") if known is None else known
    return load(path, problem, lambda stored: resumed(stored, given, f"The checkpoint {path}"), initial, known)


def load(path: Path, problem: Any, adjusted: Callable[[Config], Config], initial: Any = None, known: Any = None) -> Run:
    """The stored run. `adjusted` turns the stored config into the one to go on with, or refuses it."""
    problem = as_problem(problem)
    header, state = file.read(path)
    identity = spec_of(problem).identity()
    try:
        _check_same_problem(header["problem"], identity, path)
        # The stored swarm and models keep their meaning only in the box that they were made in.
        space = spec_of(problem).space if header.get("ranked_choices") else spec_of(problem).space.unranked()
        header, state = migrated(header, state, dataclasses.replace(spec_of(problem), space=space))
        stored = as_meant(header["config"], header["user_components"])
    except (KeyError, TypeError, AttributeError):
        raise file.damaged(path) from None
    config = adjusted(stored)
    run = Run(problem, stored | {"strict": False}, space)
    sections = run.sections()
    try:
        schema.load_state_dict(sections, state, header["format"])
        run.ledger.rebuild_index()
    except (KeyError, TypeError, AttributeError):
        raise file.damaged(path) from None
    run.algorithm.reconfigure(run.settings)
    run.seconds = header["seconds"]
    _replay(run, path, header.get("token"))
    run.reconfigure(config)
    _check_same_function(run, header.get("function"), path)
    if known is not None:
        run.add_known(known)
    if initial is not None:
        _add_initial(run, initial, header.get("lacks_initial", False), path)
    run.update(quietly=True)
    return run


def _add_initial(run: Run, initial: Any, unrecorded: bool, path: Path) -> None:
    points = starting_points(initial, run.spec.space)
    if unrecorded:
        run.ledger.initial = points
        warn(f"initial is ignored: the checkpoint {path} is of an earlier release, and has had its initial points.")
    elif (count := add_initial(run.ledger, points)) and (run.spent or run.stagnation.reached):
        warn(f"{count:,} new initial points are not evaluated, since the run in the checkpoint {path} is finished.")


def _replay(run: Run, path: Path, token: str | None) -> None:
    """Take the same steps again. Other code or another processor may propose other points; the results count anyway."""
    ledger, in_step = run.ledger, True
    for entry in journal.entries(path, token, run.spec.space.n, len(run.spec.signs)):
        while in_step and run.rounds < entry.rounds and run.propose():
            pass
        ids, points = ledger.pending_from(int(entry.ids[0]))
        places = ids.searchsorted(entry.ids).clip(max=len(ids) - 1)
        if len(ids) and np.array_equal(ids[places], entry.ids) and np.array_equal(points[places], entry.points):
            run.record(entry.ids, entry.outcome)
        else:
            in_step = False
            run.notice_constraints(entry.outcome)
            ledger.adopt(entry.points, entry.outcome, EXPLORE)
        run.seconds = max(run.seconds, entry.seconds)


def _check_same_problem(stored: dict[str, Any], given: dict[str, Any], path: Path) -> None:
    for key in dict.fromkeys(["name", *stored, *given]):
        if given.get(key) != (value := stored.get(key)):
            is_list = isinstance(value or given.get(key), list)
            detail = f"{key} differ" if is_list else f"{key} is {value or False}, not {given.get(key, False)}"
            raise InputError(f"The checkpoint {path} belongs to another problem, '{stored['name']}': its {detail}.")


def _check_same_function(run: Run, stored: dict[str, str] | None, path: Path) -> None:
    """A repaired function may go on with a run, but a finished run is no answer for another function."""
    changed, defining = run.fingerprint.changes(stored or {})
    if changed and run.ledger.evaluations:
        message = f"The checkpoint {path} was made with another version of your code: {changed} has changed."
        if defining and (run.spent or run.stagnation.reached):
            raise InputError(f"{message} Start a new run, or give this one a larger budget to go on regardless.")
        warn(f"{message} Its {run.ledger.evaluations:,} results are kept. If they no longer hold, start a new run.")
