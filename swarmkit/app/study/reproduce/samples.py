"""Running the cells, seed by seed, so that whatever is finished is a whole table."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from swarmkit.app.study.brief import StoredRun, stored_runs
from swarmkit.app.study.processes import in_parallel
from swarmkit.app.study.reproduce import measures
from swarmkit.app.study.reproduce.protocol import Cell
from swarmkit.core.files import digest
from swarmkit.engine.config.compose import Config, compose
from swarmkit.kernels.jit import source_hash

Samples = Callable[[Cell], dict[int, float]]
"""A cell's value for each seed."""
_METHODS = source_hash(Path(measures.__file__))
_SIZES = ("population", "evaluations", "problem.m", "problem.n", "problem.k")


def config_of(cell: Cell) -> Config:
    """Composing takes as long as a run. So the algorithm and the problem, which recur, are composed apart."""
    overrides = cell.overrides()
    sizes = {key: overrides.pop(key) for key in _SIZES if isinstance(overrides.get(key), int)}
    words = [f"{key}={value}" for key, value in overrides.items()]
    config = compose([word for word in words if not word.lstrip("+~").startswith("problem")])
    config["problem"] = compose([word for word in words if word.lstrip("+~").startswith("problem")])["problem"]
    for key, size in sizes.items():
        (config["problem"] if "." in key else config)[key.removeprefix("problem.")] = size
    return config


def sampled(
    cells: list[Cell], first_seed: int, seeds: int | None, folder: Path, jobs: int | None, stale: str, stored_only: bool
) -> tuple[Samples, str | None]:
    """Also a remark, if runs by other code are used. A problem's IGD and hypervolume share their runs."""
    configs = {_run_key(cell): config_of(cell) for cell in cells}
    wanted: dict[tuple[int, str], dict[str, Any]] = {}
    for cell in cells:
        for seed in _seeds(cell, first_seed, seeds):
            wanted.setdefault((seed, _run_key(cell)), {})[_measure_key(cell)] = cell.measure()
    order = sorted(wanted, key=lambda run: run[0])
    runs, remark = stored_runs([(configs[key], seed) for seed, key in order], folder, stale)
    tasks = [(run, wanted[key], key) for run, key in zip(runs, order, strict=True)]
    tasks = [task for task in tasks if not stored_only or task[0].place.finished()]
    done = {task[2]: values for task, values in in_parallel(_measured, tasks, jobs)}

    def samples(cell: Cell) -> dict[int, float]:
        run, key = _run_key(cell), _measure_key(cell)
        return {seed: done[seed, run][key] for seed in _seeds(cell, first_seed, seeds) if (seed, run) in done}

    return samples, remark


def _measured(run: StoredRun, methods: dict[str, Any], _: Any) -> dict[str, float]:
    measure = functools.partial(measures.measure, problem=run.config["problem"])
    return run.measured({key: functools.partial(measure, how=how) for key, how in methods.items()})


def _seeds(cell: Cell, first: int, count: int | None) -> range:
    return range(first, first + (count or cell.seeds))


def _run_key(cell: Cell) -> str:
    return digest(cell.overrides())


def _measure_key(cell: Cell) -> str:
    return digest([cell.measure(), _METHODS])
