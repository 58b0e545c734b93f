"""`swarmkit report`: compare the configurations of one or more sweeps."""

import argparse
import tempfile
import textwrap
from pathlib import Path

from swarmkit.analysis.indicators import OF_ONE_OBJECTIVE
from swarmkit.app.study import manifest
from swarmkit.app.study.report import files, formats, local, user_indicators
from swarmkit.app.study.report.best import Best, conclusions_of
from swarmkit.app.study.report.foreign import foreign_runs
from swarmkit.app.study.report.grouping import Grid, group
from swarmkit.app.study.report.logged import LoggedRuns
from swarmkit.app.study.report.runs import LARGER_IS_BETTER, Run, applicable_indicators, prepared, score
from swarmkit.app.study.report.tables import (
    Comparison,
    Method,
    Table,
    configurations_table,
    coverage_table,
    logged_table,
)
from swarmkit.core.errors import InputError, real_number, unknown
from swarmkit.core.files import make_folder
from swarmkit.core.text import without_controls
from swarmkit.engine.config.user_files import load_plugins

_INDICATORS = (*LARGER_IS_BETTER, "coverage")
_USUAL = ("hv", "igd", "igd_plus")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "folders",
        nargs="*",
        help="the folders of sweeps or runs (default: the latest sweep started from this folder); "
        "plugins=[...] among them measures your own indicators on the stored fronts",
    )
    add("--sweep", action="append", default=[], help="the names that sweeps printed, separated by commas")
    add("--experiment", help="report all runs of this MLflow experiment, such as swarmkit")
    add("--fronts", action="append", default=[], metavar="NAME=FOLDER", help="add another tool's fronts as a column")
    add(
        "--indicators",
        help=f"`all`, or any of {', '.join(_INDICATORS)} and your own, separated by commas (default: "
        f"{', '.join(_USUAL)} and your own; for one objective, {', '.join(OF_ONE_OBJECTIVE)} and your own)",
    )
    add("--statistic", choices=("mean", "median"), default="mean", help="show mean (sd), the default, or median (IQR)")
    add("--baseline", help="the column that the others are tested against (default: the first)")
    add("--label", action="append", default=[], metavar="OLD:NEW", help="rename a column or a problem")
    add_test_arguments(parser)
    add("--stale", choices=("keep",), help="put runs into one cell even if different versions of the code made them")
    add("--uri", help="read the runs from this MLflow store")
    add("--out", type=Path, default=Path("report"), help="the folder to write to (default: report)")


def add_test_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--holm", action="store_true", help="correct each table's p-values by Holm's method")
    parser.add_argument("--alpha", type=float, default=0.05, help="the level of significance (default: 0.05)")


def checked_alpha(arguments: argparse.Namespace) -> float:
    return real_number("--alpha", arguments.alpha, 1e-12, 0.999)


def run(arguments: argparse.Namespace) -> int:
    checked_alpha(arguments)
    plugins = [word for word in arguments.folders if word.startswith("plugins=")]
    arguments.folders = [Path(word) for word in arguments.folders if word not in plugins]
    for word in plugins:
        names = word.removeprefix("plugins=").strip("[]").split(",")
        load_plugins([name.strip(" '\"") for name in names if name.strip()], ())
    with tempfile.TemporaryDirectory() as scratch:
        _report(arguments, *_chosen_runs(arguments, Path(scratch)))
    return 0


def _indicator_names(request: str | None, runs: list[Run]) -> list[str]:
    of_user = user_indicators.names_in(runs)
    known = dict.fromkeys([*_INDICATORS, *of_user])
    if request is None or request == "all":
        names = [*applicable_indicators(_USUAL if request is None else _INDICATORS, runs), *of_user]
    else:
        names = request.split(",")
    for name in set(names) - set(known):
        hint = "For an indicator of your own that these runs lack, add plugins=[FILE] with the file that registers it."
        raise InputError(f"{unknown('indicator', name, known)}\n{hint}")
    return list(dict.fromkeys(names + ["feasible_rate"] * (not all(run.feasible for run in runs))))


def _chosen_runs(arguments: argparse.Namespace, scratch: Path) -> tuple[str, list[Run]]:
    """A title, and the runs. Folders are read where they can be, since that needs no store."""
    sweeps = [name for names in arguments.sweep for name in names.split(",")]
    from_store = arguments.uri or arguments.experiment
    if not (sweeps or arguments.folders or from_store) and (file := manifest.latest()):
        sweeps = [file.stem.removeprefix("sweep-")]
    lists = {name: None if from_store else manifest.named(name) for name in sweeps}
    paths = [*arguments.folders, *filter(None, lists.values())]
    runs = list(local.runs_of([entry for path in paths for entry in local.entries_in(path)]))
    titles = [*map(str, arguments.folders), *(f"sweep {name}" for name in sweeps)]
    if None in lists.values() or not paths or (arguments.experiment and not sweeps):
        logged = LoggedRuns(arguments.uri, arguments.experiment, scratch)
        runs += [run for name, file in lists.items() if file is None for run in logged.sweep(name)]
        if not sweeps:
            title, more = (
                (f"experiment {arguments.experiment}", logged.everything()) if arguments.experiment else logged.latest()
            )
            titles, runs = [*titles, title], runs + more
    return ", ".join(titles), runs


def _report(arguments: argparse.Namespace, title: str, runs: list[Run]) -> None:
    ours, remarks = prepared(runs, arguments.stale == "keep")
    runs = list(ours)
    for request in arguments.fronts:
        foreign, how_read = foreign_runs(request, ours)
        runs, remarks = runs + foreign, remarks + how_read
    names = _indicator_names(arguments.indicators, runs)
    remarks += user_indicators.harmonize(runs, names) + score(runs, names)
    grid = group(runs)
    for request in arguments.label:
        grid.rename(request)
    if arguments.baseline not in (None, *grid.aliases):
        raise unknown("baseline", arguments.baseline, grid.labels)
    baseline = grid.aliases.get(arguments.baseline, 0)
    method = Method(baseline, arguments.holm, arguments.alpha, arguments.statistic == "median")
    bests = [Best(Comparison(grid, name, method)) for name in names if name != "coverage"]
    if lacking := [best.comparison.indicator for best in bests if not best.comparison.samples]:
        remarks.append(f"The tables of {', '.join(lacking)} are empty, since these runs lack such values.")
    tables = _tables(grid, bests, [coverage_table(grid, method)] if "coverage" in names else [])
    title, folder = f"swarmkit report: {title}, {len(runs)} runs", make_folder(arguments.out)
    conclusions = [
        textwrap.fill(text, 110, subsequent_indent="  ", break_on_hyphens=False) for text in conclusions_of(bests)
    ]
    print(without_controls("\n".join([title, *remarks, "", *map(formats.as_text, tables), *conclusions])), flush=True)
    files.write(folder, title, remarks, tables, bests, Comparison(grid, "seconds", method))
    print(f"Written to {folder}: report.html, tables.tex, summary.csv, runs.csv, tables/ and figures/")


def _tables(grid: Grid, bests: list[Best], coverage: list[Table]) -> list[Table]:
    comparisons = [best.comparison for best in bests]
    tables = [
        configurations_table(grid),
        *(table.with_sizes(grid) for table in [*(comparison.table() for comparison in comparisons), *coverage]),
        *(best.table() for best in bests if best.has_rivals),
        *(comparison.effects() for comparison in comparisons),
        *(comparison.post_hoc() for comparison in comparisons),
        logged_table(grid),
    ]
    return [table for table in tables if table and table.rows]
