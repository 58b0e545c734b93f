"""Reading a run's tables back."""

import ast
import contextlib
import csv
import json
import re
import shlex
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.analysis.columns import Columns, Roles
from swarmkit.app.run.folder import RunFolder
from swarmkit.core.errors import InputError
from swarmkit.core.files import csv_reader, unguarded
from swarmkit.kernels import Array
from swarmkit.problems.catalog import get_problem, is_built_in
from swarmkit.problems.tables.cells import as_written, is_number


def stored_roles(roles: Roles) -> dict[str, Any]:
    """For result.json. A choice that JSON cannot hold is kept as its text."""
    plain = (str, int, float, bool, type(None))
    choices = {
        d: [choice if type(choice) in plain else str(choice) for choice in values]
        for d, values in roles.choices.items()
    }
    return roles._asdict() | {"choices": choices}


def read_front(folder: RunFolder) -> tuple[Columns, Roles]:
    file = folder.path / "front.csv"
    if not file.is_file():
        folder.config()
        raise InputError(
            f"{folder.path} has no front yet. If the run was killed: swarmkit resume {shlex.quote(str(folder.path))}"
        )
    columns, roles = read_table(folder, file)
    if not len(columns["cv"]):
        raise InputError(f"The front in {folder.path} has no points.")
    return columns, roles


def read_table(folder: RunFolder, file: Path) -> tuple[Columns, Roles]:
    """Read front.csv or evaluations.csv."""
    record = folder.record()
    try:
        header, *rows = filter(None, csv_reader(file.read_bytes().decode("utf-8-sig")))
        cells = list(zip(*rows, strict=True)) or [()] * len(header)
        roles = _roles(record["roles"]) if "roles" in record else _roles_of_format_1(folder, header, cells, record)
        numbers = roles.variables + len(roles.senses) + 1
        is_text = dict(enumerate(record.get("text_extras", ()), numbers))
        estimates = len(is_text) + numbers if roles.estimated and file.name == "front.csv" else len(header)
        columns = {
            unguarded(name): _with_gaps(column, roles.choices.get(place))
            if place in roles.conditional
            else _typed(column, not numbers <= place < estimates, roles.choices.get(place), is_text.get(place))
            for place, (name, column) in enumerate(zip(header, cells, strict=True))
        }
        if header.index("cv") != numbers - 1:
            raise ValueError
    except (ValueError, KeyError, TypeError, OSError, csv.Error):
        folder.config()
        raise InputError(f"{file} is not as swarmkit wrote it. `swarmkit resume` writes it anew.") from None
    return columns, roles


def feasible_front(folder: RunFolder) -> Array:
    """The objectives of the front's feasible points, minimized."""
    columns, roles = read_front(folder)
    return roles.minimized(columns)[columns["cv"] == 0]


def true_front(folder: RunFolder, points: int) -> Array | None:
    """The problem's true front, minimized, if it is known. None of the user's code runs."""
    if (file := folder.path / "true_front.csv").is_file():
        return numbers_in(file)
    node = folder.config()["problem"]
    return get_problem(**node).front(points) if is_built_in(node) else None


def numbers_in(file: Path) -> Array:
    header, *rows = csv.reader(file.read_text().splitlines())
    return np.array(rows, float).reshape(len(rows), len(header))


def _roles(stored: dict[str, Any]) -> Roles:
    """JSON has turned the variables' places into text."""
    roles = Roles(**stored)
    choices = {int(d): values for d, values in roles.choices.items()}
    return roles._replace(choices=choices, conditional={int(d): value for d, value in roles.conditional.items()})


def log_scaled_of_format_2(folder: RunFolder) -> list[int]:
    """Formats 1 and 2 lack them in their roles. The checkpoint has them, or else the config of a YAML problem."""
    if folder.checkpoint.is_file():
        flags = (_problem_in_checkpoint(folder).get("scales and steps") or [[]])[0]
    else:
        kinds = folder.config()["problem"].get("variables")
        flags = ["log" in kind for kind in kinds.values()] if isinstance(kinds, dict) else []
    return [d for d, flag in enumerate(flags) if flag]


def _problem_in_checkpoint(folder: RunFolder) -> dict[str, Any]:
    with np.load(folder.checkpoint) as stored:
        return dict(json.loads(stored["header"].tobytes())["problem"])


def _with_gaps(cells: tuple[str, ...], choices: list[Any] | None) -> Array:
    """A conditional variable's column, with None where it is inactive."""
    values = np.full(len(cells), None)
    values[np.array(list(map(bool, cells)), bool)] = _typed(tuple(filter(None, cells)), True, choices, None)
    return values


def _typed(cells: tuple[str, ...], numeric: bool, choices: list[Any] | None, is_text: bool | None) -> Any:
    """`is_text` is None where the record does not say what a column holds."""
    if choices is not None:
        by_text = {"" if choice is None else str(choice): choice for choice in choices}
        return np.fromiter(
            (by_text[cell if cell in by_text else unguarded(cell)] for cell in cells), object, len(cells)
        )
    if numeric:
        return np.array(cells, np.int64 if all(re.fullmatch(r"-?\d+", cell) for cell in cells) else float)
    if is_text is None:
        return np.fromiter(as_written(cells, "."), object, len(cells))
    return np.fromiter((unguarded(cell) or None if is_text else _literal(cell) for cell in cells), object, len(cells))


def _literal(cell: str) -> Any:
    """A number, truth value, list or dict as Python has written it."""
    for read in (ast.literal_eval, float):
        with contextlib.suppress(ValueError, SyntaxError, RecursionError, MemoryError):
            return read(cell)
    return cell or None


def _roles_of_format_1(folder: RunFolder, header: list[str], cells: list[Any], record: dict[str, Any]) -> Roles:
    """They come from the config. For a `Problem` object they come from the checkpoint, or else from the tables."""
    m = int(re.findall(r"\(m=(\d+)\), seed \d+$", record["title"])[0])
    n, node = header.index("cv") - m, folder.config()["problem"]
    kinds = list(node["variables"].values()) if isinstance(node.get("variables"), dict) else []
    maximized = np.atleast_1d(np.array([] if node.get("maximize") is None else node["maximize"], object)).tolist()
    senses = [-1.0 if k in maximized or unguarded(header[n + k]) in maximized else 1.0 for k in range(m)]
    choices = {d: kind["choices"] for d, kind in enumerate(kinds) if "choices" in kind}
    texts = [[unguarded(cell) or "None" for cell in column] for column in cells[:n]]
    if "object" in node and folder.checkpoint.is_file():
        identity = _problem_in_checkpoint(folder)
        senses, (whole, lists) = identity.get("senses", senses), identity.get("variable kinds", [[], []])
        # Integers are whole too, so a list goes to the first whole variable whose values it holds.
        for d in (d for d, is_whole in enumerate(whole) if is_whole):
            if lists and set(texts[d]) <= set(lists[0]):
                choices[d] = lists.pop(0)
    elif "object" in node:
        choices = {d: sorted(set(column)) for d, column in enumerate(texts) if not all(map(is_number, column))}
        if (file := folder.path / "history.csv").is_file() and len(table := numbers_in(file)):
            least = table[table[:, 0] == table[-1, 0], 1:].min(axis=0)
            senses = np.where(np.array(cells[n : n + m], float).min(axis=1) == least, 1.0, -1.0).tolist()
    return Roles(
        n, senses, {d: [None if choice == "None" else choice for choice in values] for d, values in choices.items()}
    )
