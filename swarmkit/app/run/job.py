"""One run from a config: its folder, its checkpoint and its MLflow record."""

import contextlib
import functools
import importlib.metadata
import platform
import shlex
import time
import traceback
from pathlib import Path
from typing import Any

from swarmkit.analysis.findings import FINISHED, Findings
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.identity import code_hashes, key_of_run
from swarmkit.app.run.outputs import write_outputs
from swarmkit.app.tracking import credentials
from swarmkit.app.tracking.params import run_params
from swarmkit.app.tracking.tracker import Tracker
from swarmkit.core.errors import InputError, warn
from swarmkit.core.text import printable
from swarmkit.core.version import __version__
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.resuming import conflict
from swarmkit.engine.config.schema import read_settings
from swarmkit.engine.evaluation.driver import Driver
from swarmkit.engine.evaluation.progress import announcing_compilation
from swarmkit.engine.evaluation.signals import Signals
from swarmkit.engine.search.run import Run
from swarmkit.engine.starting import resume
from swarmkit.engine.storage.upgrade import upgraded_config
from swarmkit.problems.from_config import problem_from_config
from swarmkit.problems.problem import spec_of

_MLFLOW_STATUS = {"completed": "FINISHED", "infeasible": "FINISHED", "interrupted": "KILLED", "failed": "FAILED"}


class Job:
    """Creating a job checks its config. Nothing is written or evaluated before `run`."""

    def __init__(self, config: Config, tags: dict[str, str] | None = None) -> None:
        read_settings(config)
        self.problem, self.tracker = problem_from_config(config["problem"]), Tracker(config.get("tracking"))
        config = config | {"problem": spec_of(self.problem).benchmark or config["problem"]}
        if uri := (config.get("tracking") or {}).get("uri"):
            # The config is written to files from here on.
            config = config | {"tracking": config["tracking"] | {"uri": credentials.hidden(uri)}}
        self._configure(config)
        self.tags, self.signals = tags or {}, Signals()
        self.findings: Findings | None = None

    def _configure(self, config: Config) -> None:
        self.config, (self.settings, self._algorithm) = config, read_settings(config)
        self._code = code_hashes(config)
        self.params = run_params(config, self._code)
        self.key = key_of_run(self.params)

    @property
    def title(self) -> str:
        algorithm = f"{self._algorithm.name} {self.tags.get('swarmkit.swept', '')}".strip()
        names = f"{printable(algorithm, 200)} on {printable(self.problem.name)}"
        return f"{names} (m={self.problem.m}), seed {self.settings.seed}"

    def new_run(self) -> Run:
        return Run.new(self.problem, self.config)

    def is_stored_in(self, folder: RunFolder) -> bool:
        """Whether the folder holds this job, if perhaps with other defaults or another budget, and the same code."""
        try:
            record, stored = folder.record(), folder.config()
        except InputError:
            return False
        if "code" in record:
            same_code = all(record["code"].get(key) == own for key, own in self._code.items() if key != "known.content")
        else:
            # Format 1 kept no hashes of the code, but its key covers them.
            same_code = record.get("key") == key_of_run(run_params(stored, code_hashes(stored)))
        given = (
            stored["problem"].keys() if spec_of(self.problem).benchmark else self.config["problem"] | stored["problem"]
        )
        same_problem = all(stored["problem"].get(key) == self.config["problem"].get(key) for key in given)
        same_start = bool(stored.get("initial")) == bool(self.config.get("initial"))
        return same_code and same_problem and same_start and conflict(upgraded_config(stored), self.config) is None

    def is_unfinished_in(self, folder: RunFolder) -> bool:
        unfinished = folder.checkpoint.exists() and folder.record().get("stopped_by") not in FINISHED
        return unfinished and self.is_stored_in(folder) and folder.config()["evaluations"] == self.settings.evaluations

    def run(self, folder: RunFolder, resuming: bool = False) -> dict[str, Any]:
        """Run to the end and return result.json. An unfinished run of this very job is resumed in any case."""
        # Built first, so that bad input leaves no folder behind.
        run = None if resuming or folder.checkpoint.exists() else self.new_run()
        with folder.claimed():
            if resuming or self.is_unfinished_in(folder):
                run, seconds = self._resumed(folder, resuming), folder.record().get("seconds", 0.0)
            else:
                run, seconds = run or self.new_run(), 0.0
                self._make_room(folder)
            record = self._opening_record(run, seconds)
            folder.write_config(self.config)
            folder.write_record(record)
            self._start_tracking(folder)
            try:
                self._optimize(run, folder, record)
            except KeyboardInterrupt:
                record["status"] = "interrupted"
                raise
            except Exception as error:
                record |= {"status": "failed", "error": "".join(traceback.format_exception_only(error)).strip()}
                raise
            finally:
                record["evaluations"] = run.ledger.told
                self._finish(folder, record)
        if self.signals.raised is not None:
            raise self.signals.raised
        return record

    def _resumed(self, folder: RunFolder, as_stored: bool) -> Run:
        # `swarmkit resume` needs no file of known points that the run has read already.
        known = self.config.get("known")
        gone = as_stored and known == folder.config().get("known") and not Path(known or "").is_file()
        run = resume(folder.checkpoint, self.problem, self.config | ({"known": None} if gone else {}))
        self._configure(run.config)
        print(f"Resuming {folder.path} after {run.ledger.told:,} evaluations.", flush=True)
        return run

    def _make_room(self, folder: RunFolder) -> None:
        smaller = self.is_stored_in(folder) and folder.config()["evaluations"] < self.settings.evaluations
        if shelf := folder.set_aside():
            words = f"swarmkit resume {shlex.quote(str(shelf))} evaluations={self.settings.evaluations}"
            hint = f" To go on with that run instead of starting anew: {words}" if smaller else ""
            warn(f"{folder.path} held an earlier run, which is now in {shelf}.{hint}")

    def log_again(self, folder: RunFolder) -> dict[str, Any]:
        """Log a finished run from its files."""
        record = folder.record()
        self._start_tracking(folder, record["versions"]["swarmkit"])
        self._finish(folder, record)
        return record

    def _opening_record(self, run: Run, seconds: float) -> dict[str, Any]:
        return {
            "status": "running",
            "title": self.title,
            "stopped_by": None,
            "evaluations": run.ledger.told,
            "seed": self.settings.seed,
            "population": run.loop.population,
            "seconds": seconds,
            "metrics": {},
            "key": self.key,
            "code": self._code,
            "tags": self.tags,
            "versions": _versions(bool(self._algorithm.pymoo)),
        }

    def _start_tracking(self, folder: RunFolder, version: str = __version__) -> None:
        tags = self.tags | {"swarmkit.folder": str(folder.path.resolve()), "swarmkit.key": self.key}
        self.tracker.start(self.title, self.params | {"swarmkit": version}, tags)

    def _optimize(self, run: Run, folder: RunFolder, record: dict[str, Any]) -> None:
        driver = Driver(run, None if self._algorithm.pymoo else folder.checkpoint, folder.evaluations)
        self.signals, began = driver.signals, time.perf_counter()
        with announcing_compilation():
            try:
                self.findings = findings = driver.run()
            except Exception:
                if run.ledger.told and (run.whole or run.ledger.log is not None):
                    with contextlib.suppress(OSError):
                        write_outputs(run.findings(), folder.path, self.title, plots=False)
                raise
            finally:
                record["seconds"] += time.perf_counter() - began
        for remark in findings.remarks():
            warn(remark)
        record |= {"status": findings.status, "stopped_by": findings.stopped_by, "points": findings.front.size}
        record |= {"failures": findings.failures, "first_traceback": findings.first_traceback, "convention": {}}
        record |= {"error": findings.trouble} if findings.trouble else {}
        with contextlib.suppress(OSError) if findings.stopped_by == "disk" else contextlib.nullcontext():
            record |= write_outputs(findings, folder.path, self.title, self.settings.plots and not findings.trouble)

    def _finish(self, folder: RunFolder, record: dict[str, Any]) -> None:
        folder.try_to_write_record(record)
        last = record["evaluations"]
        points = {(name, step): value for name, curve in record.get("curves", {}).items() for step, value in curve}
        totals = {key: record[key] for key in ("evaluations", "seconds", "points", "failures") if key in record}
        points |= {(name, last): value for name, value in (record["metrics"] | totals).items()}
        tags = {f"version.{name}": version for name, version in record["versions"].items()}
        tags |= {
            f"swarmkit.{key}": str(record[key])[:1000] for key in ("status", "population", "error") if key in record
        }
        metrics = [(name, int(step), float(value)) for (name, step), value in points.items()]
        record["mlflow"] = self.tracker.finish(_MLFLOW_STATUS[record["status"]], metrics, tags, folder.results())
        if record["mlflow"]:
            folder.try_to_write_record(record)


@functools.cache
def _versions(with_pymoo: bool) -> dict[str, str]:
    packages = ["numpy", "numba", "moocore", "hydra-core", *(["pymoo"] if with_pymoo else [])]
    versions = {name: importlib.metadata.version(name) for name in packages}
    return {"swarmkit": __version__, "python": platform.python_version(), **versions}
