"""Reading a run's front.csv back."""

import csv
import io
import json
import re
import shlex
from typing import Any

import numpy as np

from swarmkit.analysis.columns import Columns, Roles
from swarmkit.app.run.folder import RunFolder
from swarmkit.core.errors import InputError
from swarmkit.core.files import unguarded
from swarmkit.problems.tables.cells import as_written


def read_front(folder: RunFolder) -> tuple[Columns, Roles]:
    file, record, _ = folder.path / "front.csv", folder.record(), folder.config()
    if not file.is_file():
        raise InputError(
            f"{folder.path} has no front yet. If the run was killed: swarmkit resume {shlex.quote(str(folder.path))}"
        )
    try:
        header, *rows = filter(None, csv.reader(io.StringIO(file.read_bytes().decode("utf-8-sig"), newline="")))
        cells = dict(zip(map(unguarded, header), zip(*rows, strict=True), strict=True)) if rows else {}
        roles = Roles(**record["roles"]) if "roles" in record else _roles_of_format_1(folder, header, record)
        numeric = {*range(roles.variables + len(roles.senses) + 1)} - set(roles.choices)
        columns = {
            name: _typed(own, place in numeric, place in roles.choices)
            for place, (name, own) in enumerate(cells.items())
        }
        if header.index("cv") != roles.variables + len(roles.senses):
            raise ValueError
    except (ValueError, KeyError, TypeError, OSError, csv.Error):
        raise InputError(f"{file} is not as swarmkit wrote it. `swarmkit resume` writes it anew.") from None
    if not rows:
        raise InputError(f"The front in {folder.path} has no points.")
    return columns, roles


def _typed(cells: tuple[str, ...], numeric: bool, choice: bool) -> Any:
    if numeric:
        return np.array(cells, np.int64 if all(re.fullmatch(r"-?\d+", cell) for cell in cells) else float)
    return np.fromiter(map(unguarded, cells) if choice else as_written(cells, "."), object, len(cells))


def _roles_of_format_1(folder: RunFolder, header: list[str], record: dict[str, Any]) -> Roles:
    """Its record does not say, but the checkpoint or the config does."""
    m = int(re.findall(r"\(m=(\d+)\), seed \d+$", record["title"])[0])
    n, node = header.index("cv") - m, folder.config()["problem"]
    kinds = list(node["variables"].values()) if isinstance(node.get("variables"), dict) else []
    maximized = np.atleast_1d(np.array([] if node.get("maximize") is None else node["maximize"], object)).tolist()
    senses = [-1.0 if k in maximized or unguarded(header[n + k]) in maximized else 1.0 for k in range(m)]
    choices = [d for d, kind in enumerate(kinds) if "choices" in kind]
    if "object" in node and folder.checkpoint.is_file():
        with np.load(folder.checkpoint) as stored:
            identity = json.loads(stored["header"].tobytes())["problem"]
        senses = identity.get("senses", senses)
        choices = [d for d, whole in enumerate(identity.get("variable kinds", [[]])[0]) if whole]
    return Roles(n, senses, choices)
