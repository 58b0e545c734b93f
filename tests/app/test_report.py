"""A report's tables and figures, and which runs it takes."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import swarmkit
from swarmkit.app.study.report import latex, logged
from swarmkit.app.study.report.figures import fronts, progress, summaries
from swarmkit.app.study.report.grouping import group
from swarmkit.app.study.report.runs import Run
from swarmkit.app.study.report.tables import Comparison, Method, Table, coverage_table
from tests.support import csv_rows, in_process, write

SWEEP = ["-m", "evaluations=200", "population=10", "plots=false"]
needs_latex = pytest.mark.skipif(
    not shutil.which("pdflatex")
    or subprocess.run(["kpsewhich", "IEEEtran.cls", "llncs.cls"], capture_output=True).returncode > 0,
    reason="needs pdflatex with IEEEtran and llncs",
)


def _run(value=0.5, problem="p", **configuration):
    return Run("", 0, {"problem": problem}, configuration, {"hv": value})


def test_no_two_configurations_are_pooled():
    grid = group(
        [
            _run(algorithm="a", leader="x", swarmkit="1"),
            _run(algorithm="a", leader="x", swarmkit="2"),
            _run(algorithm="b", leader="y", swarmkit="1"),
            _run(algorithm="b", leader="y", swarmkit="1"),
        ]
    )
    assert grid.configurations == ["a swarmkit=1", "a swarmkit=2", "b swarmkit=1"]
    assert [len(runs) for runs in grid.cells.values()] == [1, 1, 2]


def test_a_tiny_hypervolume_keeps_its_digits():
    grid = group([_run(1.6683e-9, algorithm="a"), _run(0.5, algorithm="b")])
    assert Comparison(grid, "hv", Method()).table().rows[0][1:] == ["1.6683e-09", "0.50000 ?"]


def test_effects_compare_like_with_like():
    values = {("a", "x"): 0.1, ("b", "x"): 0.2, ("a", "y"): 0.8, ("b", "y"): 0.7}
    grid = group([_run(value, leader=leader, fitness=fitness) for (leader, fitness), value in values.items()])
    assert Comparison(grid, "hv", Method()).effects().rows == [
        ["leader", "a", "1.50", "1 of 2"],
        ["leader", "b", "1.50", "1 of 2"],
        ["fitness", "x", "2.00", "0 of 2"],
        ["fitness", "y", "1.00", "2 of 2"],
    ]


def _compared(indicator, method=Method(), **samples):  # noqa: B008
    """None stands for a run that found nothing feasible."""
    runs = [
        Run(
            "",
            seed,
            {"problem": "p"},
            {"algorithm": name},
            {} if value is None else {indicator: value},
            value is not None,
        )
        for name, sample in samples.items()
        for seed, value in enumerate(sample)
    ]
    return Comparison(group(runs), indicator, method)


@pytest.mark.parametrize(("indicator", "best"), [("hv", 3), ("igd", 2), ("gd", 2), ("spread", 2), ("seconds", 2)])
def test_the_best_cell_is_bold(indicator, best):
    table = _compared(indicator, a=[2, 2], b=[1, 1], c=[3, 3]).table()
    assert table.best == {(0, best)}
    assert re.findall(r"textbf\{(\d)", latex.floats(table)) == [table.rows[0][best][0]]


def test_median_and_iqr_by_hand():
    table = _compared("hv", Method(median=True), a=[1, 2, 3, 4, 100], b=[4] * 5).table()
    assert table.rows[0][1].startswith("3.0000 (2.0e+00)") and table.best == {(0, 2)} and "Median (IQR)" in table.note


def test_one_lucky_feasible_run_does_not_look_best():
    comparison = _compared("igd", steady=[0.5, 0.6, 0.7, 0.8], lucky=[0.1, None, None, None], never=[None] * 4)
    table = comparison.table()
    assert table.rows[0][2:] == ["inf [1/4] ≈", "inf [0/4] -"] and table.best == {(0, 1)}
    assert table.rows[-1] == ["Friedman rank", "1.00", "2.00", "3.00"]
    assert _compared("hv", a=[1, 1], b=[0.8, None]).table().rows[0][2].startswith("0.40000 (5.7e-01) [1/2]")
    assert _compared("feasible_rate", a=[1, None, 1, 1]).table().rows[0][1] == "0.75"
    axes = progress.boxes(comparison, 0).axes[0]
    steady, lucky, _ = (
        line.get_xdata()[0]
        for line in axes.lines
        if line.get_color() == "black"
        and line.get_linewidth() == 1
        and len(line.get_ydata()) == 2
        and np.ptp(line.get_ydata()) == pytest.approx(0.6)
    )
    assert steady == pytest.approx(0.65) and lucky > 0.8
    assert [label.get_text() for label in axes.child_axes[0].get_yticklabels()] == ["4 of 4", "1 of 4", "0 of 4"]


def test_too_few_seeds_are_not_called_alike():
    table = _compared("hv", a=[1, 1, 1], b=[7, 7, 7]).table()
    assert table.rows[0][2].endswith("?") and "at least 4 seeds" in table.note
    assert _compared("hv", a=[1, 2, 3, 4], b=[5, 6, 7, 8]).marks == {(0, 1): "+"}
    holm = _compared("hv", Method(holm=True), a=[1, 2, 3, 4], b=[5, 6, 7, 8], c=[5, 6, 7, 9])
    assert set(holm.marks.values()) == {"?"} and "at least 5 seeds" in holm.table().note


def test_coverage_by_hand():
    F = {"a": [[0, 3], [1, 2], [3, 0], [2, 1]], "b": [[0, 2], [4, 0]]}
    grid = group(
        [Run("", 1, {"problem": "p"}, {"algorithm": name}, {}, F=np.array(own, float)) for name, own in F.items()]
    )
    assert coverage_table(grid, Method()).rows[0] == ["p", "0.500 / 0.500 ?"]
    grid.runs(0, 1)[0].F[1] = 2.5, 0
    assert coverage_table(grid, Method()).rows[0] == ["p", "0.750 / 0.000 ?"]


def test_the_median_run_and_the_bars_of_a_rank_diagram():
    for indicator, expected in (("hv", 2), ("igd", 3)):
        comparison = _compared(indicator, a=[4, 1, 3, 2])
        assert fronts.median_run(comparison, comparison.grid.runs(0, 0)).values[indicator] == expected
    assert summaries.alike_spans(np.array([1, 1.5, 2, 2.9, 5]), 1) == [(0, 2), (2, 3)]


@needs_latex
@pytest.mark.parametrize("kind", ["IEEEtran", "llncs"])
def test_large_tables_with_odd_names_fit_the_page(kind):
    name, cell = r"[a]_1 \input{gone} 100% & $#^~<é温 " + "long" * 12, "1.2345e-01 (1.2e-03) [12/30] ≈"
    rows = [[name if row == 3 else "wfg4", *[cell] * 11] for row in range(60)]
    text = latex.floats(Table(name, ["problem", *[name] * 11], rows, name, {(0, 1)}))
    assert r"\input" not in text and text.count("1.2345e-1 ") == 660
    head = rf"\documentclass{{{kind}}}\usepackage{{booktabs,graphicx}}\begin{{document}}"
    write("paper.tex", rf"{head}Text.{text}\end{{document}}")
    log = subprocess.run(["pdflatex", "-halt-on-error", "paper"], check=True, capture_output=True).stdout
    assert not re.search(rb"Overfull|too large|multiply", log)


@pytest.mark.usefixtures("no_figures")
def test_several_sweeps_and_another_tool_s_fronts_in_one_table():
    first = in_process(*SWEEP, "tracking=none", "algorithm=nmpso", "problem=dtlz2", "problem.m=2,3").split()[1][:-1]
    in_process(*SWEEP, "tracking=none", "algorithm=nsga2", "problem=dtlz2", "problem.m=2,3", "out=second")
    (run,) = Path("second").glob("*m3*")
    F = swarmkit.load(run).F
    write("rvea/RVEA_DTLZ2_M3_D12_1.txt", "".join(" ".join(map(str, row)) + " \r\n" for row in [*F, F[0] + 1]))
    write("rvea/dtlz2/m2/1.csv", "f2;f1;CV\n0,5;0,5;0\n0;0;2\n", "utf-16"), write("rvea/dtlz2/m2/2.csv", "f1,f2\n")
    write("rvea/c1-dtlz1.csv", "1,2\n")
    words = [
        "report",
        "second",
        "--sweep",
        first,
        "--fronts",
        "R=rvea",
        "--indicators",
        "all",
        "--label",
        "nsga2:NSGA-II",
    ]
    output = in_process(*words)
    rows = {(row["problem"], row["configuration"], row["seed"]): row for row in csv_rows("report/runs.csv")}
    assert "such as c1-dtlz1.csv" in output and "[1/2]" in output and len(rows) == 7
    assert "Holm-corrected over this table" not in " ".join(output.split())
    for name in ("hv", "igd", "gd", "spread", "igd_normalized"):
        assert float(rows["dtlz2 m=3", "R", "1"][name]) == pytest.approx(float(rows["dtlz2 m=3", "NSGA-II", "1"][name]))
    assert float(rows["dtlz2 m=2", "R", "1"]["hv"]) == pytest.approx((0.6 / 1.1) ** 2)
    write("rvea/dtlz2.csv", "1,2\n")
    with pytest.raises(swarmkit.InputError, match=r"dtlz2\.csv fits several rows"):
        in_process(*words)
    write("report/tables/mine.tex", "")
    in_process("report", "--indicators", "gd")
    assert {file.name for file in Path("report/tables").iterdir()} == {"gd.tex", "mine.tex"}


@pytest.mark.usefixtures("no_figures")
@pytest.mark.usefixtures("empty_store")
def test_a_colleague_s_sweep_is_never_picked_up_and_large_stores_are_paged(monkeypatch, tmp_path):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri := f"sqlite:///{tmp_path}/shared.db")
    for person, words in (
        ("me", ["algorithm=nmpso", "seed=1,2,3"]),
        ("you", ["algorithm=nmpso", "seed=4"]),
        ("you", ["algorithm=cmpso"]),
    ):
        (tmp_path / person).mkdir(exist_ok=True), os.chdir(tmp_path / person)
        output = in_process(*SWEEP, *words)
    with pytest.raises(swarmkit.InputError, match="No run in this store was started by you"):
        (tmp_path / "new").mkdir(), os.chdir(tmp_path / "new"), in_process("report")
    os.chdir(tmp_path / "me")
    pages = logged.pages
    monkeypatch.setattr(logged, "pages", lambda *arguments, **options: pages(*arguments, max_results=2, **options))
    for words, seeds in (([], "123"), (["--uri", uri], "123"), (["--sweep", output.split()[1][:-1]], "1")):
        in_process("report", *words)
        assert [row["seed"] for row in csv_rows("report/runs.csv")] == list(seeds)
    assert "5 runs" in in_process("report", "--experiment", "swarmkit")
