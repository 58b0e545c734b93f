"""A paper's published cells, and how conf/experiment says each is to be run and measured.

A cell starts with the settings that the paper states. Then each rule whose `where` matches it applies, in order.
"""

import csv
import dataclasses
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from swarmkit.engine.config.source import CONF
from swarmkit.engine.config.user_files import read_yaml

PAPERS = ("nmpso", "cmpso", "agmopso", "mocsop", "hmopso-ara")
_PUBLISHED = Path(__file__).with_name("published.csv")
_TOLERANCE = {"hv": 0.01, "igd": 0.10}


@dataclasses.dataclass
class Cell:
    table: str
    algorithm: str
    problem: str
    m: int
    indicator: str
    value: float | None
    sd: float
    remark: str
    settings: dict[str, Any]
    hv: dict[str, Any] = dataclasses.field(default_factory=dict)
    igd: dict[str, Any] = dataclasses.field(default_factory=dict)
    most_seeds: int | None = None
    apart: str = ""
    """Why the protocol cannot be recovered, if so."""
    if_missed: str = ""

    def matches(self, where: dict[str, Any]) -> bool:
        return all(
            any(
                fnmatchcase(str(getattr(self, key)), str(p)) for p in (wanted if isinstance(wanted, list) else [wanted])
            )
            for key, wanted in where.items()
        )

    def overrides(self) -> tuple[str, ...]:
        chosen = {"algorithm": self.algorithm, "problem": self.problem, "problem.m": self.m, **self.settings}
        return tuple(f"{key}={value}" for key, value in chosen.items())

    def measure(self) -> dict[str, Any]:
        return {"indicator": self.indicator, **getattr(self, self.indicator)}

    def holds(self, mean: float) -> bool:
        """Better than published, or worse by at most one published sd or the tolerance, whichever is larger."""
        assert self.value is not None
        shortfall = self.value - mean if self.indicator == "hv" else mean - self.value
        return shortfall <= max(self.sd, _TOLERANCE[self.indicator] * abs(self.value))


@dataclasses.dataclass
class Ablation:
    algorithm: str
    claim: str
    pairs: list[tuple[Cell, Cell]]
    """The whole algorithm's cell and the ablated one's."""


@dataclasses.dataclass
class Protocol:
    title: str
    cells: list[Cell]
    ablations: list[Ablation]


def load_protocol(paper: str, where: dict[str, Any], changes: dict[str, str] | None = None) -> Protocol:
    config, _ = read_yaml(CONF / "experiment" / f"{paper}.yaml")
    rules = [*config["rules"], {"set": changes or {}}]
    title = " ".join([config["title"], *(f"{key}={value}" for key, value in (changes or {}).items())])
    with _PUBLISHED.open(encoding="utf-8") as file:
        cells = [_cell(row, rules) for row in csv.DictReader(file) if row["paper"] == paper]
    cells = [cell for cell in cells if cell.matches(where)]
    return Protocol(title, cells, [_ablation(entry, cells) for entry in config["ablations"]])


def _cell(row: dict[str, str], rules: list[dict[str, Any]]) -> Cell:
    stated = {"problem.n": row["n"], "population": row["population"], "evaluations": row["evaluations"]}
    cell = Cell(
        **{key: row[key] for key in ("table", "algorithm", "problem", "indicator", "remark")},  # type: ignore[arg-type]
        m=int(row["m"]),
        value=float(row["value"]) if row["value"] else None,
        sd=float(row["std"] or 0),
        settings={key: int(value) for key, value in stated.items() if value},
    )
    for rule in rules:
        if cell.matches(rule.get("where", {})):
            changes = {key: value for key, value in rule.items() if key not in ("where", "set")}
            cell = dataclasses.replace(cell, settings=cell.settings | rule.get("set", {}), **changes)
    return cell


def _ablation(entry: dict[str, Any], cells: list[Cell]) -> Ablation:
    pairs = []
    for cell in cells:
        if cell.matches(entry.get("where", {})):
            whole = dataclasses.replace(cell, settings=cell.settings | entry.get("set", {}))
            whole.most_seeds = entry.get("most_seeds", cell.most_seeds)
            settings = whole.settings | entry.get("set_ablated", {})
            pairs.append((whole, dataclasses.replace(whole, algorithm=entry["algorithm"], settings=settings)))
    return Ablation(entry["algorithm"], entry["claim"], pairs)
