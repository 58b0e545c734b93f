"""`swarmkit reproduce`: published beside measured, for each cell of a paper's tables."""

import argparse
import functools
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from swarmkit.app.run.job import Job
from swarmkit.app.run.launch import add_stale_argument
from swarmkit.app.study.reproduce import page
from swarmkit.app.study.reproduce.measures import front_file
from swarmkit.app.study.reproduce.protocol import PAPERS, Cell, Protocol, columns_of, load_protocol
from swarmkit.app.study.reproduce.samples import Samples, config_of, sampled
from swarmkit.core.errors import InputError, unknown, warn, whole_number
from swarmkit.core.files import write_text
from swarmkit.core.limits import MAX_WORKERS

_KINDS = ("own", "rivals", "ablations", "all")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paper", help=f"one of {', '.join(PAPERS)}, or all")
    add("overrides", nargs="*", metavar="key=value", help="changes to the algorithm, for every cell")
    add(
        "--columns",
        default="own",
        help=f"the columns to run: {', '.join(_KINDS)}, or their names in the paper, as in own,smpso (default: own)",
    )
    add("--ablations", action="store_true", help="add the paper's ablations to the columns")
    add("--seeds", type=int, help="runs per cell (default: 10, and fewer for the longest runs)")
    add("--first-seed", type=int, default=101, help="the seed of each cell's first run (default: 101)")
    add("--problems", help="only these problems, by name or pattern, as in zdt1,'wfg*'")
    add("--objectives", help="only these numbers of objectives, as in 3,10")
    add("--tables", help="only these tables of the paper, as in II,III")
    add("--presets", action="store_true", help="run the presets as they are, without changes that fit the tables")
    add("--stored", action="store_true", help="report the runs that are stored, and start none")
    add_stale_argument(parser)
    add("--fronts", type=Path, help="a folder of jMetal's reference fronts (.pf files)")
    add("--jobs", type=int, help="the number of processes (default: all cores)")
    add("--out", type=Path, default=Path("reproduction"), help="the folder to write to (default: reproduction)")


def run(arguments: argparse.Namespace) -> int:
    first = whole_number("--first-seed", arguments.first_seed, 0)
    seeds = None if arguments.seeds is None else whole_number("--seeds", arguments.seeds, 1, 1000)
    jobs = None if arguments.jobs is None else whole_number("--jobs", arguments.jobs, 1, MAX_WORKERS)
    protocols = _protocols(arguments)
    cells = [cell for protocol in protocols.values() for cell in protocol.all_cells()]
    _use_front_files(cells, arguments.fronts)
    samples, remark = sampled(cells, first, seeds, arguments.out / "runs", jobs, arguments.stale, arguments.stored)
    if lacking := sum(not samples(cell) for cell in cells):
        if lacking == len(cells):
            raise InputError(f"{arguments.out} holds no run of these cells by today's code from seed {first} on.")
        warn(f"{lacking} cells have no stored run, and are left out.")
    for paper, protocol in protocols.items():
        _keep_measured(protocol, samples)
        text = (f"**{remark}**\n\n" if remark else "") + page.markdown(protocol, samples)
        write_text(arguments.out / f"{paper}.md", text)
        print(text)
    write_text(arguments.out / "cells.csv", page.cells_as_csv(protocols, samples))
    print(f"These tables, every cell in cells.csv, and the runs are in {arguments.out}")
    return 0


def _protocols(arguments: argparse.Namespace) -> dict[str, Protocol]:
    if arguments.paper not in (*PAPERS, "all"):
        raise unknown("paper", arguments.paper, (*PAPERS, "all"))
    papers = [paper for paper in PAPERS if arguments.paper in (paper, "all")]
    columns = [word.strip().lower() for word in arguments.columns.split(",")] + ["ablations"] * arguments.ablations
    known = list(dict.fromkeys([*_KINDS, *(column for paper in papers for column in columns_of(paper))]))
    for word in columns:
        if not any(fnmatchcase(column, word) for column in known):
            raise unknown("column", word, known)
    filters = {"problem": arguments.problems, "m": arguments.objectives, "table": arguments.tables}
    where = {key: text.replace(" ", "").split(",") for key, text in filters.items() if text}
    changes = {key: value for key, _, value in (override.partition("=") for override in arguments.overrides)}
    protocols = {paper: _checked_protocol(paper, where, changes, columns, not arguments.presets) for paper in papers}
    protocols = {paper: protocol for paper, protocol in protocols.items() if protocol.all_cells()}
    if not protocols:
        raise InputError(f"No published cell of {arguments.paper} matches {where | {'column': columns}}.")
    for pattern in where.get("problem", ()):
        if not any(fnmatchcase(cell.problem, pattern) for each in protocols.values() for cell in each.all_cells()):
            warn(f"'{pattern}' in --problems matches none of the chosen cells.")
    return protocols


def _checked_protocol(
    paper: str, where: dict[str, Any], changes: dict[str, str], columns: list[str], readings: bool
) -> Protocol:
    """Overrides may be meant for the preset's components, which a reading has replaced."""
    protocol = load_protocol(paper, where, changes, columns, readings)
    try:
        for cell in {(cell.column, cell.preset): cell for cell in protocol.all_cells()}.values():
            Job(config_of(cell)).new_run()
    except InputError as error:
        if not (readings and changes):
            raise
        protocol = _checked_protocol(paper, where, changes, columns, False)
        warn(f"The overrides do not suit the reading of {paper}, so its presets run, as with --presets. {error}")
    return protocol


def _use_front_files(cells: list[Cell], folder: Path | None) -> None:
    wanting = [cell for cell in cells if cell.indicator == "igd" and cell.igd.get("jmetal")]
    if folder is None and wanting:
        warn("This paper's IGD uses jMetal's fronts. Without --fronts, generated ones stand in and values shift.")
    file_of = functools.cache(front_file)
    for cell in wanting if folder is not None else ():
        file = file_of(folder, cell.problem, cell.m)
        cell.igd = {"file": str(file), "changed": file.stat().st_mtime}


def _keep_measured(protocol: Protocol, samples: Samples) -> None:
    protocol.cells = [cell for cell in protocol.cells if samples(cell)]
    for ablation in protocol.ablations:
        ablation.pairs = [pair for pair in ablation.pairs if all(map(samples, pair))]
