"""`swarmkit -m`: every combination of the listed values, through one of Hydra's launchers.

All jobs are checked before the first starts. The store says which are done, by this sweep or another.
"""

import functools
import os
import re
import sys
import traceback
from collections.abc import Iterable
from concurrent.futures import BrokenExecutor
from pathlib import Path

from joblib import cpu_count, effective_n_jobs

from swarmkit.analysis.indicators import OWN_SCALE
from swarmkit.app.cli import prepare_terminal
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.job import Job
from swarmkit.app.study import manifest
from swarmkit.app.study.processes import exit_with
from swarmkit.app.study.store import Place, RunStore
from swarmkit.app.tracking import store
from swarmkit.core.errors import InputError
from swarmkit.core.files import digest
from swarmkit.core.text import printable
from swarmkit.engine.config.compose import Composer, Config, key_of, parse, quoted
from swarmkit.engine.config.schema import PRACTICAL_KEYS
from swarmkit.engine.config.sweeping import expand, launch

_IN_EVERY_TITLE = ("algorithm", "problem", "problem.m", "seed")
_MOST_FAILURES_NAMED = 10
_follow_parent = functools.cache(exit_with)


class Sweep:
    def __init__(self, composer: Composer, overrides: list[str], stale: str | None = None) -> None:
        self._composer, self._vouched = composer, stale == "keep"
        for_jobs = [override for override in overrides if not re.match(r"hydra[./]", key_of(override))]
        self._for_hydra = [override for override in overrides if override not in for_jobs]
        if any(re.match(r"hydra[./]sweeper", key_of(override)) for override in self._for_hydra):
            raise InputError("Sweeps use Hydra's basic sweeper. To search for settings, use `swarmkit tune`.")
        combinations = expand(composer, for_jobs)
        self._swept = [o.key_or_group for o in parse(for_jobs, composer.loader) if o.is_sweep_override()]
        # More seeds, or another launcher, continue the same sweep.
        defining = [
            o for o in for_jobs if key_of(o).partition(".")[0] not in ("seed", *PRACTICAL_KEYS) or key_of(o) == "out"
        ]
        self._name, out = digest(sorted(defining))[:8], combinations[0][1]["out"]
        default = Path(composer.load(self._for_hydra + combinations[0][0]).hydra.sweep.dir, self._name)
        self._root = Path(str(out or default)).expanduser().resolve()
        self._choices: dict[str, list[str]] = {}
        self._jobs: dict[str, Job] = {}
        self._add_jobs(combinations)
        places = RunStore(self._root, None if out else self._root.parent, stale).places(
            [job.work for job in self._jobs.values()]
        )
        self._places = dict(zip(self._jobs, places, strict=True))

    def _add_jobs(self, combinations: list[tuple[list[str], Config]]) -> None:
        checked, tags = set(), store.origin_tags() | {"swarmkit.sweep": self._name}
        for place, (choices, config) in enumerate(combinations):
            swept = " ".join(o for o in choices if key_of(o) in self._swept and key_of(o) not in _IN_EVERY_TITLE)
            job_tags = {"swarmkit.place": str(place), store.place_tag(self._name): str(place), "swarmkit.swept": swept}
            job = Job(config, tags | job_tags)
            if (tracking := job.work.config["tracking"]) != config["tracking"]:
                # A launcher may write the job's config to a file, so credentials from the user's own are masked.
                choices = [*choices, f"tracking.uri={quoted(tracking['uri'])}"]
            if job.work.id not in self._jobs:
                self._jobs[job.work.id], self._choices[job.work.id] = job, choices
            if _kind(job) not in checked:
                checked.add(_kind(job))
                job.new_run()

    def run(self) -> int:
        next(iter(self._jobs.values())).tracker.prepare()
        missing = self._unfinished(self._jobs)
        done = len(self._jobs) - len(missing)
        print(f"Sweep {self._name}: {len(self._jobs)} runs" + (f", {done} done already." if done else "."), flush=True)
        self._list_the_runs()
        self._log_the_unlogged(self._jobs.keys() - set(missing))
        self._retire(self._places[key].folder for key in self._unfinished(missing))
        self._launch_around_crashes(missing)
        self._list_the_runs()
        failed = self._unfinished(missing)
        self._log_the_unlogged([key for key in missing if self._is_another_sweep_s(key)])
        cut = sum(self._folder(key).record().get("stopped_by") == "time" for key in self._jobs)
        print(f"{len(self._jobs) - len(failed)} of {len(self._jobs)} runs are done, in {self._root}")
        if cut:
            print(f"max_time cut {cut} of them short. The same command without it goes on with them.")
        print("Tables: `swarmkit report`." + (f" Runs, after `swarmkit ui`: {link}" if (link := self._link()) else ""))
        if failed:
            self._name_the_failed(failed)
        return int(bool(failed))

    def _name_the_failed(self, keys: list[str]) -> None:
        """From their records, since a worker's own message is lost if a neighbour's crash takes it along."""
        print(f"{len(keys)} failed; each one's result.json says why. The same command retries them.", file=sys.stderr)
        for key in keys[:_MOST_FAILURES_NAMED]:
            if error := self._folder(key).record().get("error"):
                print(f"  {self._jobs[key].title}: {printable(error, 200)}", file=sys.stderr)

    def _folder(self, key: str) -> RunFolder:
        return self._places[key].finished() or self._places[key].folder

    def _unfinished(self, keys: Iterable[str]) -> list[str]:
        return [key for key in keys if not self._places[key].finished()]

    def _having(self, status: str, keys: Iterable[str]) -> list[str]:
        return [key for key in keys if self._folder(key).record().get("status") == status]

    def _is_another_sweep_s(self, key: str) -> bool:
        folder = self._places[key].finished()
        return folder is not None and folder.record()["tags"].get("swarmkit.sweep") != self._name

    def _list_the_runs(self) -> None:
        values = functools.cache(lambda choice: parse([choice])[0].value())
        entries = [
            manifest.Entry(
                self._folder(key),
                digest([job.work.key, job.work.settings.max_time]),
                _kind(job),
                {key_of(choice): values(choice) for choice in self._choices[key] if key_of(choice) in self._swept},
                self._vouched,
            )
            for key, job in self._jobs.items()
        ]
        self._retire(manifest.update(manifest.file_of(self._root, self._name), entries))

    def _retire(self, folders: Iterable[RunFolder]) -> None:
        """What MLflow has of them stays, but leaves the sweep's table."""
        tracker = next(iter(self._jobs.values())).tracker
        for folder in folders:
            if tracker.enabled and (run := _logged_as(folder)):
                tracker.tag(run, {store.place_tag(self._name): store.REPLACED})

    def _log_the_unlogged(self, keys: Iterable[str]) -> None:
        """A run that is logged already only gets this sweep's tag."""
        members: dict[tuple[str, str], set[str]] = {}
        for key in (key for key in keys if self._jobs[key].tracker.enabled):
            job, folder, tag = self._jobs[key], self._folder(key), store.place_tag(self._name)
            if (where := (job.tracker.uri, job.tracker.experiment)) not in members:
                members[where] = job.tracker.finished_runs(self._name)
            if _logged_as(folder) not in members[where]:
                with self._places[key].turn():
                    if not ((run := _logged_as(folder)) and job.tracker.tag(run, {tag: job.tags[tag]})):
                        job.log_again(folder)

    def _link(self) -> str | None:
        job = next(iter(self._jobs.values()))
        if not job.tracker.enabled or not any(_logged_as(self._folder(key)) for key in self._jobs):
            return None
        params = list(dict.fromkeys(["algorithm", "problem", *self._swept, "seed"]))
        measured = {name for key in self._jobs for name in self._folder(key).record().get("metrics", ())}
        metrics = [name for name in ("hv", OWN_SCALE, "igd", "igd_plus") if name in measured]
        return job.tracker.table_link(self._name, params, metrics)

    def _launch_around_crashes(self, keys: list[str]) -> None:
        """A job that kills its process aborts the launch. Jobs caught running go last, and then one by one.

        So do jobs that another command is at. They are passed over at first, and waited for in the end.
        """
        suspects = self._having("running", keys)
        waiting = [key for key in keys if key not in suspects]
        while waiting and not self._launch(waiting, wait=False):
            caught = self._having("running", waiting) or self._unfinished(waiting)
            suspects += caught
            waiting = [key for key in self._unfinished(waiting) if key not in caught]
        suspects += self._unfinished(set(waiting) - set(self._having("failed", waiting)))
        if suspects and not self._launch(suspects, wait=True):
            for key in self._unfinished(suspects):
                if not self._launch([key], wait=True):
                    folder = self._folder(key)
                    print(f"{self._jobs[key].title} failed: its process died.", file=sys.stderr)
                    if folder.path.is_dir():
                        folder.write_record(folder.record() | {"status": "failed", "error": "Its process died."})

    def _launch(self, keys: list[str], wait: bool) -> bool:
        """Returns whether every worker survived."""
        choices = [self._choices[key] for key in keys]
        words = [*self._for_hydra, f"hydra.sweep.dir={quoted(self._root)}", *choices[0]]
        master = self._composer.load(words, for_launcher=True)
        side_by_side = effective_n_jobs(master.hydra.launcher.n_jobs) if "n_jobs" in master.hydra.launcher else 1
        places = {key: (self._places[key], self._jobs[key].tags) for key in keys}
        try:
            launch(
                self._composer, master, functools.partial(_run_job, places, side_by_side, os.getpid(), wait), choices
            )
        except BrokenExecutor:
            return False
        except RuntimeError as error:
            if type(error).__module__.startswith("submitit") or "srun" in str(error):
                raise InputError(f"The launcher failed: {str(error).strip().splitlines()[0]}") from None
            raise
        return True


def _kind(job: Job) -> str:
    return digest(job.work.params | {"seed": ""})


def _logged_as(folder: RunFolder) -> str | None:
    return (folder.record().get("mlflow") or {}).get("run")


def _run_job(
    places: dict[str, tuple[Place, dict[str, str]]], side_by_side: int, parent: int, wait: bool, config: Config
) -> None:
    """Runs in the launcher's worker. A failure is reported here, so that the other jobs go on."""
    prepare_terminal()
    if os.getppid() == parent:
        _follow_parent(parent)
    threads = min(config["threads"], max(1, cpu_count() // side_by_side))
    job = Job(config | {"threads": threads, "progress": config["progress"] and os.getpid() == parent})
    if job.work.id not in places:
        raise InputError("A config or source file changed while the sweep ran. Start the sweep again.")
    place, job.tags = places[job.work.id]
    try:
        with place.turn(wait) as ours:
            if not ours or place.finished():
                return
            record = job.run(place.folder)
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
    status = "cut short by max_time" if record["stopped_by"] == "time" else record["status"]
    print(f"{job.title}: {status}{scores}, {record['seconds']:.2f} s", flush=True)
