"""A sweep's jobs as Hydra sees them: composing each one ahead, launching them, and what runs in the workers."""

import contextlib
import functools
import io
import os
import re
import shutil
import sys
import traceback
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from joblib import cpu_count, effective_n_jobs
from omegaconf import DictConfig, OmegaConf, open_dict, read_write

from swarmkit.analysis.indicators import BEST
from swarmkit.app.cli import prepare_terminal
from swarmkit.app.run.hydra_app import environment, job_config, job_overrides
from swarmkit.app.run.job import Job
from swarmkit.app.study.processes import exit_with
from swarmkit.app.study.store import Place
from swarmkit.app.tracking import credentials
from swarmkit.core.errors import InputError, warn
from swarmkit.engine.config.compose import Composer, Config, check_choices
from swarmkit.engine.config.overrides import quoted
from swarmkit.engine.config.schema import essential
from swarmkit.problems.user_code import loading

_NO_FOLDER_YET = "the-folder-of-the-job"
_SEED = re.compile(r"seed=\d+")
_NAMES_THE_OVERRIDES = re.compile(r"\$\{[^}]*override")
"""An interpolation such as ${hydra:job.override_dirname}, whose text includes the seed."""
_follow_parent = functools.cache(exit_with)


class JobFailed(Exception):
    """Tells Hydra's callbacks that a job has failed. The sweep goes on."""


class PlannedJob(NamedTuple):
    number: int
    overrides: list[str]
    work_id: str
    tags: dict[str, str]
    place: Place


class Launcher:
    def __init__(self, composer: Composer, context: HydraContext, master: DictConfig) -> None:
        self._composer, self._context, self._master = composer, context, master
        if master.hydra.runtime.choices.get("hydra/sweeper") != "basic":
            raise InputError("Sweeps run every listed combination. To search for settings, use `swarmkit tune`.")
        self.folders: dict[int, str] = {}
        """Each job's `hydra.sweep.dir`, by its number."""
        self._reusable: dict[tuple[str, ...], DictConfig] = {}
        written: Any = OmegaConf.to_container(master.hydra.sweep)
        self._has_subdir = written["subdir"] != "."
        if self._has_subdir:
            warn(
                "hydra.sweep.subdir names Hydra's folder for each job. The results stay in folders that are named "
                "after their settings, where later sweeps find them."
            )

    def compose(self, overrides: list[str], number: int) -> Config:
        """The config that the job will resolve in its worker."""
        check_choices(overrides)
        with self._composer.explaining(overrides):
            loaded = self._load(overrides)
        with open_dict(loaded), read_write(loaded.hydra):
            loaded.hydra.job.num = loaded.hydra.job.id = number
            loaded.hydra.runtime.output_dir = _NO_FOLDER_YET
        HydraConfig.instance().set_config(loaded)
        with self._composer.explaining(overrides):
            self.folders[number] = str(loaded.hydra.sweep.dir)
        with environment(loaded.hydra.job.env_set):
            config = job_config(self._composer, loaded)
        for key in (key for key, value in essential(config).items() if _NO_FOLDER_YET in str(value)):
            raise InputError(f"In a sweep, {key} cannot depend on the job's folder, which is named after the settings.")
        return config

    def _load(self, overrides: list[str]) -> DictConfig:
        """Hydra takes about 0.1 s for a config, so a job that differs from the last only in its seed reuses that."""
        seeds = [int(word.removeprefix("seed=")) for word in overrides if _SEED.fullmatch(word)]
        others = tuple(word for word in overrides if not _SEED.fullmatch(word))
        if seeds and others in self._reusable:
            self._reusable[others].seed = seeds[-1]
            return self._reusable[others]
        loaded = self._context.config_loader.load_sweep_config(self._master, overrides)
        if seeds and "seed" not in loaded.hydra.runtime.choices and not _NAMES_THE_OVERRIDES.search(str(loaded)):
            self._reusable = {others: loaded}
        return loaded

    def launch(self, jobs: list[PlannedJob], root: Path, wait: bool) -> bool:
        """Returns whether every worker survived. Without `wait`, a job that another command is running is skipped."""
        master, settings = self._master, self._master.hydra
        with read_write(settings):
            settings.sweep.dir = str(root).replace("${", "\\${")
        # A launcher may write this config to a file.
        if isinstance(uri := OmegaConf.select(master, "tracking.uri", throw_on_resolution_failure=False), str):
            master.tracking.uri = credentials.hidden(uri)
        side_by_side = effective_n_jobs(settings.launcher.n_jobs) if "n_jobs" in settings.launcher else 1
        task = _Worker(self._composer, jobs, side_by_side, wait)
        size = settings.sweeper.max_batch_size if (settings.sweeper.max_batch_size or 0) > 0 else len(jobs)
        try:
            launcher = Plugins.instance().instantiate_launcher(self._context, task, master)
            for first in range(0, len(jobs), size):
                for outcome in launcher.launch([self._words(job, root) for job in jobs[first : first + size]], first):
                    with contextlib.suppress(JobFailed), contextlib.redirect_stderr(io.StringIO()):
                        _ = outcome.return_value
        except BrokenExecutor:
            return False
        except RuntimeError as error:
            if type(error).__module__.startswith("submitit") or "srun" in str(error):
                raise InputError(f"The launcher failed: {str(error).strip().splitlines()[0]}") from None
            raise
        return True

    def _words(self, job: PlannedJob, root: Path) -> list[str]:
        folders = {"dir": root} | ({} if self._has_subdir else {"subdir": job.place.folder.path})
        return [*job.overrides, *(f"hydra.sweep.{key}={quoted(path)}" for key, path in folders.items())]


class _Worker:
    """The task that the launcher's workers run."""

    def __init__(self, composer: Composer, jobs: list[PlannedJob], side_by_side: int, wait: bool) -> None:
        self._composer, self._jobs = composer, {tuple(job.overrides): job for job in jobs}
        self._side_by_side, self._wait, self._parent = side_by_side, wait, os.getpid()

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        vars(self).update(attributes)
        loading.expect_copied_resolvers()

    def __call__(self, loaded: DictConfig) -> dict[str, float]:
        prepare_terminal()
        if os.getppid() == self._parent:
            _follow_parent(self._parent)
        settings: Any = HydraConfig.get()
        planned = self._jobs[tuple(job_overrides())]
        # The launcher counts only the jobs that are still to do.
        with read_write(settings):
            settings.job.num = planned.number
        config = job_config(self._composer, loaded)
        threads = min(config["threads"], max(1, cpu_count() // self._side_by_side))
        progress = config["progress"] and os.getpid() == self._parent
        with contextlib.chdir(settings.runtime.cwd):
            job = Job(config | {"threads": threads, "progress": progress}, planned.tags)
        if job.work.id != planned.work_id:
            raise InputError(
                "A config or source file changed while the sweep ran, or a value differs each time that it is "
                "resolved. Start the sweep again."
            )
        return self._run(job, planned.place)

    def _run(self, job: Job, place: Place) -> dict[str, float]:
        try:
            with place.locked(self._wait) as ours:
                if not ours or place.finished():
                    # Hydra has made the folder, which stays empty if another sweep has done the work.
                    if ours and not any(place.folder.path.glob("*")):
                        shutil.rmtree(place.folder.path, ignore_errors=True)
                    return {}
                record = job.run(place.folder)
        except Exception as error:
            if error is job.signals.raised:
                raise
            cause = error if isinstance(error, InputError) else traceback.format_exc()
            print(f"{job.title} failed: {cause}", file=sys.stderr, flush=True)
            raise JobFailed(f"{type(error).__name__}: {error}") from None
        if record["stopped_by"] == "interrupt":
            raise KeyboardInterrupt
        if "error" in record:
            raise InputError(f"{record['error']} The same command goes on from here.")
        metrics: dict[str, float] = record["metrics"]
        scores = "".join(f", {name} {metrics[name]:.5g}" for name in ("hv", "igd", BEST) if name in metrics)
        status = "cut short by max_time" if record["stopped_by"] == "time" else record["status"]
        print(f"{job.title}: {status}{scores}, {record['seconds']:.2f} s", flush=True)
        return metrics
