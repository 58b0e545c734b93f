"""A paper's published cells, and how conf/experiment says each is to be run and measured.

A cell starts with the settings that the paper states. Then each rule whose `where` matches it applies, in order.
A rule says under `reading` how it changes an algorithm, and under `departure` what else is not as the paper states.
"""

import csv
import dataclasses
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from swarmkit.engine.config.source import CONF
from swarmkit.engine.config.user_files import read_yaml

PAPERS = ("nmpso", "cmpso", "agmopso", "mocsop", "hmopso-ara")
_PUBLISHED = Path(__file__).with_name("published.csv")
_TOLERANCE = {"hv": 0.01, "igd": 0.10}
_EXPLANATIONS = ("reading", "departure")


@dataclasses.dataclass
class Cell:
    table: str
    column: str
    """The algorithm, as the paper calls it."""
    problem: str
    m: int
    indicator: str
    value: float | None
    sd: float
    remark: str
    instance: tuple[str, ...]
    """Equal for the cells that the paper sets side by side."""
    own: bool
    preset: str
    settings: dict[str, Any]
    hv: dict[str, Any] = dataclasses.field(default_factory=dict)
    igd: dict[str, Any] = dataclasses.field(default_factory=dict)
    seeds: int = 10
    apart: str = ""
    """Why the printed value cannot be compared with ours, if so."""
    unfit: str = ""
    """Why the comparison is too doubtful to pass or fail anything by, if so."""
    if_missed: str = ""
    changes: tuple[str, ...] = ()

    def matches(self, where: dict[str, Any]) -> bool:
        patterns = {key: wanted if isinstance(wanted, list) else [wanted] for key, wanted in where.items()}
        return all(any(fnmatchcase(str(getattr(self, key)), str(p)) for p in patterns[key]) for key in where)

    def overrides(self) -> dict[str, Any]:
        return {"algorithm": self.preset, "problem": self.problem, "problem.m": self.m, **self.settings}

    def measure(self) -> dict[str, Any]:
        return {"indicator": self.indicator, **getattr(self, self.indicator)}

    def loss(self, value: float) -> float:
        return -value if self.indicator == "hv" else value

    def holds(self, mean: float) -> bool:
        """Better than published, or worse by at most one published sd or the tolerance, whichever is larger."""
        return self._shortfall(mean) <= self._margin()

    def agrees(self, mean: float) -> bool:
        """Within that margin on both sides."""
        return abs(self._shortfall(mean)) <= self._margin()

    def _shortfall(self, mean: float) -> float:
        assert self.value is not None
        return self.loss(mean - self.value)

    def _margin(self) -> float:
        return max(self.sd, _TOLERANCE[self.indicator] * abs(self.value or 0))


@dataclasses.dataclass
class Ablation:
    column: str
    claim: str
    pairs: list[tuple[Cell, Cell]]
    """The whole algorithm's cell and the ablated one's."""


@dataclasses.dataclass
class Protocol:
    title: str
    cells: list[Cell]
    ablations: list[Ablation]

    def all_cells(self) -> list[Cell]:
        """With those of the ablations, which need not be printed anywhere."""
        return self.cells + [cell for ablation in self.ablations for pair in ablation.pairs for cell in pair]


def columns_of(paper: str) -> list[str]:
    ablated = [entry["column"] for entry in _config(paper)["ablations"]]
    return list(dict.fromkeys([*(row["column"] for row in _rows(paper)), *ablated]))


def load_protocol(
    paper: str,
    where: dict[str, Any],
    changes: dict[str, str] | None = None,
    columns: Sequence[str] = ("own",),
    readings: bool = True,
) -> Protocol:
    """`columns` holds names, patterns, and the words own, rivals, ablations and all."""
    config, changes = _config(paper), changes or {}
    rules = [*(rule for rule in config["rules"] if readings or "reading" not in rule), {"set": changes}]
    title = " ".join([config["title"], *(f"{key}={value}" for key, value in changes.items())])
    kinds = dict.fromkeys(config["own"], "own") | {entry["column"]: "ablations" for entry in config["ablations"]}

    def chosen(column: str) -> bool:
        return any(word in ("all", kinds.get(column, "rivals")) or fnmatchcase(column, word) for word in columns)

    rows = [(row, _cell(row, row["column"] in config["own"], rules)) for row in _rows(paper)]
    # A paper repeats its own column in each table, and the packaged rows hold it once.
    matching = {cell.instance for _, cell in rows if cell.matches(where)}
    wholes = [(row, cell) for row, cell in rows if cell.own and cell.instance in matching]
    cells = [
        cell
        for _, cell in rows
        if chosen(cell.column) and (cell.instance in matching if cell.column in kinds else cell.matches(where))
    ]
    ablations = [_ablation(entry, wholes, rules) for entry in config["ablations"] if chosen(entry["column"])]
    return Protocol(title, cells, [ablation for ablation in ablations if ablation.pairs])


def _config(paper: str) -> dict[str, Any]:
    return read_yaml(CONF / "experiment" / f"{paper}.yaml")[0]


def _rows(paper: str) -> list[dict[str, str]]:
    with _PUBLISHED.open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["paper"] == paper]


def _cell(row: dict[str, str], own: bool, rules: list[dict[str, Any]]) -> Cell:
    stated = {"problem.n": row["n"], "population": row["population"], "evaluations": row["evaluations"]}
    cell = Cell(
        **{key: row[key] for key in ("table", "column", "problem", "indicator", "remark", "unfit")},  # type: ignore[arg-type]
        m=int(row["m"]),
        value=float(row["value"]) if row["value"] else None,
        sd=float(row["std"] or 0),
        instance=tuple(row[key] for key in ("problem", "m", "n", "indicator")),
        own=own,
        preset=row["column"],
        settings={key: int(value) for key, value in stated.items() if value},
    )
    for rule in rules:
        if cell.matches(rule.get("where", {})):
            fields = {key: value for key, value in rule.items() if key not in ("where", "set", *_EXPLANATIONS)}
            changes = (*cell.changes, *(rule[key] for key in _EXPLANATIONS if rule.get(key)))
            cell = dataclasses.replace(cell, settings=cell.settings | rule.get("set", {}), changes=changes, **fields)
    return cell


def _ablation(
    entry: dict[str, Any], wholes: list[tuple[dict[str, str], Cell]], rules: list[dict[str, Any]]
) -> Ablation:
    rules = [*rules, {key: entry[key] for key in ("set", "seeds") if key in entry}]
    pairs = [
        (_cell(row, True, rules), _cell(row | {"column": entry["column"], "value": ""}, False, rules))
        for row, cell in wholes
        if cell.matches(entry.get("where", {}))
    ]
    return Ablation(entry["column"], entry["claim"], pairs)
