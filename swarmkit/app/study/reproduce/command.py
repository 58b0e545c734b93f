"""`swarmkit reproduce`: published beside measured, for each cell of a paper's tables."""

import argparse
import collections
from pathlib import Path
from typing import Any

from swarmkit.app.run.identity import digest
from swarmkit.app.run.job import Job
from swarmkit.app.study.reproduce import page
from swarmkit.app.study.reproduce.measures import front_file, measure
from swarmkit.app.study.reproduce.protocol import PAPERS, Cell, load_protocol
from swarmkit.app.study.store import StoredRun, in_parallel
from swarmkit.core.errors import InputError, unknown, warn, whole_number
from swarmkit.core.files import make_folder, write_text
from swarmkit.core.limits import MAX_WORKERS
from swarmkit.engine.config.compose import compose
from swarmkit.problems.from_config import problem_from_config


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paper", help=f"{', '.join(PAPERS)} or all")
    parser.add_argument("overrides", nargs="*", metavar="key=value", help="changes to the algorithm, for every cell")
    parser.add_argument("--seeds", type=int, default=10, help="runs per cell (default: 10)")
    parser.add_argument("--first-seed", type=int, default=101, help="default: 101")
    parser.add_argument("--problems", help="names or patterns, as in zdt1,'wfg*'")
    parser.add_argument("--objectives", help="numbers of objectives, as in 3,10")
    parser.add_argument("--tables", help="the paper's table numbers, as in II,III")
    parser.add_argument("--ablations", action="store_true", help="also rerun the paper's ablations")
    parser.add_argument("--fronts", type=Path, help="a folder of jMetal's reference fronts (.pf files)")
    parser.add_argument("--jobs", type=int, help="processes (default: all cores)")
    parser.add_argument("--out", type=Path, default=Path("reproduction"), help="default: reproduction")


def run(arguments: argparse.Namespace) -> int:
    if arguments.paper not in (*PAPERS, "all"):
        raise unknown("paper", arguments.paper, (*PAPERS, "all"))
    first = whole_number("--first-seed", arguments.first_seed, 0)
    seeds = range(first, first + whole_number("--seeds", arguments.seeds, 1, 1000))
    jobs = None if arguments.jobs is None else whole_number("--jobs", arguments.jobs, 1, MAX_WORKERS)
    filters = {"problem": arguments.problems, "m": arguments.objectives, "table": arguments.tables}
    where = {key: text.split(",") for key, text in filters.items() if text}
    changes = {key: value for key, _, value in (override.partition("=") for override in arguments.overrides)}
    protocols = {paper: load_protocol(paper, where, changes) for paper in PAPERS if arguments.paper in (paper, "all")}
    protocols = {paper: protocol for paper, protocol in protocols.items() if protocol.cells}
    if not protocols:
        raise InputError(f"No published cell of {arguments.paper} matches {where}.")
    cells = {}
    for paper, protocol in protocols.items():
        protocol.ablations = [a for a in protocol.ablations if a.pairs and arguments.ablations]
        cells[paper] = protocol.cells + [cell for a in protocol.ablations for pair in a.pairs for cell in pair]
        _use_front_files(cells[paper], arguments.fronts)
        Job(compose(protocol.cells[0].overrides())).new_run()
    runs = make_folder(arguments.out / "runs")
    for paper, protocol in protocols.items():
        text = page.markdown(protocol, _measured(cells[paper], seeds, runs, jobs))
        write_text(arguments.out / f"{paper}.md", text)
        print(text)
    print(f"These tables and the runs are in {arguments.out}")
    return 0


def _use_front_files(cells: list[Cell], folder: Path | None) -> None:
    wanting = [cell for cell in cells if cell.indicator == "igd" and cell.igd.get("jmetal")]
    if folder is None and wanting:
        warn("This paper's IGD uses jMetal's fronts. Without --fronts, generated ones stand in and values shift.")
    for cell in wanting if folder is not None else ():
        file = front_file(folder, cell.problem, cell.m)  # type: ignore[arg-type]
        cell.igd = {"file": str(file), "changed": file.stat().st_mtime}


def _measured(cells: list[Cell], seeds: range, folder: Path, jobs: int | None) -> page.Values:
    """Cells that share their runs, such as a problem's IGD and hypervolume, share their tasks."""
    wanted: dict[tuple[tuple[str, ...], int], dict[str, Any]] = collections.defaultdict(dict)
    for cell in cells:
        for seed in seeds[: cell.most_seeds]:
            wanted[cell.overrides(), seed][digest(cell.measure())] = cell.measure()
    values = collections.defaultdict(list)
    tasks = [(overrides, seed, measures, folder) for (overrides, seed), measures in wanted.items()]
    for (overrides, _, measures, _), measured in sorted(in_parallel(_run_once, tasks, jobs), key=lambda d: d[0][1]):
        for key in measures:
            values[overrides, key].append(measured[key])
    return lambda cell: values[cell.overrides(), digest(cell.measure())][: cell.most_seeds]


def _run_once(overrides: tuple[str, ...], seed: int, measures: dict[str, Any], folder: Path) -> dict[str, float]:
    run = StoredRun(folder, compose(overrides) | {"seed": seed})
    if missing := measures.keys() - run.measures.keys():
        problem = problem_from_config(run.config["problem"])
        run.measures |= {key: measure(run.front(), problem, measures[key]) for key in missing}
        run.save()
    return run.measures
