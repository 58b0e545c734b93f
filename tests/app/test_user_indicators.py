"""Users' indicators, and the values that components log, from the run to the report."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest

import swarmkit
from swarmkit.analysis import indicators
from swarmkit.app.study.report import local
from swarmkit.app.study.report.figures import progress
from swarmkit.app.study.report.grouping import group
from swarmkit.app.study.report.runs import Run
from swarmkit.app.study.report.tables import Comparison, Method
from swarmkit.core.registry import INDICATORS
from tests.support import bowl_problem, csv_rows, in_process, logged_runs, records, write

SWEEP = ["-m", "algorithm=nmpso", "problem=zdt1", "evaluations=60", "population=10", "plots=false"]
PLUGIN = """
import swarmkit

@swarmkit.register("indicator", "reach", larger_is_better=True)
def reach(F, reference):
    return F[:, 0].max() - 2 * reference[:, 0].max()
"""


def _forget_the_plugins():
    INDICATORS.clear()
    for name, module in list(sys.modules.items()):
        if Path(str(vars(module).get("__file__"))).name == "mine.py":
            del sys.modules[name]


@pytest.fixture(autouse=True)
def _no_indicators_left():
    yield
    INDICATORS.clear()


def _reaches():
    return [swarmkit.load(folder).F[:, 0].max() - 2 for folder in swarmkit.load_study("study").folder]


@pytest.mark.usefixtures("empty_store", "no_figures")
def test_an_indicator_reaches_the_record_mlflow_and_the_report_without_its_code():
    plugin = write("mine.py", PLUGIN)
    in_process(*SWEEP, "fitness=bfe,sde", "plugins=[mine.py]", "out=study")
    assert re.search(r"reach +\(larger is better\)", in_process("list", "indicator"))
    _forget_the_plugins(), plugin.unlink()
    expected = _reaches()
    assert len(set(expected)) == 2 and swarmkit.load_study("study").reach.tolist() == expected
    assert {record["metrics"]["reach"] for record in records("study").values()} == set(expected)
    assert {run.data.metrics["reach"] for run in logged_runs()} == set(expected)
    for source in ([], ["--uri", "sqlite:///mlflow.db"]):
        assert f"Best in reach: fitness={('bfe', 'sde')[np.argmax(expected)]}" in in_process("report", *source)
        assert [float(row["reach"]) for row in csv_rows("report/runs.csv")] == expected


@pytest.mark.usefixtures("no_figures")
def test_stored_runs_are_reused_and_measured_by_the_report():
    sweep = [*SWEEP, "tracking=none", "out=study"]
    in_process(*sweep, "seed=1,2")
    with pytest.raises(swarmkit.InputError, match=r"add plugins=\[FILE\]"):
        in_process("report", "--indicators", "reach")
    write("mine.py", PLUGIN)
    assert "2 done already" in in_process(*sweep, "seed=1,2,3", "plugins=[mine.py]")
    _forget_the_plugins(), write("mine.py", PLUGIN.replace("- 2 *", "+ -2 *"))
    assert "3 done already" in in_process(*sweep, "seed=1,2,3,4", "plugins=[mine.py]")
    _forget_the_plugins()
    output = in_process("report")
    assert "2 of these runs have no value for reach" in output and "different versions of its code" in output
    assert "reach" not in {row["indicator"] for row in csv_rows("report/summary.csv")}
    assert "no value" not in in_process("report", "--indicators", "reach", "plugins=[mine.py]")
    assert [float(row["reach"]) for row in csv_rows("report/runs.csv")] == _reaches()


def test_a_failing_indicator_costs_only_its_value():
    bad = {f"bad{k}": body for k, body in enumerate(["1 / 0", "np.nan", "F", "'high'", "sys.exit(3)"])}
    for name, body in bad.items():
        swarmkit.register("indicator", name)(eval(f"lambda F, reference: {body}"))
    swarmkit.register("indicator", "rude")(lambda F, reference: F.fill(9) or reference.fill(9) or 1)
    swarmkit.register("indicator", "least")(lambda F, reference: F.min() + reference.max())
    output = in_process(*SWEEP[1:], "tracking=none", "out=run")
    assert all(f"The indicator {name} failed" in output for name in bad)
    result = swarmkit.load("run")
    assert result.status == "completed" and not bad.keys() & result.indicators()
    assert result.indicators()["least"] == result.F.min() + 1


def test_a_class_gets_the_minimized_front_and_no_reference_where_none_is_known():
    @swarmkit.register("indicator", "total")
    class Total:
        larger_is_better = True

        def __call__(self, F, reference):
            return F.sum() if reference is None else 0

    result = swarmkit.minimize(bowl_problem(maximize=[1]), "nmpso", evaluations=60, overrides=["population=10"])
    assert result.indicators()["total"] == pytest.approx((result.F * [1, -1]).sum())
    assert INDICATORS["total"].larger_is_better


@pytest.mark.usefixtures("no_figures")
def test_a_user_s_name_wins_over_a_later_built_in(monkeypatch):
    monkeypatch.setattr("swarmkit.core.user_indicator.RESERVED", ())
    swarmkit.register("indicator", "gd", larger_is_better=True)(lambda F, reference: 7)
    in_process(*SWEEP, "tracking=none", "seed=1,2")
    INDICATORS.clear()
    assert not indicators.LARGER_IS_BETTER["gd"] and "larger is better" in in_process("report", "--indicators", "gd")
    assert [row["gd"] for row in csv_rows("report/runs.csv")] == ["7.0", "7.0"]


@pytest.mark.parametrize(
    ("slot", "name", "given", "options", "message"),
    [
        ("indicator", "HV", lambda F, reference: 0, {}, "another name"),
        ("indicator", "mine", lambda F: 0, {}, r"function of \(F, reference\)"),
        ("indicator", "mine", object, {}, "__call__"),
        ("indicator", "mine", lambda F, reference: 0, {"larger_is_better": "no"}, "true or false"),
        ("mutation", "mine", object, {"larger_is_better": True}, "is for an indicator"),
    ],
)
def test_bad_registrations(slot, name, given, options, message):
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.register(slot, name, **options)(given)


def test_an_infeasible_run_is_worse_than_any_negative_value():
    defined = {"mine": {"larger_is_better": True}}
    runs = [
        Run(
            "", seed, {"problem": "p"}, {"algorithm": name}, {"mine": -5.0 - seed}, name == "a", user_indicators=defined
        )
        for name in "ab"
        for seed in range(4)
    ]
    table = Comparison(group(runs), "mine", Method(median=True)).table()
    assert table.rows[0][1:] == ["-6.5000e+00 (1.5e+00)", "-inf [0/4] -"] and table.best == {(0, 1)}


@pytest.mark.usefixtures("empty_store", "no_figures")
def test_logged_values_are_tabulated_and_drawn():
    @swarmkit.register("mutation", "counting")
    class Counting:
        def perturb(self, state, X):
            state.log("twice", 2 * state.generation)

    in_process(*SWEEP, "search=[]", "mutation=counting,none", "seed=1,2", "out=study")
    for source in ([], ["--uri", "sqlite:///mlflow.db"]):
        assert re.search(r"\ntwice +zdt1 m=2 +8\n", in_process("report", *source))
    figure = progress.logged(group(list(local.runs_of(local.entries_in(Path("study"))))), "twice")
    (line,) = figure.axes[0].lines
    assert line.get_xydata().tolist() == [[10 + 10 * generation, 2 * generation] for generation in range(5)]
    assert [text.get_text() for text in figure.legends[0].texts] == ["mutation=counting"]
