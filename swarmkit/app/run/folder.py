"""The files of one run. docs/formats.md describes them."""

import contextlib
import itertools
import json
import re
from pathlib import Path
from typing import Any

import yaml

from swarmkit.core.errors import InputError, warn
from swarmkit.core.files import make_folder, write_text
from swarmkit.engine.checkpoint.journal import path_beside
from swarmkit.engine.config.compose import Config

FORMAT = 3
"""The format version of result.json, and with it of the files beside it."""
_RESULTS = (
    *("result.json", "config.yaml", "front.csv", "history.csv", "true_front.csv"),
    *("front.png", "convergence.png", "stages.png"),
)
_LARGEST_ARTIFACT = 10_000_000


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path, self.checkpoint, self.evaluations = path, path / "checkpoint.npz", path / "evaluations.csv"

    @classmethod
    def named_by(cls, path: Path) -> "RunFolder":
        """Users may name the folder, or any file in it."""
        return cls(path.parent if path.is_file() else path)

    def record(self) -> dict[str, Any]:
        """The content of result.json; empty if there is none that can be read."""
        file = self.path / "result.json"
        try:
            record = json.loads(file.read_bytes())
            newer = record["format"] > FORMAT
        except (OSError, ValueError, KeyError, TypeError):
            return {}
        if newer:
            raise InputError(f"{file} has format {record['format']}, newer than this swarmkit reads.")
        return dict(record)

    def write_record(self, record: dict[str, Any]) -> None:
        text = json.dumps({"format": FORMAT, **record}, indent=2)
        # A curve's points get a line each, not four.
        write_text(self.path / "result.json", re.sub(r"\[\n +(\d+,)\n +(\S+)\n +\]", r"[\1 \2]", text) + "\n")

    def try_to_write_record(self, record: dict[str, Any]) -> None:
        """At a run's end, when a full disk must not hide what has happened."""
        try:
            self.write_record(record)
        except OSError as error:
            warn(f"Cannot write to {self.path / 'result.json'}: {error.strerror}.")

    def config(self) -> Config:
        file = self.path / "config.yaml"
        try:
            config = yaml.load(file.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        except (OSError, yaml.YAMLError):
            config = None
        if not isinstance(config, dict) or "problem" not in config:
            raise InputError(f"{self.path} is not a run's folder: {file.name} is missing or damaged.")
        return config

    def write_config(self, config: Config) -> None:
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        write_text(self.path / "config.yaml", yaml.dump(config, None, dumper, sort_keys=False, allow_unicode=True))

    def results(self) -> list[Path]:
        """The files that are logged to MLflow."""
        small = self.evaluations.exists() and self.evaluations.stat().st_size <= _LARGEST_ARTIFACT
        return [self.path / name for name in _RESULTS if (self.path / name).exists()] + [self.evaluations] * small

    def set_aside(self) -> Path | None:
        """Move an earlier run's files into a new subfolder, which is returned."""
        results = [self.path / name for name in _RESULTS]
        candidates = [*results, self.evaluations, self.checkpoint, path_beside(self.checkpoint)]
        files = [file for file in candidates if file.exists()]
        if not files:
            return None
        previous = next(path for n in itertools.count(1) if not (path := self.path / f"previous-{n}").exists())
        previous.mkdir()
        for file in files:
            file.rename(previous / file.name)
        return previous

    def locked(self) -> contextlib.AbstractContextManager[Any]:
        """Lock the folder, until the end of the `with` block that gets the result."""
        from filelock import FileLock, Timeout

        try:
            return FileLock(make_folder(self.path) / ".lock").acquire(timeout=5)
        except Timeout:
            raise InputError(f"Another run is writing to {self.path}.") from None
