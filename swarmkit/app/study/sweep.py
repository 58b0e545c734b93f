"""`swarmkit -m`: every combination of the listed values, through one of Hydra's launchers.

All jobs are checked before the first starts. The store says which are done, by this sweep or another.
"""

import functools
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from hydra.types import HydraContext
from omegaconf import DictConfig

from swarmkit.analysis.indicators import OF_ONE_OBJECTIVE, OWN_SCALE
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.job import Job
from swarmkit.app.study import manifest
from swarmkit.app.study.launching import Launcher, PlannedJob
from swarmkit.app.study.store import Place, RunStore
from swarmkit.app.tracking import store
from swarmkit.core.files import digest
from swarmkit.core.text import printable
from swarmkit.engine.config.compose import Composer, Config, key_of, parse
from swarmkit.engine.config.overrides import quoted
from swarmkit.engine.config.schema import PRACTICAL_KEYS
from swarmkit.engine.config.sweeping import expand

_IN_EVERY_TITLE = ("algorithm", "problem", "problem.m", "seed")
_MOST_FAILURES_NAMED = 10


class Sweep:
    def __init__(
        self,
        composer: Composer,
        context: HydraContext,
        master: DictConfig,
        overrides: list[str],
        stale: str | None,
        config_name: str | None,
    ) -> None:
        """`master` is the config that Hydra has composed without the swept values."""
        self._launcher, self._vouched = Launcher(composer, context, master), stale == "keep"
        combinations = expand(composer, overrides, self._launcher.compose)
        by_key = {override.key_or_group: override for override in parse(overrides, composer.loader)}
        self._swept = [key for key, override in by_key.items() if override.is_sweep_override()]
        # More seeds, or another launcher, continue the same sweep.
        same_sweep = {"seed", *PRACTICAL_KEYS} - {"out"}
        defining = [override for override in overrides if key_of(override).partition(".")[0] not in same_sweep]
        self._name = digest(sorted(defining if config_name is None else [*defining, config_name]))[:8]
        self._choices: dict[str, list[str]] = {}
        self._numbers: dict[str, int] = {}
        self._jobs: dict[str, Job] = {}
        self._add_jobs(combinations)
        self._root, self._places = self._place_jobs(stale)
        self.list_of_runs = manifest.file_of(self._root, self._name)

    def _add_jobs(self, combinations: list[tuple[list[str], Config]]) -> None:
        checked, tags = set(), store.origin_tags() | {"swarmkit.sweep": self._name}
        for number, (choices, config) in enumerate(combinations):
            differs = [choice for choice in choices if key_of(choice) in self._swept]
            swept = " ".join(choice for choice in differs if key_of(choice) not in _IN_EVERY_TITLE)
            places = {"swarmkit.place": str(number), store.place_tag(self._name): str(number)}
            job = Job(config, tags | places | {"swarmkit.swept": swept, "swarmkit.differs": " ".join(differs)})
            if (tracking := job.work.config["tracking"]) != config["tracking"]:
                # A launcher may write the job's config to a file, so credentials from the user's own are masked.
                choices = [*choices, f"tracking.uri={quoted(tracking['uri'])}"]
            if (key := job.work.id) not in self._jobs:
                self._jobs[key], self._choices[key], self._numbers[key] = job, choices, number
            if _id_without_seed(job) not in checked:
                checked.add(_id_without_seed(job))
                job.new_run()

    def _place_jobs(self, stale: str | None) -> tuple[Path, dict[str, Place]]:
        """The folder that holds all of the sweep, and each job's place. `out` may differ from job to job."""
        homes: dict[tuple[Path, bool], list[str]] = {}
        for key, job in self._jobs.items():
            out = job.work.settings.out
            home = Path(out or Path(self._launcher.folders[self._numbers[key]], self._name)).expanduser().resolve()
            homes.setdefault((home, out is None), []).append(key)
        places: dict[str, Place] = {}
        for (home, is_shared), keys in homes.items():
            found = RunStore(home, home.parent if is_shared else None, stale).places([self._jobs[k].work for k in keys])
            places |= zip(keys, found, strict=True)
        return Path(os.path.commonpath([home for home, _ in homes])), places

    def run(self) -> int:
        next(iter(self._jobs.values())).tracker.prepare()
        missing = self._unfinished(self._jobs)
        done = len(self._jobs) - len(missing)
        print(f"Sweep {self._name}: {len(self._jobs)} runs" + (f", {done} done already." if done else "."), flush=True)
        self._list_the_runs()
        self._log_the_unlogged(self._jobs.keys() - set(missing))
        self._mark_replaced(self._places[key].folder for key in self._unfinished(missing))
        self._launch_around_crashes(missing)
        self._list_the_runs()
        failed = self._unfinished(missing)
        self._log_the_unlogged([key for key in missing if key not in failed])
        cut = sum(self._folder(key).record().get("stopped_by") == "time" for key in self._jobs)
        print(f"{len(self._jobs) - len(failed)} of {len(self._jobs)} runs are done, in {self._root}")
        if cut:
            print(f"max_time cut {cut} of them short. The same command without it goes on with them.")
        print("Tables: `swarmkit report`." + (f" Runs, after `swarmkit ui`: {link}" if (link := self._link()) else ""))
        if failed:
            self._name_the_failed(failed)
        return int(bool(failed))

    def _name_the_failed(self, keys: list[str]) -> None:
        """The errors come from the records, since a worker's message is lost if another worker crashes the pool."""
        print(f"{len(keys)} failed; each one's result.json says why. The same command retries them.", file=sys.stderr)
        for key in keys[:_MOST_FAILURES_NAMED]:
            if error := self._folder(key).record().get("error"):
                print(f"  {self._jobs[key].title}: {printable(error, 200)}", file=sys.stderr)

    def _folder(self, key: str) -> RunFolder:
        return self._places[key].finished() or self._places[key].folder

    def _unfinished(self, keys: Iterable[str]) -> list[str]:
        return [key for key in keys if not self._places[key].finished()]

    def _with_status(self, status: str, keys: Iterable[str]) -> list[str]:
        return [key for key in keys if self._folder(key).record().get("status") == status]

    def _list_the_runs(self) -> None:
        values = functools.cache(lambda choice: parse([choice])[0].value())
        entries = [
            manifest.Entry(
                self._folder(key),
                digest([job.work.key, job.work.settings.max_time]),
                _id_without_seed(job),
                {key_of(choice): values(choice) for choice in self._choices[key] if key_of(choice) in self._swept},
                self._vouched,
            )
            for key, job in self._jobs.items()
        ]
        self._mark_replaced(manifest.update(self.list_of_runs, entries))

    def _mark_replaced(self, folders: Iterable[RunFolder]) -> None:
        """These runs stay in MLflow, but leave the sweep's table there."""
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
                with self._places[key].locked():
                    if not ((run := _logged_as(folder)) and job.tracker.tag(run, {tag: job.tags[tag]})):
                        job.log_again(folder)

    def _link(self) -> str | None:
        job = next(iter(self._jobs.values()))
        if not job.tracker.enabled or not any(_logged_as(self._folder(key)) for key in self._jobs):
            return None
        params = list(dict.fromkeys(["algorithm", "problem", *self._swept, "seed"]))
        measured = {name for key in self._jobs for name in self._folder(key).record().get("metrics", ())}
        metrics = [name for name in ("hv", OWN_SCALE, "igd", "igd_plus", *OF_ONE_OBJECTIVE) if name in measured]
        return job.tracker.table_link(self._name, params, metrics)

    def _launch_around_crashes(self, keys: list[str]) -> None:
        """A job that kills its process aborts the launch. Jobs caught running go last, and then one by one.

        So do jobs that another command is running. They are skipped at first, and waited for in the end.
        """
        suspects = self._with_status("running", keys)
        waiting = [key for key in keys if key not in suspects]
        while waiting and not self._launch(waiting, wait=False):
            caught = self._with_status("running", waiting) or self._unfinished(waiting)
            suspects += caught
            waiting = [key for key in self._unfinished(waiting) if key not in caught]
        suspects += self._unfinished(set(waiting) - set(self._with_status("failed", waiting)))
        if suspects and not self._launch(suspects, wait=True):
            for key in self._unfinished(suspects):
                if not self._launch([key], wait=True):
                    folder = self._folder(key)
                    print(f"{self._jobs[key].title} failed: its process died.", file=sys.stderr)
                    if folder.path.is_dir():
                        folder.write_record(folder.record() | {"status": "failed", "error": "Its process died."})

    def _launch(self, keys: list[str], wait: bool) -> bool:
        jobs = [PlannedJob(self._numbers[k], self._choices[k], k, self._jobs[k].tags, self._places[k]) for k in keys]
        return self._launcher.launch(jobs, self._root, wait)


def _id_without_seed(job: Job) -> str:
    return digest(job.work.params | {"seed": ""})


def _logged_as(folder: RunFolder) -> str | None:
    return (folder.record().get("mlflow") or {}).get("run")
