"""Running the cells, seed by seed, so that whatever is finished is a whole table."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from swarmkit.analysis.indicators import SAMPLING
from swarmkit.app.study.reproduce.measures import measure
from swarmkit.app.study.reproduce.protocol import Cell
from swarmkit.app.study.store import StoredRun, in_parallel
from swarmkit.core.files import digest
from swarmkit.engine.config.compose import Config, compose

Samples = Callable[[Cell], dict[int, float]]
"""A cell's value for each seed."""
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
    cells: list[Cell], first_seed: int, seeds: int | None, folder: Path, jobs: int | None, stored_only: bool = False
) -> Samples:
    """Cells that share their runs, such as a problem's IGD and hypervolume, share their tasks."""
    configs = {_run_key(cell): config_of(cell) for cell in cells}
    wanted: dict[tuple[int, str], dict[str, Any]] = {}
    for cell in cells:
        for seed in _seeds(cell, first_seed, seeds):
            wanted.setdefault((seed, _run_key(cell)), {})[_measure_key(cell)] = cell.measure()
    order = sorted(wanted, key=lambda run: run[0])
    tasks = [(configs[key] | {"seed": seed}, wanted[seed, key], folder, stored_only) for seed, key in order]
    keys = dict(zip(map(id, tasks), order, strict=True))
    done = {keys[id(task)]: values for task, values in in_parallel(measured_run, tasks, jobs)}

    def samples(cell: Cell) -> dict[int, float]:
        run, key = _run_key(cell), _measure_key(cell)
        return {seed: done[seed, run][key] for seed in _seeds(cell, first_seed, seeds) if done[seed, run]}

    return samples


def measured_run(config: Config, measures: dict[str, Any], folder: Path, stored_only: bool) -> dict[str, float]:
    run = StoredRun(folder, config)
    if (missing := measures.keys() - run.measures.keys()) and (run.is_stored or not stored_only):
        run.measures |= {key: measure(run.front(), config["problem"], measures[key]) for key in missing}
        run.save()
    return run.measures


def _seeds(cell: Cell, first: int, count: int | None) -> range:
    return range(first, first + (count or cell.seeds))


def _run_key(cell: Cell) -> str:
    return digest(cell.overrides())


def _measure_key(cell: Cell) -> str:
    """With the method of sampling, so that values stored under another are taken anew."""
    return digest([cell.measure(), SAMPLING])
