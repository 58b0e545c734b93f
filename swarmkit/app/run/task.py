"""What Hydra runs for the `swarmkit` command: one run with its summary, or a sweep."""

import contextlib
import io
import itertools
import re
import shlex
import signal
import sys
from collections.abc import Iterator
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig

from swarmkit.analysis.columns import Roles
from swarmkit.analysis.findings import FINISHED
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.hydra_app import job_config, run_hydra
from swarmkit.app.run.job import Job
from swarmkit.app.run.summary import designs, summary
from swarmkit.core.errors import EvaluationError, InputError, warn
from swarmkit.engine.config.compose import Composer, UnknownSetting, key_of, with_paths_quoted


@contextlib.contextmanager
def _without_hydras_remark() -> Iterator[None]:
    """Hydra repeats a failed job's overrides before our own message, which names the cause."""
    try:
        with contextlib.redirect_stderr(io.StringIO()) as said:
            yield
    finally:
        sys.stderr.write(re.sub(r"Error executing job with overrides: .*\n", "", said.getvalue()))


class Task:
    """Hydra calls this for a single run, and its sweeper calls `sweep`."""

    def __init__(self, composer: Composer, stale: str | None, config_name: str | None) -> None:
        self._composer, self._stale, self._config_name = composer, stale, config_name
        self._typed: dict[str, str] = {}
        """For each override that was reworded for Hydra, what the user typed."""
        self._status, self._after_error = 0, contextlib.ExitStack()
        self._error: Exception | None = None
        self.list_of_runs: Path | None = None
        """After a sweep, the file that lists its runs."""

    def run(self, overrides: list[str], flags: list[str]) -> int:
        """Run Hydra, and return the exit status."""
        try:
            with self._composer.explaining(overrides):
                try:
                    with self._after_error:
                        run_hydra(self._composer, self, [*flags, "--", *overrides])
                except Exception as error:
                    if error is not self._error:
                        raise
        except OSError as error:
            raise InputError(f"Cannot create the folder {error.filename}: {error.strerror}.") from None
        except InputError as error:
            return self._retry_with_setting_swept(error, overrides, flags)
        if self._error is not None:
            raise self._error
        return self._status

    def _retry_with_setting_swept(self, error: InputError, overrides: list[str], flags: list[str]) -> int:
        """Hydra first composes a sweep without its swept options, which may lack a setting that the jobs have.

        As a sweep over one value, that setting reaches the jobs alone.
        """
        typed = [override for override in overrides if override not in self._typed]
        lacking = [
            override for override in typed if isinstance(error, UnknownSetting) and key_of(override) == error.key
        ]
        if lacking and "--multirun" not in flags and not self._is_sweep([o for o in typed if o not in lacking]):
            raise error
        if not lacking:
            if "--multirun" not in flags and "Ambiguous value" in str(error):
                self._composer.load(typed)
            raise error
        reworded = {override: "{}=choice({})".format(*override.split("=", 1)) for override in lacking}
        self._typed |= {new: override for override, new in reworded.items()}
        return self.run([reworded.get(override, override) for override in overrides], flags)

    def _is_sweep(self, overrides: list[str]) -> bool:
        """Whether a file sets `hydra.mode` to MULTIRUN."""
        choices = [
            override for override in overrides if "." not in key_of(override) or key_of(override) == "hydra.mode"
        ]
        with contextlib.suppress(Exception):
            loaded = self._composer.loader.load_configuration(self._composer.config_name, choices, RunMode.MULTIRUN)
            return bool(loaded.hydra.mode == RunMode.MULTIRUN)
        return False

    @contextlib.contextmanager
    def _noting_errors(self) -> Iterator[None]:
        """Remember a job's error, so that it is not mistaken for one in the config. Hydra's callbacks still see it."""
        try:
            yield
        except Exception as error:
            self._error = error
            self._after_error.enter_context(_without_hydras_remark())
            raise

    def __call__(self, loaded: DictConfig) -> dict[str, float]:
        settings = HydraConfig.get()
        output, start = Path(settings.runtime.output_dir), Path(settings.runtime.cwd)
        try:
            with self._noting_errors():
                if settings.sweeper.get("params"):
                    warn("hydra.sweeper.params is not used in a single run. Add -m, or set hydra.mode to MULTIRUN.")
                config = job_config(self._composer, loaded)
                with contextlib.chdir(start):
                    job = Job(config)
                folder = start / Path(job.work.settings.out or output).expanduser()
                folder = folder.relative_to(start) if folder.is_relative_to(start) and Path.cwd() == start else folder
                self._status = run_and_summarize(job, RunFolder(folder))
                return dict(RunFolder(folder).record().get("metrics", {}))
        finally:
            # Hydra has made the folder before any setting was checked.
            with contextlib.suppress(OSError):
                for empty in itertools.takewhile(start.__ne__, (output, *output.parents)):
                    empty.rmdir()

    def sweep(self, context: HydraContext, master: DictConfig, params: list[str], arguments: list[str]) -> None:
        from swarmkit.app.study.sweep import Sweep

        with self._noting_errors():
            overrides = with_paths_quoted([*params, *(self._typed.get(word, word) for word in arguments)])
            sweep = Sweep(self._composer, context, master, overrides, self._stale, self._config_name)
            self._status, self.list_of_runs = sweep.run(), sweep.list_of_runs


def run_and_summarize(job: Job, folder: RunFolder, resuming: bool = False) -> int:
    try:
        record = job.run(folder, resuming)
    except EvaluationError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    print(summary(record, folder.path, job.tracker.uri))
    if job.findings is not None and job.findings.spec.benchmark is None and job.findings.front.size:
        print(designs(job.findings.columns(), Roles.of(job.findings.spec), folder.path))
    if record["stopped_by"] not in FINISHED and folder.checkpoint.exists():
        print(f"To go on: swarmkit resume {shlex.quote(str(folder.path))}")
    if record["stopped_by"] == "interrupt":
        return 128 + (job.signals.received or signal.SIGINT)
    return int("error" in record)
