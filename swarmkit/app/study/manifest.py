"""A sweep's list of its runs, some of which may lie in an earlier sweep's folder."""

import contextlib
import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from swarmkit.app.run.folder import FORMAT, RunFolder
from swarmkit.app.study.store import SWEEPS
from swarmkit.core.errors import InputError
from swarmkit.core.files import make_folder, write_text

_LATEST = SWEEPS / "latest.txt"


class Entry(NamedTuple):
    folder: RunFolder
    slot: str
    """A digest of the run's settings and time limit. A newer run of the same slot replaces it."""
    kind: str
    """A digest of everything that was asked for except the seed."""
    swept: dict[str, Any]
    vouched: bool = False
    """Whether the user has said that it counts as current, whatever code made it."""


def file_of(root: Path, name: str) -> Path:
    return root / f"sweep-{name}.json"


def read(file: Path) -> list[Entry]:
    try:
        content = json.loads(file.read_bytes())
        if content["format"] > FORMAT:
            raise InputError(f"{file} has format {content['format']}, newer than this swarmkit reads.")
        return [
            Entry(**entry | {"folder": RunFolder((file.parent / entry["folder"]).resolve())})
            for entry in content["runs"]
        ]
    except (OSError, json.JSONDecodeError, UnicodeError, KeyError, TypeError):
        raise InputError(
            f"{file} is damaged. Delete it and repeat the sweep's command, which writes it anew."
        ) from None


def update(file: Path, entries: list[Entry]) -> list[RunFolder]:
    """Runs of other seeds stay listed. Returns those that no longer are."""
    from filelock import FileLock

    with FileLock(make_folder(file.parent) / ".lock"):
        before = read(file) if file.exists() else []
        kinds, slots = {entry.kind for entry in entries}, {entry.slot for entry in entries}
        entries = entries + [entry for entry in before if entry.kind in kinds and entry.slot not in slots]
        runs = [entry._asdict() | {"folder": os.path.relpath(entry.folder.path, file.parent)} for entry in entries]
        write_text(file, json.dumps({"format": FORMAT, "runs": runs}, default=str))
    with contextlib.suppress(OSError, InputError):
        write_text(make_folder(SWEEPS) / _LATEST.name, os.path.relpath(file))
    listed = {entry.folder.path for entry in entries}
    return [entry.folder for entry in before if entry.folder.path not in listed]


def latest() -> Path | None:
    """The list of the sweep that was last started from the current folder."""
    with contextlib.suppress(OSError):
        if (file := Path(_LATEST.read_text(encoding="utf-8"))).is_file():
            return file
    return None


def named(name: str) -> Path | None:
    folders = [SWEEPS / name, *([last.parent] if (last := latest()) else [])]
    return next((file for folder in folders if (file := file_of(folder, name)).is_file()), None)
