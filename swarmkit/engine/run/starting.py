"""From the arguments of a call to a new run."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.engine.config.compose import Config, compose, key_of
from swarmkit.engine.config.overrides import quoted
from swarmkit.engine.config.schema import RunSettings
from swarmkit.engine.run.run import Run
from swarmkit.problems.tables.points import starting_points

PathLike = str | os.PathLike[str]
_COMMAND_LINE_KEYS = ("problem", "tracking", "out", "plots", "hydra")
_OPEN_HORIZON = 2500
"""Up to this budget, the default algorithm has its smallest population and makes the most use of its models."""


def library_config(
    algorithm: PathLike, overrides: Sequence[str], config_dir: PathLike | None, **arguments: Any
) -> Config:
    """The config of a call from Python. Arguments that are not None beat the overrides."""
    if isinstance(overrides, str) or not all(isinstance(override, str) for override in overrides):
        raise InputError(f'overrides must be a list of strings such as ["fitness=sde"], got {overrides!r}.')
    for override in overrides:
        if key_of(override).replace("/", ".").partition(".")[0] in _COMMAND_LINE_KEYS:
            raise InputError(f"'{override}' works on the command line only.")
    folders = [] if config_dir is None else [Path(config_dir)]
    config = compose([f"algorithm={quoted(algorithm)}", *overrides], folders)
    given = {key: value.item() if isinstance(value, np.generic) else value for key, value in arguments.items()}
    config.pop("problem")
    return config | {key: value for key, value in given.items() if value is not None}


def lacks_budget(config: Config, evaluations: int | None, overrides: Sequence[str]) -> bool:
    """Whether neither the call's arguments nor its algorithm's file have set the budget."""
    unstated = evaluations is None and "evaluations" not in map(key_of, overrides)
    return unstated and config["evaluations"] == RunSettings.evaluations


def open_ended(config: Config) -> Config:
    """For a run without a stated budget. An algorithm that sizes itself by the budget then plans for a small one."""
    adapts = config["algorithm"].get("min_generations")
    return config | {"horizon": config.get("horizon") or _OPEN_HORIZON} if adapts else config


def new_run(problem: Any, config: Config, initial: Any = None, known: Any = None) -> Run:
    """A run with its first points queued. `initial` and `known` take the place of the config's."""
    initial = config.get("initial") if initial is None else initial
    known = config.get("known") if known is None else known
    run, chosen = Run(problem, config), config.get("chosen") or ()
    if run.ledger.log is None:
        learners = run.algorithm.stages_needing_history()
        asked = [name for name in learners if any(key == "search" or key.startswith(name) for key in chosen)]
        if config.get("history") is None and (known is not None or learners):
            run = Run(problem, config | {"learning" if known is None else "history": True})
        elif asked:
            raise InputError(f"{asked[0]} learns from the run's history, but this one has history=false.")
    run.warn_of_unused(after_run=False)
    run.begin(np.empty((0, run.spec.space.n)) if initial is None else starting_points(initial, run.spec.space), known)
    return run
