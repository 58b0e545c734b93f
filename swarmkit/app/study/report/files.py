"""Writing a report's folder."""

import contextlib
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from swarmkit.analysis import statistics
from swarmkit.app.study.report import formats, latex
from swarmkit.app.study.report.best import Best, conclusions_of
from swarmkit.app.study.report.grouping import Grid
from swarmkit.app.study.report.tables import Comparison, Table, quartiles
from swarmkit.core.files import csv_text, make_folder, replacing, write_text

_VERDICTS = {statistics.BETTER: "better", statistics.WORSE: "worse", statistics.ALIKE: "alike", None: ""}
_VERDICTS[statistics.TOO_FEW] = "too few runs"
_WRITTEN = ".written"


def write(
    folder: Path, title: str, remarks: list[str], tables: list[Table], bests: list[Best], times: Comparison
) -> None:
    from swarmkit.app.study.report.figures import pictures, style

    floats, taken = {}, set[str]()
    for table in tables:
        name = _file_name(table.name, taken)
        floats[f"tables/{name}.tex"] = latex.floats(replace(table, name=name))
    comparisons, conclusions = [best.comparison for best in bests], conclusions_of(bests)
    indicators = [comparison.indicator for comparison in comparisons]
    paragraphs = [latex.escaped(text) + "\n\n" for text in [" ".join(remarks), *conclusions] if text]
    files = {name: text.encode() for name, text in floats.items()} | {
        "tables.tex": latex.document([*paragraphs, *floats.values()]).encode(),
        "summary.csv": csv_text(_summary_rows(bests)).encode(),
        "runs.csv": csv_text(_run_rows(times.grid, indicators)).encode(),
    }
    shown, taken = {}, set()
    with style.printed():
        for subject, caption, figure in pictures(comparisons or [times], times):
            name = _file_name(subject, taken)
            style.settle_layout(figure)
            files[f"figures/{name}.pdf"] = _saved(figure, "pdf", metadata={"CreationDate": None})
            wide = figure.get_figwidth() > style.COLUMN
            files[f"figures/{name}.tex"] = latex.figure(f"{name}.pdf", name, caption, wide).encode()
            shown[caption] = _saved(figure, "png", dpi="figure", pil_kwargs={"compress_level": 3})
    files["report.html"] = formats.as_html(title, remarks, conclusions, tables, shown).encode()
    _replace(folder, files)


def _file_name(subject: str, taken: set[str]) -> str:
    """One that suits any file system and a LaTeX label. It is added to those that are taken."""
    name = re.sub(r"[^a-z0-9]+", "-", subject.lower().replace("=", "")).strip("-")[:80]
    while name in taken:
        name += "-2"
    taken.add(name)
    return name


def _replace(folder: Path, files: dict[str, bytes]) -> None:
    """An earlier report's other tables and figures go, or a paper would go on showing them."""
    with contextlib.suppress(OSError):
        earlier = set((folder / _WRITTEN).read_text().split()) - files.keys()
        for file in folder.glob("*/*"):
            if file.relative_to(folder).as_posix() in earlier:
                file.unlink()
    for name, content in files.items():
        with replacing(make_folder((folder / name).parent) / Path(name).name) as target:
            target.write(content)
    write_text(folder / _WRITTEN, "\n".join(files))


def _saved(figure: Any, kind: str, **options: Any) -> bytes:
    figure.savefig(content := io.BytesIO(), format=kind, **options)
    return content.getvalue()


def _summary_rows(bests: list[Best]) -> Iterator[list[Any]]:
    yield [
        *("indicator", "problem", "configuration", "runs", "mean", "sd", "p_value", "against_baseline"),
        *("median", "iqr", "feasible_runs", "label", "p_value_against_best", "against_best"),
    ]
    for best in bests:
        c = best.comparison
        for place, sample in sorted(c.samples.items()):
            names = [c.indicator, c.grid.instances[place[0]], c.grid.configurations[place[1]]]
            test = [c.p_values.get(place), _VERDICTS[c.marks.get(place)]]
            robust = [quartiles(sample)[1], c.iqr(place), c.feasible(place)]
            against_best = [best.p_values.get(place), _VERDICTS[best.marks.get(place)] or "best"]
            moments = [len(sample), sum(sample) / len(sample), c.sd(place)]
            yield [*names, *moments, *test, *robust, c.grid.labels[place[1]], *against_best]


def _run_rows(grid: Grid, indicators: list[str]) -> Iterator[list[Any]]:
    yield ["problem", "configuration", "seed", *indicators, "mlflow_run", "feasible"]
    for (row, column), runs in sorted(grid.cells.items()):
        for run in runs:
            names = grid.instances[row], grid.configurations[column]
            yield [*names, run.seed, *map(run.value, indicators), run.id, run.feasible]
