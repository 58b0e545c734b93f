"""Many seeded runs, in parallel, whose fronts are kept so that a study can stop and go on."""

import json
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed
from pathlib import Path
from typing import Any

import numpy as np
from joblib import cpu_count
from tqdm import tqdm

from swarmkit.app.run.identity import code_hashes
from swarmkit.app.study.processes import worker_pool
from swarmkit.core.errors import InputError, SwarmkitWarning
from swarmkit.core.files import digest, replacing
from swarmkit.core.version import __version__
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.schema import essential
from swarmkit.engine.config.user_files import load_plugins
from swarmkit.engine.evaluation.driver import Driver
from swarmkit.engine.search.run import Run
from swarmkit.kernels import Array
from swarmkit.problems.from_config import problem_from_config

FORMAT = 1


def feasible_front(config: Config) -> Array:
    """Run the config quietly, with no files, and return its feasible objectives, minimized."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SwarmkitWarning)
        load_plugins(config["plugins"], ())
        findings = Driver(Run.new(problem_from_config(config["problem"]), config | {"progress": False})).run()
    if findings.status == "interrupted":
        raise KeyboardInterrupt
    return findings.feasible()


class StoredRun:
    """One run's front and the measures taken of it, in one .npz file."""

    def __init__(self, folder: Path, config: Config) -> None:
        self.config, self._file = (
            config,
            folder / f"{digest([essential(config), code_hashes(config), __version__])}.npz",
        )
        self._front: Array | None = None
        self.measures: dict[str, Any] = {}
        if self._file.exists():
            with np.load(self._file) as stored:
                if stored["format"] > FORMAT:
                    raise InputError(f"{self._file} has a newer format than this swarmkit reads.")
                self._front, self.measures = stored["F"], json.loads(str(stored["measures"]))

    @property
    def is_stored(self) -> bool:
        return self._front is not None

    def front(self) -> Array:
        if self._front is None:
            self._front = feasible_front(self.config)
            self.save()
        return self._front

    def save(self) -> None:
        with replacing(self._file) as file:
            texts = {"config": json.dumps(self.config), "measures": json.dumps(self.measures)}
            np.savez(file, format=FORMAT, F=self.front(), **texts)  # type: ignore[arg-type]


def in_parallel(function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]], jobs: int | None) -> Iterator[Any]:
    """Yields `(task, function(*task))` as each is done, on `jobs` processes or all cores."""
    jobs = min(jobs or cpu_count(), len(tasks))
    with tqdm(total=len(tasks), unit=" runs", disable=None, leave=False) as bar:
        if jobs <= 1:
            for task in tasks:
                yield task, function(*task)
                bar.update()
            return
        with worker_pool(jobs) as pool:
            futures = {pool.submit(function, *task): task for task in tasks}
            for future in as_completed(futures):
                yield futures[future], future.result()
                bar.update()
