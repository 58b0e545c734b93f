"""`swarmkit report`: compare the configurations of a sweep or experiment."""

import argparse
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from swarmkit.analysis import statistics
from swarmkit.analysis.indicators import LARGER_IS_BETTER
from swarmkit.app.study.report import formats
from swarmkit.app.study.report.grouping import Grid, group
from swarmkit.app.study.report.runs import load_runs, score_against_pooled_fronts
from swarmkit.app.study.report.tables import Comparison
from swarmkit.app.tracking import store
from swarmkit.core.errors import real_number, unknown
from swarmkit.core.files import csv_text, make_folder, write_text

_POOLED = (
    "Problems with no known front are scored against the front pooled from all their runs here, "
    "with each objective scaled to that front's range."
)
_VERDICTS = {statistics.BETTER: "better", statistics.WORSE: "worse", statistics.ALIKE: "alike", None: ""}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sweep", help="a sweep's name, as it printed it (default: the latest sweep)")
    parser.add_argument("--experiment", help="all runs of this MLflow experiment instead, such as swarmkit")
    parser.add_argument("--indicators", default="hv,igd,igd_plus", help="default: hv,igd,igd_plus")
    parser.add_argument("--baseline", help="the column that the others are tested against (default: the first)")
    parser.add_argument("--holm", action="store_true", help="correct each table's p-values by Holm's method")
    parser.add_argument("--alpha", type=float, default=0.05, help="the level of significance (default: 0.05)")
    parser.add_argument("--uri", help="the store (default: MLFLOW_TRACKING_URI, else mlflow.db here)")
    parser.add_argument("--out", type=Path, default=Path("report"), help="default: report")


def run(arguments: argparse.Namespace) -> int:
    indicators, alpha = arguments.indicators.split(","), real_number("--alpha", arguments.alpha, 0, 1)
    for indicator in set(indicators) - LARGER_IS_BETTER.keys():
        raise unknown("indicator", indicator, LARGER_IS_BETTER)
    client = store.open_for_reading(store.store_uri(arguments.uri))
    title, runs = load_runs(client, arguments.experiment, arguments.sweep)
    remarks = [_POOLED] if score_against_pooled_fronts(client, runs) else []
    grid = group(runs)
    if arguments.baseline not in (None, *grid.configurations):
        raise unknown("baseline", arguments.baseline, grid.configurations)
    baseline = grid.configurations.index(arguments.baseline) if arguments.baseline else 0
    comparisons = [Comparison(grid, indicator, baseline, arguments.holm, alpha) for indicator in indicators]
    tables = [comparison.table() for comparison in comparisons]
    tables += [effects for comparison in comparisons if (effects := comparison.effects()).rows]
    title = f"swarmkit report: {title}, {len(runs)} runs"
    print(title, *remarks, "", *map(formats.as_text, tables), sep="\n")
    folder = make_folder(arguments.out)
    write_text(folder / "summary.csv", csv_text(_summary_rows(comparisons)))
    write_text(folder / "runs.csv", csv_text(_run_rows(grid, indicators)))
    write_text(folder / "tables.tex", formats.as_latex(tables))
    write_text(folder / "report.html", formats.as_html(title, remarks, tables, _pictures(comparisons[0])))
    print(f"Written to {folder}: report.html, tables.tex, summary.csv, runs.csv")
    return 0


def _summary_rows(comparisons: list[Comparison]) -> Iterator[list[Any]]:
    yield ["indicator", "problem", "configuration", "runs", "mean", "sd", "p_value", "against_baseline"]
    for c in comparisons:
        for place, sample in sorted(c.samples.items()):
            names = [c.indicator, c.grid.instances[place[0]], c.grid.configurations[place[1]]]
            test = [c.p_values.get(place), _VERDICTS[c.marks.get(place)]]
            yield [*names, len(sample), float(c.means[place]), c.sd(place), *test]


def _run_rows(grid: Grid, indicators: list[str]) -> Iterator[list[Any]]:
    yield ["problem", "configuration", "seed", *indicators, "mlflow_run"]
    for (row, column), runs in sorted(grid.cells.items()):
        for run in runs:
            yield [grid.instances[row], grid.configurations[column], run.seed, *map(run.value, indicators), run.id]


def _pictures(comparison: Comparison) -> dict[str, bytes]:
    from swarmkit.app.study.report.figures import instance_figure

    pictures = {}
    for row, name in enumerate(comparison.grid.instances):
        picture = io.BytesIO()
        instance_figure(comparison, row).savefig(picture, format="png", dpi=110)
        pictures[name] = picture.getvalue()
    return pictures
