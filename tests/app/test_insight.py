"""What a run shows of itself: indicators, curves, stages, times, and loading it again."""

import json
import shutil
import time
from pathlib import Path

import numba
import numpy as np
import pandas
import pytest
from pymoo.indicators.gd import GD
from pymoo.indicators.igd import IGD

import swarmkit
from swarmkit.analysis import indicators, plots
from swarmkit.analysis.indicators import Yardstick
from swarmkit.app.tracking import curves
from swarmkit.app.tracking.store import open_for_reading, store_uri
from swarmkit.engine.evaluation.progress import progress_bar, stopwatch
from tests.support import DATA, drive, in_process, logged_runs, new_run, on_sphere, records, write

QUICK = ["plots=false", "out=run"]


def test_distances_agree_with_pymoo():
    rng = np.random.default_rng(0)
    F, front = on_sphere(rng, 40, 3, 0.3) * [1, 10, 100], on_sphere(rng, 300, 3) * [1, 10, 100]
    values = indicators.Yardstick.of_benchmark(front).measure(F)
    assert values["gd"] == pytest.approx(GD(front)(F))
    assert values["igd_normalized"] == pytest.approx(IGD(front, zero_to_one=True)(F))


def test_spread_by_hand():
    front = np.linspace([0, 8], [6, 0], 11)
    assert indicators.spread(front[::2], front) == pytest.approx(0)
    # The ends are 1 and 4 away; the gaps are 1, 1 and 4, with the mean 2.
    assert indicators.spread(front[[1, 2, 6]], front) == pytest.approx((5 + 4) / (5 + 6))


def test_a_curve_does_not_jump_where_the_estimator_changes():
    F = on_sphere(np.random.default_rng(0), 60, 8)
    yardstick = indicators.Yardstick.of_benchmark(np.eye(8))
    final, quick = yardstick.measure(F), yardstick.measure(F, quick=True)
    curve = yardstick.curves([(1, F), (2, F)], final)["hv"]
    assert quick["hv"] != final["hv"] == curve[1][1] == pytest.approx(curve[0][1], rel=1e-12)


def test_a_picture_shows_nothing_of_the_run_before():
    def pictures(size, names):
        curve = [(100 * size, 0.0), (200 * size, size)]
        stages = {kind: dict.fromkeys(names, curve) for kind in ("spent", "front")}
        plots.save_small(plots.convergence_figure({"hv": curve, "igd": curve}), Path("convergence.png"), 16)
        plots.save_small(plots.stages_figure(stages), Path("stages.png"), 32)
        return [Path(name).read_bytes() for name in ("convergence.png", "stages.png")]

    plots._panels.cache_clear()  # noqa: SLF001
    first, other, again = pictures(1, "ab"), pictures(70, "cdef"), pictures(1, "ab")
    assert first == again and not set(first) & set(other)


def test_earlier_fronts_are_no_larger_than_the_result_may_be():
    found = drive(new_run(swarmkit.get_problem("dtlz2"), "nmpso", ["history=true", "front_size=9"], evaluations=900))
    assert {len(moment.F) for moment in found.moments()} == {9}


@pytest.mark.parametrize("history", ["true", "false"])
def test_what_each_stage_spent_and_added(history, monkeypatch):
    """The search's points are known by their last variable."""

    @swarmkit.register("search", "marked")
    class Marked:
        def propose(self, state, count):
            return np.column_stack([state.rng.random(3), np.full(3, 0.0625)])

    monkeypatch.setattr("swarmkit.engine.run.run._MOST_ORIGINS", 0)
    problem = swarmkit.Problem(lambda x: (x[0], 1 - x[0] + (x[1] - 0.0625) ** 2), [0, 0], [1, 1])
    run = new_run(
        problem,
        "nmpso",
        [f"history={history}", "search=[marked]", "repeats=true"],
        evaluations=10 + 13 * 60,
        population=10,
    )
    found = drive(run)
    last, on_the_line = (
        found.moments()[-1],
        [np.isclose(own.F.sum(axis=1), 1, 0, 1e-15).sum() for own in found.moments()],
    )
    assert last.spent.tolist() == [600, 180, 10] and len(run.ledger.origins) <= 22
    assert [own.in_front[1] for own in found.moments()] == on_the_line and 0 < last.in_front[
        1
    ] <= last.in_front.sum() == len(last.F)
    assert all(own.spent.sum() == own.evaluations for own in found.moments())


@pytest.mark.usefixtures("empty_store")
def test_curves_reach_mlflow_while_the_run_goes_on(monkeypatch):
    write("own.py", "def f(x):\n    return x[0], 1 - x[0] + x[1]\n")
    write("own.yaml", "function: own.py:f\nlower: [0, 0]\nupper: [1, 1]\nfront: [[0, 1], [1, 0]]\n")
    monkeypatch.setattr(curves, "_FIRST_PAUSE", 0)
    usual, seen = curves.LiveCurves.__call__, []

    def watched(live):
        usual(live)
        seen.extend((run.info.status, run.data.metrics.keys()) for run in ([] if seen else logged_runs()))

    monkeypatch.setattr(curves.LiveCurves, "__call__", watched)
    in_process("problem=own.yaml", "algorithm=nmpso", "evaluations=60", "population=5", *QUICK)
    (run,), client = logged_runs(), open_for_reading(store_uri(None))
    steps = [point.step for point in client.get_metric_history(run.info.run_id, "hv")]
    assert seen[0][0] == "RUNNING" and {"hv", "spent/flight", "front/search.sbx"} <= seen[0][1]
    assert len(steps) == len(set(steps)) and run.data.metrics["hv"] == records("run")["run"]["metrics"]["hv"]
    view = json.loads(client.get_experiment_by_name("swarmkit").tags["mlflow.sharedViewState.runs"])
    assert "metrics.`hv`" in view["selectedColumns"]


def test_compiling_counts_neither_as_run_time_nor_for_the_bar(monkeypatch):
    clock, bars = [0.0], []
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr("tqdm.tqdm.update", lambda bar, count: bars.append(bar.start_t))
    with stopwatch() as watch, progress_bar(True, 0, 10) as show:
        show(1)
        clock[0] += 2
        with numba.core.compiler_lock.global_compiler_lock, numba.core.compiler_lock.global_compiler_lock:
            clock[0] += 30
        show(2)
    assert (watch.seconds, watch.compiling) == (2, 30) and bars[1] - bars[0] == pytest.approx(30)


def test_compiling_for_the_live_curves_is_taken_off_the_run_time_once(monkeypatch):
    clock = [0.0]

    def compile_and_log(live):
        with numba.core.compiler_lock.global_compiler_lock:
            clock[0] += 30
        clock[0] += 1

    run = new_run(swarmkit.get_problem("zdt1"), "nmpso", evaluations=300)
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])
    monkeypatch.setattr(curves, "_FIRST_PAUSE", 0)
    monkeypatch.setattr(curves.LiveCurves, "_log", compile_and_log)
    with stopwatch() as watch:
        drive(run, curves.LiveCurves(run, None, []))
    assert (clock[0], watch.seconds, run.seconds) == (31, 1, 0)


MODEL = """
def f(x):
    if x[0] > 0.9:
        raise ValueError("too thick")
    more = {"extras": {"note": "-a"}, "constraints": [x[0] - 0.8]}
    return {"=cost": x[0] + x[1], "life": x[0] - (x[2] == "0603"), **more}
"""
VARIABLES = {
    "t": {"range": [0, 1], "step": 0.01},
    "k": {"integer": [0, 3]},
    "part": {"choices": ["0603", "-1", 7, None]},
}


@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
def test_a_loaded_run_is_the_result_that_python_gets_and_needs_no_code():
    arguments = {"variables": VARIABLES, "objectives": ["=cost", "life"], "maximize": ["life"]}
    write("model.py", MODEL), write("p.yaml", json.dumps({"function": "model.py:f", **arguments}))
    in_process("problem=p.yaml", "evaluations=80", "tracking=none", *QUICK)
    exec(MODEL, names := {})
    Path("model.py").unlink()
    loaded, direct = swarmkit.load("run"), swarmkit.minimize(swarmkit.Problem(names["f"], **arguments), evaluations=80)
    for name in ("X", "F", "CV", "status", "evaluations", "stopped_by", "failures"):
        assert np.array_equal(getattr(loaded, name), getattr(direct, name)), name
    pandas.testing.assert_frame_equal(loaded.to_dataframe(), direct.to_dataframe())
    pandas.testing.assert_frame_equal(loaded.history(), direct.history())
    assert loaded.indicators() == direct.indicators() and loaded.knee().equals(direct.knee()) and loaded.failures
    assert loaded.pick({"life": 1}).equals(direct.pick({"life": 1})) and loaded.plot("front.png").axes


def test_a_benchmark_s_indicators_are_those_of_its_folder_and_its_study():
    in_process(
        "-m", "algorithm=nmpso", "evaluations=300", "velocity.w_max=0.3,0.5", "fitness=bfe,sde", "tracking=none", *QUICK
    )
    study = swarmkit.load_study("run")
    row = study.query("`velocity.w_max` == 0.3 and fitness == 'sde'").iloc[0]
    direct = swarmkit.minimize(
        swarmkit.get_problem("dtlz2"), "nmpso", evaluations=300, overrides=["velocity.w_max=0.3", "fitness=sde"]
    )
    assert (
        direct.indicators()
        == swarmkit.load(row.folder).indicators()
        == row[list(indicators.LARGER_IS_BETTER)].to_dict()
    )
    assert len(study) == 4 and list(study)[:6] == ["algorithm", "problem", "m", "seed", "velocity.w_max", "fitness"]


def test_format_1_loads_and_what_is_no_run_is_refused():
    assert swarmkit.load(DATA / "format-1" / "run").indicators()["igd"] == 1.289969065130702
    with pytest.warns(swarmkit.SwarmkitWarning, match="swarmkit 0.1.0|max_time"):
        study = swarmkit.load_study(DATA / "format-1" / "sweep")
    assert sorted(study.seed) == [1, 2] and not study.current.any() and study.gd.notna().all()
    for load in (swarmkit.load, swarmkit.load_study):
        for folder in (".", "gone"):
            with pytest.raises(swarmkit.InputError):
                load(folder)


@pytest.mark.parametrize("with_checkpoint", [True, False], ids=["folder", "from MLflow"])
def test_format_1_of_a_problem_object_keeps_its_choices_and_signs(with_checkpoint):
    shutil.copytree(
        DATA / "format-1" / "object", "run", ignore=None if with_checkpoint else shutil.ignore_patterns("*.npz")
    )
    result = swarmkit.load("run")
    table = result.to_dataframe()
    assert (
        set(table.c) == {"b"} and table.k.dtype.kind == "i" and result.pick({"life": 1}).life == table.life.max() == 2
    )


@pytest.mark.parametrize("m", [2, 10])
def test_a_front_that_beats_the_reference_has_a_hypervolume_of_at_most_one(m):
    yardstick, F = Yardstick.of_benchmark(np.eye(m)), on_sphere(np.random.default_rng(0), 20, m) - 1
    assert yardstick.measure(F)["hv"] == 1 < indicators.hypervolume(F)
    assert yardstick.curves([(1, F), (2, F)], {"hv": 1.0})["hv"] == [(1, 1), (2, 1)]
