"""Runs of which only the front is kept, with the measures taken of it. Reproductions, tuning and scripts use them."""

import contextlib
import json
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from swarmkit.analysis.columns import Roles
from swarmkit.analysis.findings import Findings
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.front_file import feasible_front, stored_roles
from swarmkit.app.run.identity import Record, Work
from swarmkit.app.run.job import opening_record, title_of
from swarmkit.app.run.sources import OURS
from swarmkit.app.study.store import SWEEPS, Place, RunStore
from swarmkit.core.errors import InputError, SwarmkitWarning
from swarmkit.core.files import csv_text, digest, make_folder, write_text
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.user_files import load_plugins
from swarmkit.engine.evaluation.progress import stopwatch
from swarmkit.engine.run.loop import optimize
from swarmkit.engine.run.starting import new_run
from swarmkit.kernels import Array


def run_quietly(config: Config) -> tuple[Findings, Record]:
    """Run without writing files or warning. Returns the findings and the record."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SwarmkitWarning)
        load_plugins(config["plugins"], ())
        work, began = Work(config | {"progress": False}), time.process_time()
        with stopwatch() as watch:
            findings = optimize(run := new_run(work.problem, work.config))
    if findings.status == "interrupted":
        raise KeyboardInterrupt
    times = {"seconds": watch.seconds, "cpu_seconds": time.process_time() - began - watch.compiling}
    return findings, opening_record(work, run) | times | {"status": findings.status, "stopped_by": findings.stopped_by}


class StoredRun(NamedTuple):
    """A run that is made when its front is first needed, by whichever process needs it."""

    config: Config
    place: Place
    code: str

    def folder(self) -> RunFolder:
        if not self.place.finished():
            with self.place.locked():
                if not self.place.finished():
                    self._run()
        return self.place.folder

    def front(self) -> Array:
        """The feasible objectives, minimized."""
        return feasible_front(self.folder())

    def measured(self, measures: dict[str, Callable[[Array], Any]]) -> dict[str, Any]:
        """Each value is stored under its key, so a key must change with its method, unless that is swarmkit's code."""
        file, stored = self.folder().path / f"measures-{self.code}.json", {}
        with contextlib.suppress(OSError, ValueError):
            stored = json.loads(file.read_bytes())
        if missing := measures.keys() - stored.keys():
            F = self.front()
            stored |= {key: measures[key](F) for key in missing}
            write_text(file, json.dumps(stored))
        return {key: stored[key] for key in measures}

    def _run(self) -> None:
        findings, record = run_quietly(self.config)
        if digest(record["sources"]) != self.code:
            raise InputError("A source file changed while the study ran. Start it again.")
        _write(self.place.folder, self.config, findings.front.F, findings.front.CV, record)


def stored_runs(requests: Sequence[tuple[Config, int]], home: Path, stale: str) -> tuple[list[StoredRun], str | None]:
    """A run for each config and seed, and a remark if other code made some. Runs of earlier sweeps are reused."""
    for file in make_folder(home).glob("*.npz"):
        _upgrade(file)
    kinds = {id(config): config for config, _ in requests}
    unseeded = {key: Work(config) for key, config in kinds.items()}
    works = [unseeded[id(config)].with_seed(seed) for config, seed in requests]
    distinct, store = {work.id: work for work in works}, RunStore(home, SWEEPS, stale, brief=True)
    places = dict(zip(distinct, store.places(list(distinct.values())), strict=True))
    return [StoredRun(work.config, places[work.id], digest(work.sources)) for work in works], store.remark(kept=True)


def _write(folder: RunFolder, config: Config, F: Array, CV: Array, record: Record) -> None:
    m = F.shape[1]
    rows = [[*(f"minimized{k + 1}" for k in range(m)), "cv"], *np.column_stack([F, CV]).tolist()]
    write_text(make_folder(folder.path) / "front.csv", csv_text(rows))
    folder.write_config(config | {"tracking": {"name": "none"}})
    folder.write_record(record | {"brief": True, "roles": stored_roles(Roles(0, [1.0] * m, {}))})


def _upgrade(file: Path) -> None:
    """Release 0.1.0 kept each run in one file, which moves into a folder. One that cannot be read stays."""
    with contextlib.suppress(InputError, OSError, ValueError, KeyError):
        with np.load(file) as stored:
            config, F = json.loads(str(stored["config"])), stored["F"]
        load_plugins(config["plugins"], ())
        work, feasible = Work(config), len(F) > 0
        record = work.as_recorded() | {"sources": {OURS: {"swarmkit": "0.1.0"}}, "versions": {"swarmkit": "0.1.0"}}
        record |= {"status": "completed" if feasible else "infeasible", "stopped_by": "evaluations", "metrics": {}}
        record |= {"title": title_of(work), "seed": config["seed"], "evaluations": config["evaluations"]}
        folder = RunFolder(file.parent / (work.stem + file.stem[:8]))
        F, CV = (F, np.zeros(len(F))) if feasible else (np.full((1, F.shape[1]), np.nan), np.full(1, np.inf))
        _write(folder, work.config, F, CV, record)
        file.rename(folder.path / file.name)
