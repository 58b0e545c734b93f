"""`swarmkit -m`: every combination of the listed values, through one of Hydra's launchers.

All jobs are checked before the first starts. A job's folder is named by its config, so a sweep that is
started again finds what is done.
"""

import functools
import os
import re
import sys
import traceback
from collections.abc import Iterable
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any

from joblib import cpu_count, effective_n_jobs

from swarmkit.app.cli import prepare_terminal
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.job import Job
from swarmkit.app.study.processes import exit_with
from swarmkit.app.tracking import store
from swarmkit.core.errors import InputError
from swarmkit.core.files import digest
from swarmkit.engine.config.compose import Composer, Config, key_of, quoted
from swarmkit.engine.config.schema import PRACTICAL_KEYS
from swarmkit.engine.config.sweeping import expand, launch

_FINISHED = ("completed", "infeasible")
_IN_EVERY_TITLE = ("algorithm", "problem", "problem.m", "seed")
_follow_parent = functools.cache(exit_with)


def _folders_of(jobs: dict[str, Job], root: Path) -> dict[str, RunFolder]:
    """Each job's own folder; failing that, one in which it began when some default was another."""
    folders = {}
    for key, job in jobs.items():
        names = re.sub(r"[^A-Za-z0-9-]+", "_", f"{job.problem.name}-m{job.problem.m}-{job.params['algorithm']}")
        folders[key] = RunFolder(root / f"{names[:80]}-seed{job.settings.seed}-{key[:8]}")
    others: dict[str, list[Path]] = {}
    for path in sorted({*root.glob("*-seed*")} - {folder.path for folder in folders.values()}):
        others.setdefault(path.name[:-8], []).append(path)
    for key, job in jobs.items():
        alike = [] if folders[key].path.exists() else others.get(folders[key].path.name[:-8], [])
        if begun := next((path for path in alike if job.is_unfinished_in(RunFolder(path))), None):
            alike.remove(begun)
            folders[key] = RunFolder(begun)
    return folders


class Sweep:
    def __init__(self, composer: Composer, overrides: list[str]) -> None:
        self._composer = composer
        own = [override for override in overrides if not re.match(r"hydra[./]", key_of(override))]
        self._for_hydra = [override for override in overrides if override not in own]
        if any(re.match(r"hydra[./]sweeper", key_of(override)) for override in self._for_hydra):
            raise InputError("Sweeps use Hydra's basic sweeper. To search for settings, use `swarmkit tune`.")
        combinations = expand(composer, own)
        # More seeds, or another launcher, continue the same sweep.
        defining = [
            o for o in own if key_of(o).partition(".")[0] not in ("seed", *PRACTICAL_KEYS) or key_of(o) == "out"
        ]
        self._name = digest(sorted(defining))[:8]
        default = Path(composer.load(self._for_hydra + combinations[0][0]).hydra.sweep.dir, self._name)
        self._root = Path(str(combinations[0][1]["out"] or default)).expanduser().resolve()
        self._jobs: dict[str, tuple[list[str], Job]] = {}
        checked, fixed = set(), set(combinations[0][0]) & set(combinations[-1][0])
        for place, (choices, config) in enumerate(combinations):
            swept = " ".join(o for o in choices if o not in fixed and key_of(o) not in _IN_EVERY_TITLE)
            job = Job(config, {"swarmkit.sweep": self._name, "swarmkit.place": str(place), "swarmkit.swept": swept})
            if (tracking := job.config["tracking"]) != config["tracking"]:
                # A launcher may write the job's config to a file, so credentials from the user's own are masked.
                choices = [*choices, f"tracking.uri={quoted(tracking['uri'])}"]
            self._jobs.setdefault(job.key, (choices, job))
            if (but_seed := digest(job.params | {"seed": ""})) not in checked:
                checked.add(but_seed)
                job.new_run()
        self._folders = _folders_of({key: job for key, (_, job) in self._jobs.items()}, self._root)

    def run(self) -> int:
        missing = self._without(_FINISHED, self._jobs)
        done = len(self._jobs) - len(missing)
        print(f"Sweep {self._name}: {len(self._jobs)} runs" + (f", {done} done already." if done else "."), flush=True)
        self._log_the_unlogged()
        self._launch_around_crashes(missing)
        records = [self._record(key) for key in self._jobs]
        failed = sum(record.get("status") not in _FINISHED for record in records)
        print(f"{len(records) - failed} of {len(records)} runs are done, in {self._root}")
        if logged := next((record["mlflow"] for record in records if record.get("mlflow")), None):
            uri = next(iter(self._jobs.values()))[1].tracker.uri
            print(f"Tables: `swarmkit report`. Runs, after `swarmkit ui`: {store.link(uri, logged['experiment'])}")
        if failed:
            print(f"{failed} failed; each one's result.json says why. The same command retries them.", file=sys.stderr)
        return int(failed > 0)

    def _record(self, key: str) -> dict[str, Any]:
        return self._folders[key].record()

    def _having(self, statuses: tuple[str, ...], keys: Iterable[str]) -> list[str]:
        return [key for key in keys if self._record(key).get("status") in statuses]

    def _without(self, statuses: tuple[str, ...], keys: Iterable[str]) -> list[str]:
        return [key for key in keys if self._record(key).get("status") not in statuses]

    def _log_the_unlogged(self) -> None:
        logged: dict[tuple[str, str], set[str]] = {}
        for key in self._having(_FINISHED, self._jobs):
            job = self._jobs[key][1]
            if job.tracker.enabled:
                place = job.tracker.uri, job.tracker.experiment
                if place not in logged:
                    logged[place] = job.tracker.finished_runs(self._name)
                if (self._record(key).get("mlflow") or {}).get("run") not in logged[place]:
                    job.log_again(self._folders[key])

    def _launch_around_crashes(self, keys: list[str]) -> None:
        """A job that kills its process aborts the launch. Jobs caught running go last, and then one by one."""
        suspects, waiting = self._having(("running",), keys), self._without(("running",), keys)
        while waiting and not self._launch(waiting):
            caught = self._having(("running",), waiting) or self._without(_FINISHED, waiting)
            suspects += caught
            waiting = [key for key in self._without(_FINISHED, waiting) if key not in caught]
        if suspects and not self._launch(suspects):
            for key in self._without(_FINISHED, suspects):
                if not self._launch([key]):
                    folder = self._folders[key]
                    print(f"{self._jobs[key][1].title} failed: its process died.", file=sys.stderr)
                    if folder.path.is_dir():
                        folder.write_record(folder.record() | {"status": "failed", "error": "Its process died."})

    def _launch(self, keys: list[str]) -> bool:
        """Returns whether every worker survived."""
        choices = [self._jobs[key][0] for key in keys]
        master = self._composer.load([*self._for_hydra, f"hydra.sweep.dir={quoted(self._root)}", *choices[0]])
        side_by_side = effective_n_jobs(master.hydra.launcher.n_jobs) if "n_jobs" in master.hydra.launcher else 1
        places = {key: (self._folders[key], self._jobs[key][1].tags) for key in keys}
        try:
            launch(self._composer, master, functools.partial(_run_job, places, side_by_side, os.getpid()), choices)
        except BrokenExecutor:
            return False
        except RuntimeError as error:
            if type(error).__module__.startswith("submitit") or "srun" in str(error):
                raise InputError(f"The launcher failed: {str(error).strip().splitlines()[0]}") from None
            raise
        return True


def _run_job(
    places: dict[str, tuple[RunFolder, dict[str, str]]], side_by_side: int, parent: int, config: Config
) -> None:
    """Runs in the launcher's worker. A failure is reported here, so that the other jobs go on."""
    prepare_terminal()
    if os.getppid() == parent:
        _follow_parent(parent)
    threads = min(config["threads"], max(1, cpu_count() // side_by_side))
    job = Job(config | {"threads": threads, "progress": config["progress"] and os.getpid() == parent})
    if job.key not in places:
        raise InputError("A config or source file changed while the sweep ran. Start the sweep again.")
    folder, job.tags = places[job.key]
    try:
        record = job.run(folder)
    except Exception as error:
        if error is job.signals.raised:
            raise
        cause = error if isinstance(error, InputError) else traceback.format_exc()
        print(f"{job.title} failed: {cause}", file=sys.stderr, flush=True)
        return
    if record["stopped_by"] == "interrupt":
        raise KeyboardInterrupt
    if "error" in record:
        raise InputError(f"{record['error']} The same command goes on from here.")
    scores = "".join(f", {name} {value:.5g}" for name, value in record["metrics"].items() if name in ("hv", "igd"))
    print(f"{job.title}: {record['status']}{scores}, {record['seconds']:.2f} s", flush=True)
