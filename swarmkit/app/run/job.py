"""One run from a config: its folder, its checkpoint and its MLflow record."""

import contextlib
import functools
import importlib.metadata
import platform
import shlex
import traceback
from pathlib import Path

from swarmkit.analysis.columns import Roles
from swarmkit.analysis.findings import FINISHED, Findings
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.front_file import stored_roles
from swarmkit.app.run.identity import Record, Work, is_over, is_resumable, params_in
from swarmkit.app.run.outputs import write_outputs
from swarmkit.app.run.sources import KNOWN
from swarmkit.app.tracking import credentials
from swarmkit.app.tracking.curves import LiveCurves, Spans, final_points
from swarmkit.app.tracking.names import run_name
from swarmkit.app.tracking.tracker import Tracker
from swarmkit.core.errors import warn
from swarmkit.core.text import printable
from swarmkit.core.version import __version__
from swarmkit.engine.checkpoint.lock import locked
from swarmkit.engine.config.compose import Config
from swarmkit.engine.evaluation.progress import announcing_compilation
from swarmkit.engine.evaluation.signals import Signals
from swarmkit.engine.run.loop import optimize
from swarmkit.engine.run.resuming import resume
from swarmkit.engine.run.run import Run
from swarmkit.engine.run.starting import new_run

_MLFLOW_STATUS = {"completed": "FINISHED", "infeasible": "FINISHED", "interrupted": "KILLED", "failed": "FAILED"}


class Job:
    """Creating a job checks its config. Nothing is written or evaluated before `run`."""

    def __init__(self, config: Config, tags: dict[str, str] | None = None) -> None:
        self.tracker = Tracker(config.get("tracking") if isinstance(config.get("tracking"), dict) else None)
        if self.tracker.named:
            # The config is written to files from here on.
            config = config | {"tracking": config["tracking"] | {"uri": credentials.hidden(self.tracker.named)}}
        self.work, self.tags, self.signals = Work(config), tags or {}, Signals()
        self.findings: Findings | None = None
        self._live: Spans = {}

    @property
    def title(self) -> str:
        return title_of(self.work, self.tags.get("swarmkit.swept", ""))

    def new_run(self) -> Run:
        return new_run(self.work.problem, self.work.config)

    def run(self, folder: RunFolder, resuming: bool = False) -> Record:
        """Run to the end and return result.json. An unfinished run of this very job is resumed in any case."""
        # Built first, so that bad input leaves no folder behind.
        run = None if resuming or folder.checkpoint.exists() else self.new_run()
        with folder.locked(), locked(folder.checkpoint):
            if resuming or self.work.is_unfinished_in(folder):
                finished = self._has_nothing_to_do(folder)
                run, earlier = self._resumed(folder, resuming), self._carried_over(folder)
                if finished:
                    self.findings = run.findings(folder.record()["stopped_by"])
                    print(f"{folder.path} is finished. To go on, add a larger budget: evaluations=N")
                    return folder.record()
                print(f"Resuming {folder.path} after {run.ledger.evaluations:,} evaluations.", flush=True)
            else:
                run, earlier = run or self.new_run(), {}
                self._set_earlier_run_aside(folder)
            record = opening_record(self.work, run) | {"title": self.title, "tags": self.tags} | earlier
            folder.write_config(self.work.config)
            folder.write_record(record)
            self._start_tracking(folder, record)
            try:
                self._optimize(run, folder, record)
            except (KeyboardInterrupt, SystemExit):
                record["status"] = "interrupted"
                raise
            except Exception as error:
                record |= {"status": "failed", "error": "".join(traceback.format_exception_only(error)).strip()}
                raise
            finally:
                record["evaluations"] = run.ledger.evaluations
                if (log := run.ledger.log) is not None:
                    record["text_extras"] = [name in log.text_extras for name in log.extras]
                self._finish(folder, record)
        if self.signals.raised is not None:
            raise self.signals.raised
        return record

    def _resumed(self, folder: RunFolder, as_stored: bool) -> Run:
        # `swarmkit resume` needs no file of points that the run has read already.
        config = dict(self.work.config)
        for key in ("initial", "known"):
            if as_stored and config.get(key) == folder.config().get(key) and not Path(str(config.get(key))).exists():
                config[key] = None
        run, record = resume(folder.checkpoint, self.work.problem, config), folder.record()
        if not run.seconds and run.ledger.evaluations:
            # Checkpoints of formats 1 and 2 do not hold the time, and a kill leaves none in the record.
            run.seconds = record.get("seconds", 0.0)
            if record.get("status") == "running":
                warn("The seconds that this run took before it was killed were not stored, and are not counted.")
        self.work = Work(run.config | {"initial": self.work.config.get("initial")}, self.work.problem)
        return run

    def _has_nothing_to_do(self, folder: RunFolder) -> bool:
        """Whether going on would only write and log the same again."""
        record = folder.record()
        written = is_over(record) and record["stopped_by"] in FINISHED and (folder.path / "front.csv").exists()
        logged = bool(record.get("mlflow")) or not self.tracker.enabled
        unchanged = folder.config() == self.work.config and not self.work.config.get("known")
        return written and logged and unchanged

    def _carried_over(self, folder: RunFolder) -> Record:
        """What a resumed run's record keeps: the other code that had a part in it, and an incomplete MLflow run."""
        record = folder.record()
        differences = self.work.all_differences(folder, record) if record else {}
        others = {group: names for group, names in differences.items() if group != KNOWN}
        entries: Record = {"begun_by": others} if others else {}
        if is_over(record) and "log_id" in record and not record.get("mlflow"):
            entries["log_id"] = record["log_id"]
        return entries

    def _set_earlier_run_aside(self, folder: RunFolder) -> None:
        budget = self.work.settings.evaluations
        smaller = self.work.is_stored_in(folder) and folder.config()["evaluations"] < budget
        unfinished = is_resumable(folder)
        if previous := folder.set_aside():
            words = f"swarmkit resume {shlex.quote(str(previous))}" + f" evaluations={budget}" * smaller
            hint = f" To go on with that run instead of starting anew: {words}" if smaller or unfinished else ""
            warn(f"{folder.path} held an earlier run, which is now in {previous}.{hint}")

    def log_again(self, folder: RunFolder) -> None:
        """Log a finished run from its files."""
        self._start_tracking(folder, record := folder.record())
        self._finish(folder, record)

    def _start_tracking(self, folder: RunFolder, record: Record) -> None:
        if self.tracker.enabled:
            tags = self.tags | {"swarmkit.folder": str(folder.path.resolve()), "swarmkit.key": self.work.key}
            params = params_in(folder, record)
            record["log_id"] = self.tracker.start(self._run_name(params), params, tags, record.get("log_id"))

    def _run_name(self, params: dict[str, str]) -> str:
        """Outside a sweep, what differs is the algorithm and the slots and settings that the user picked for it."""
        picked = [f"{key}={params[key]}" for key in ["algorithm", *self.work.config.get("chosen", ())] if key in params]
        return run_name(
            self.tags.get("swarmkit.differs") or self.tags.get("swarmkit.swept") or " ".join(picked), params
        )

    def _optimize(self, run: Run, folder: RunFolder, record: Record) -> None:
        live = LiveCurves(run, self.tracker, self._live) if self.tracker.enabled else None
        checkpoint = None if self.work.algorithm.pymoo else folder.checkpoint
        with announcing_compilation():
            try:
                self.findings = findings = optimize(run, checkpoint, folder.evaluations, None, live, self.signals)
            except Exception:
                if run.ledger.evaluations and (run.consistent or run.ledger.log is not None):
                    with contextlib.suppress(OSError):
                        write_outputs(run.findings(), folder.path, self.title, plots=False)
                raise
            finally:
                record["seconds"] = run.seconds
        for remark in findings.remarks():
            warn(remark)
        record |= {"status": findings.status, "stopped_by": findings.stopped_by, "points": findings.front.size}
        record |= {"failures": findings.failures, "first_traceback": findings.first_traceback, "convention": {}}
        record |= {"error": findings.trouble} if findings.trouble else {}
        with contextlib.suppress(OSError) if findings.stopped_by == "disk" else contextlib.nullcontext():
            plots = self.work.settings.plots and not findings.trouble
            record |= write_outputs(findings, folder.path, self.title, plots)

    def _finish(self, folder: RunFolder, record: Record) -> None:
        folder.try_to_write_record(record)
        tags = {f"version.{name}": version for name, version in record["versions"].items()}
        facts = ("status", "stopped_by", "population", "error")
        tags |= {f"swarmkit.{key}": str(record[key])[:1000] for key in facts if key in record}
        metrics = final_points(record, self._live)
        record["mlflow"] = self.tracker.finish(_MLFLOW_STATUS[record["status"]], metrics, tags, folder.results())
        if record["mlflow"]:
            folder.try_to_write_record(record)


def title_of(work: Work, swept: str = "") -> str:
    names = f"{printable(f'{work.algorithm.name} {swept}', 200)} on {printable(work.problem.name)}"
    return f"{names} (m={work.problem.m}), seed {work.settings.seed}"


def opening_record(work: Work, run: Run) -> Record:
    return {
        "status": "running",
        "title": title_of(work),
        "stopped_by": None,
        "evaluations": run.ledger.evaluations,
        "seed": work.settings.seed,
        "population": run.algorithm.population,
        "seconds": run.seconds,
        "metrics": {},
        "roles": stored_roles(Roles.of(run.spec)),
        **work.as_recorded(),
        "versions": _versions(bool(work.algorithm.pymoo)),
    }


@functools.cache
def _versions(with_pymoo: bool) -> dict[str, str]:
    packages = ["numpy", "numba", "moocore", "hydra-core", *(["pymoo"] if with_pymoo else [])]
    versions = {name: importlib.metadata.version(name) for name in packages}
    return {"swarmkit": __version__, "python": platform.python_version(), **versions}
