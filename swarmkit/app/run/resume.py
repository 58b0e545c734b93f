"""`swarmkit resume FOLDER`: continue a run from its last checkpoint, perhaps with a larger budget."""

import argparse
from pathlib import Path

from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.job import Job
from swarmkit.app.run.task import run_and_summarize
from swarmkit.core.errors import InputError, unknown
from swarmkit.engine.checkpoint.migrations import upgraded_config
from swarmkit.engine.config.compose import Config, parse, with_paths_quoted
from swarmkit.engine.config.schema import BOOKKEEPING_KEYS, CHANGEABLE_KEYS
from swarmkit.engine.config.user_files import load_plugins

_CHANGEABLE = ["evaluations", "initial", *(key for key in CHANGEABLE_KEYS if key not in ("out", *BOOKKEEPING_KEYS))]
_TRACKING_KEYS = {"tracking": "name"} | {
    f"tracking.{key}": key for key in ("uri", "experiment", "run_name", "tags", "max_wait")
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="the run's folder")
    parser.add_argument(
        "overrides", nargs="*", metavar="key=value", help=f"new values for any of {', '.join(_CHANGEABLE)}"
    )


def run(arguments: argparse.Namespace) -> int:
    folder = RunFolder.named_by(arguments.folder)
    config = upgraded_config(folder.config())
    if not folder.checkpoint.exists():
        raise InputError(f"{folder.path} has no checkpoint.")
    for override in parse(with_paths_quoted(arguments.overrides)):
        key = override.key_or_group
        if override.is_sweep_override():
            raise InputError(f"resume takes one value for each key, got '{override.input_line}'.")
        tracking: Config = (config["tracking"] or {}) | {"name": "mlflow"}
        if key in _TRACKING_KEYS:
            config["tracking"] = tracking | {_TRACKING_KEYS[key]: override.value()}
        elif key.startswith("tracking.tags."):
            tag = {key.removeprefix("tracking.tags."): override.value()}
            config["tracking"] = tracking | {"tags": (tracking.get("tags") or {}) | tag}
        elif key in _CHANGEABLE:
            config[key] = override.value()
        else:
            raise unknown("key to change on resume:", key, [*_CHANGEABLE, *_TRACKING_KEYS])
    load_plugins(config["plugins"], ())
    return run_and_summarize(Job(config, folder.record().get("tags")), folder, resuming=True)
