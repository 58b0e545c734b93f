"""`swarmkit key=value ...`: one run, or with -m, a sweep."""

import argparse
import shlex
import signal
import sys
from pathlib import Path

import yaml
from hydra import version as hydra_version

from swarmkit.analysis.columns import Roles
from swarmkit.analysis.findings import FINISHED
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.job import Job
from swarmkit.app.run.summary import designs, summary
from swarmkit.core.errors import EvaluationError
from swarmkit.engine.config.compose import Composer, with_paths_quoted
from swarmkit.engine.config.schema import BOOKKEEPING_KEYS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_arguments(parser)
    parser.add_argument("-m", "--multirun", action="store_true", help="run every combination of the listed values")
    add_stale_argument(parser, "rerun after an edit, and keep after an upgrade of swarmkit")
    parser.add_argument("-c", "--cfg", choices=["job"], help="print the composed config, and run nothing")
    parser.add_argument("--resolve", action="store_true", help=argparse.SUPPRESS)


def add_stale_argument(parser: argparse.ArgumentParser, usual: str = "rerun") -> None:
    choices, doc = ("rerun", "keep"), f"for a study's stored runs that other code made (default: {usual})"
    parser.add_argument("--stale", choices=choices, default=usual if usual in choices else None, help=doc)


def add_config_arguments(parser: argparse.ArgumentParser, word: str = "key=value", doc: str = "overrides") -> None:
    parser.add_argument("overrides", nargs="*", metavar=word, help=doc)
    parser.add_argument(
        *("-cd", "--config-dir"), action="append", default=[], help="a folder with your algorithm/, problem/, ..."
    )


def run(arguments: argparse.Namespace) -> int:
    hydra_version.setbase("1.3")
    overrides = with_paths_quoted(arguments.overrides)
    composer = Composer(overrides, arguments.config_dir)
    if arguments.multirun and not arguments.cfg:
        from swarmkit.app.study.sweep import Sweep

        return Sweep(composer, overrides, arguments.stale).run()
    loaded = composer.load(overrides)
    config = composer.plain(loaded, overrides)
    if arguments.cfg:
        shown = {key: value for key, value in config.items() if key not in BOOKKEEPING_KEYS}
        print(yaml.safe_dump(shown, sort_keys=False), end="")
        return 0
    job = Job(config)
    return run_and_summarize(job, RunFolder(Path(job.work.settings.out or loaded.hydra.run.dir).expanduser()))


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
