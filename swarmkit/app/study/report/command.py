"""`swarmkit report`: compare the configurations of one or more sweeps."""

import argparse
import tempfile
from pathlib import Path

from swarmkit.app.study import manifest
from swarmkit.app.study.report import files, formats, local
from swarmkit.app.study.report.foreign import foreign_runs
from swarmkit.app.study.report.grouping import group
from swarmkit.app.study.report.logged import Logged
from swarmkit.app.study.report.runs import LARGER_IS_BETTER, Run, prepared, score
from swarmkit.app.study.report.tables import Comparison, Method, coverage_table
from swarmkit.core.errors import InputError, real_number, unknown
from swarmkit.core.files import make_folder
from swarmkit.core.text import without_controls

_INDICATORS = (*LARGER_IS_BETTER, "coverage")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="*", type=Path, help="of sweeps or runs (default: the latest sweep started from this folder)")
    add("--sweep", action="append", default=[], help="sweeps by name, as they printed it, with commas between them")
    add("--experiment", help="all runs of this MLflow experiment, such as swarmkit")
    add("--fronts", action="append", default=[], metavar="NAME=FOLDER", help="a column of another tool's fronts")
    add(
        "--indicators",
        default="hv,igd,igd_plus",
        help=f"of {', '.join(_INDICATORS)}; or all (default: hv,igd,igd_plus)",
    )
    add("--statistic", choices=("mean", "median"), default="mean", help="mean (sd), the default, or median (IQR)")
    add("--baseline", help="the column that the others are tested against (default: the first)")
    add("--label", action="append", default=[], metavar="OLD:NEW", help="another name for a column or a problem")
    add("--holm", action="store_true", help="correct each table's p-values by Holm's method")
    add("--alpha", type=float, default=0.05, help="the level of significance (default: 0.05)")
    add("--stale", choices=("keep",), help="pool runs whatever code made them")
    add("--uri", help="read from this MLflow store")
    add("--out", type=Path, default=Path("report"), help="default: report")


def run(arguments: argparse.Namespace) -> int:
    names = list(_INDICATORS if arguments.indicators == "all" else dict.fromkeys(arguments.indicators.split(",")))
    for indicator in set(names) - set(_INDICATORS):
        raise unknown("indicator", indicator, _INDICATORS)
    real_number("--alpha", arguments.alpha, 1e-12, 0.999)
    with tempfile.TemporaryDirectory() as scratch:
        title, runs = _chosen(arguments, Path(scratch))
        _report(arguments, title, runs, names)
    return 0


def _chosen(arguments: argparse.Namespace, scratch: Path) -> tuple[str, list[Run]]:
    """Folders are read where they can be, since that needs no store."""
    sweeps, from_store = (
        [name for names in arguments.sweep for name in names.split(",")],
        arguments.uri or arguments.experiment,
    )
    if not (sweeps or arguments.folders or from_store) and (file := manifest.latest()):
        sweeps = [file.stem.removeprefix("sweep-")]
    lists = {name: None if from_store else manifest.named(name) for name in sweeps}
    paths = [*arguments.folders, *filter(None, lists.values())]
    runs = list(local.runs_of([entry for path in paths for entry in local.entries_in(path)]))
    titles = [*map(str, arguments.folders), *(f"sweep {name}" for name in sweeps)]
    if None in lists.values() or not paths or (arguments.experiment and not sweeps):
        logged = Logged(arguments.uri, arguments.experiment, scratch)
        runs += [run for name, file in lists.items() if file is None for run in logged.sweep(name)]
        if not sweeps:
            title, more = (
                (f"experiment {arguments.experiment}", logged.everything()) if arguments.experiment else logged.latest()
            )
            titles, runs = [*titles, title], runs + more
    if not runs:
        raise InputError("None of these runs has finished.")
    return ", ".join(titles), runs


def _report(arguments: argparse.Namespace, title: str, runs: list[Run], names: list[str]) -> None:
    runs, remarks = prepared(runs, arguments.stale == "keep")
    if foreign := [run for request in arguments.fronts for run in foreign_runs(request, runs)]:
        remarks.append(f"{len(foreign):,} fronts come from files. Their budgets and settings are taken on trust.")
    runs += foreign
    if not all(run.feasible for run in runs) and "feasible_rate" not in names:
        names = [*names, "feasible_rate"]
    remarks += score(runs, names)
    grid = group(runs)
    columns = list(grid.configurations)
    for request in arguments.label:
        grid.rename(request)
    if arguments.baseline not in (None, *columns, *grid.configurations):
        raise unknown("baseline", arguments.baseline, grid.configurations)
    baseline = [*columns, *grid.configurations].index(arguments.baseline or columns[0]) % len(columns)
    method = Method(baseline, arguments.holm, arguments.alpha, arguments.statistic == "median")
    comparisons = [Comparison(grid, name, method) for name in names if name != "coverage"]
    tables = [comparison.table() for comparison in comparisons]
    tables += [coverage_table(grid, method)] if "coverage" in names else []
    tables = [table.with_sizes(grid) for table in tables]
    tables += [effects for comparison in comparisons if (effects := comparison.effects()).rows]
    tables += [table for comparison in comparisons if (table := comparison.post_hoc())]
    title, folder = f"swarmkit report: {title}, {len(runs)} runs", make_folder(arguments.out)
    print(without_controls("\n".join([title, *remarks, "", *map(formats.as_text, tables)])), flush=True)
    files.write(folder, title, remarks, tables, comparisons, Comparison(grid, "seconds", method))
    print(f"Written to {folder}: report.html, tables.tex, summary.csv, runs.csv, tables/ and figures/")
