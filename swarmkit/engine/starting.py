"""From the arguments of a call to a run: a new one, or the one that a checkpoint holds."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.engine.config.compose import Config, compose, key_of, quoted
from swarmkit.engine.config.resuming import resumed
from swarmkit.engine.config.schema import read_settings
from swarmkit.engine.search.run import Run
from swarmkit.engine.storage import checkpoint

PathLike = str | os.PathLike[str]
_COMMAND_LINE_KEYS = ("problem", "tracking", "out", "plots", "hydra")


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


def resume(path: Path, problem: Any, config: Config, known: Any = None, keep_budget: bool = False) -> Run:
    """The stored run, if `config` asks for it."""
    budget = None if keep_budget else read_settings(config)[0].evaluations
    known = config.get("known") if known is None else known
    given = config | {"evaluations": budget}
    return checkpoint.load(path, problem, lambda stored: resumed(stored, given, f"The checkpoint {path}"), known)
