"""Going on: after a kill, with a larger budget, under changed defaults, and from an earlier release's files."""

import dataclasses
import datetime
import functools
import json
import runpy
import shutil
import types
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from unittest import mock

import numpy as np
import pandas
import pytest

import swarmkit
from swarmkit.core.contracts import Component
from swarmkit.core.parameters import settings
from swarmkit.core.registry import OPTIONS
from swarmkit.engine.checkpoint import schema
from swarmkit.engine.run import resuming
from swarmkit.engine.run.starting import library_config
from tests.support import (
    DATA,
    PRESETS,
    RIVALS,
    bowl,
    bowl_problem,
    counted,
    drive,
    needs_the_fixtures_arithmetic,
    new_run,
)

CF6 = swarmkit.get_problem("cf6")
quietly = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")


def _edit_header(path, change):
    with np.load(path) as file:
        arrays = dict(file)
    change(header := json.loads(arrays["header"].tobytes()))
    np.savez(path, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})


def _files_as_a_kill_leaves_them(preset, call, history=None):
    """Copies the checkpoint and its journal during that call. Returns the unbroken run's result, and its calls."""

    def fn(x):
        if len(calls) == call:
            shutil.copytree("live", "killed")
        return bowl(x) if x[0] < 0.9 else 1 / 0

    def run(folder):
        # As overrides, these settings would cost a composition for each preset.
        config = functools.partial(library_config, checkpoint_every=0, history=history)
        with mock.patch("swarmkit.engine.run.minimize.library_config", config):
            return swarmkit.minimize(problem, preset, evaluations=200, population=12, checkpoint=f"{folder}/run.npz")

    fn, calls = counted(fn)
    problem = bowl_problem(fn, name="bowl")
    return run("live"), lambda: run("killed"), calls


@pytest.mark.parametrize(("preset", "call"), list(zip(PRESETS, range(3, 200, 20), strict=True)))
@pytest.mark.parametrize("history", [True, False])
@quietly
def test_a_kill_costs_only_the_evaluation_under_way(preset, call, history):
    whole, go_on, calls = _files_as_a_kill_leaves_them(preset, call, history)
    resumed = go_on()
    assert calls[200:] == calls[call - 1 : 200] and np.array_equal(resumed.X, whole.X)
    assert resumed.failures == whole.failures > 0 and "ZeroDivisionError" in resumed.first_traceback
    assert not history or resumed.history().equals(whole.history())
    assert [file.name for file in Path("killed").iterdir()] == ["run.npz"]


@quietly
def test_the_journal_keeps_each_constraint_s_value(monkeypatch):
    def fn(x):
        if len(calls) == 30:
            shutil.copytree("live", "killed")
        return {"f1": x[0], "f2": x[1], "constraints": {"hot": x[2] - 0.5}, "equalities": [0 * x[0]]}

    monkeypatch.setattr("swarmkit.engine.evaluation.evaluator._SECONDS_BETWEEN_REPORTS", 0)
    fn, calls = counted(fn)
    swarmkit.minimize(bowl_problem(fn), "nmpso", evaluations=40, population=12, checkpoint="live/run.npz")
    history = swarmkit.Optimizer.load("killed/run.npz", bowl_problem(fn)).result().history()
    assert len(history) == 29 and history["g:hot"].equals(history["x3"] - 0.5) and (history["h1"] == 0).all()


@quietly
def test_another_run_s_journal_is_not_replayed(monkeypatch):
    monkeypatch.setattr("swarmkit.engine.checkpoint.writer._MOST_TIME_FOR_SAVING", 1e-9)
    _files_as_a_kill_leaves_them("nmpso", 50)
    problem = bowl_problem(name="bowl")
    assert swarmkit.Optimizer.load("killed/run.npz", problem).evaluations == 49
    swarmkit.Optimizer(problem, "nmpso", evaluations=200, population=12).save("other.npz")
    shutil.copy("killed/run.npz.journal", "other.npz.journal")
    assert swarmkit.Optimizer.load("other.npz", problem).evaluations == 0


@quietly
def test_the_seconds_before_a_kill_are_kept(monkeypatch):
    monkeypatch.setattr("swarmkit.engine.evaluation.progress.Stopwatch.lap", lambda watch: 1)
    monkeypatch.setattr("swarmkit.engine.checkpoint.writer._MOST_TIME_FOR_SAVING", 1e-9)
    _files_as_a_kill_leaves_them("nmpso", 50)
    assert resuming.load(Path("killed/run.npz"), bowl_problem(name="bowl"), dict).seconds == 49


@pytest.mark.parametrize("history", [True, False])
def test_a_resume_evaluates_the_initial_points_that_are_new(history):
    fn, calls = counted()
    arguments = {"population": 10, "checkpoint": "saved", "overrides": [f"history={history}"]}
    old, new, late = (0.9, 0.9, 0.9), (0.875, 0.95, 0.95), (0.0, 0.0, 0.125)
    swarmkit.minimize(bowl_problem(fn), "nmpso", evaluations=25, initial=[old], **arguments)
    for budget in (50, 60):
        swarmkit.minimize(bowl_problem(fn), "nmpso", evaluations=budget, initial=[old, new], **arguments)
    assert (calls.count(old), calls.count(new), len(calls)) == (1, 1, 60)
    with pytest.warns(swarmkit.SwarmkitWarning, match="1 new initial points are not evaluated"):
        swarmkit.minimize(bowl_problem(fn), "nmpso", initial=[late], **arguments)


def test_a_renamed_attribute_leaves_the_file_as_it_is(monkeypatch):
    run = new_run(CF6, "nmpso")
    before = run.checkpoint()[1].values
    run.explorer.steps_walked = vars(run.explorer).pop("walked")
    monkeypatch.setitem(schema.SECTIONS["explorer"], "walked", "steps_walked")
    assert run.checkpoint()[1].values == before


@pytest.mark.parametrize("ending", [b"", b"wrong"], ids=["cut short", "overwritten"])
@quietly
def test_a_torn_journal_costs_its_last_record(ending, monkeypatch):
    monkeypatch.setattr("swarmkit.engine.checkpoint.writer._MOST_TIME_FOR_SAVING", 1e-9)
    whole, go_on, calls = _files_as_a_kill_leaves_them("auto", 100)
    journal = Path("killed/run.npz.journal")
    journal.write_bytes(journal.read_bytes()[:-5] + ending)
    assert np.array_equal(go_on().X, whole.X) and calls[200:] == calls[98:200]


@quietly
def test_journalled_results_count_even_if_the_steps_differ(monkeypatch):
    monkeypatch.setattr("swarmkit.engine.checkpoint.writer._MOST_TIME_FOR_SAVING", 1e-9)
    _, go_on, calls = _files_as_a_kill_leaves_them("nmpso", 100)
    _edit_header("killed/run.npz", lambda header: header["config"]["velocity"].update(limit=0.1))
    history = go_on().history()
    assert len(calls) == 301 and len(history) == 200 and not set(calls[:99]) & set(calls[200:])
    assert set(calls[:99]) <= set(map(tuple, history[["x1", "x2", "x3"]].to_numpy()))


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("problem", [CF6, bowl_problem()], ids=["benchmark", "own"])
@quietly
def test_a_larger_budget_goes_on_as_if_never_stopped(preset, problem):
    arguments = {"population": 12, "overrides": ["horizon=400"] * (preset in ("auto", "cmpso"))}
    unbroken = {size: swarmkit.minimize(problem, preset, evaluations=size, **arguments).X for size in (7, 155, 400)}
    for budget in (7, 155, 155, 400):
        result = swarmkit.minimize(problem, preset, evaluations=budget, checkpoint="saved", **arguments)
        assert np.array_equal(result.X, unbroken[budget])
        assert (result.evaluations, result.stopped_by) == (budget, "evaluations")


def test_schedules_stretch_to_a_larger_budget_and_the_population_stays():
    problem, sizes = swarmkit.get_problem("zdt1"), []
    assert len(swarmkit.minimize(problem, evaluations=2500, checkpoint="saved").F) == 100
    for budget in (5000, 6000):
        result = swarmkit.minimize(
            problem, evaluations=budget, checkpoint="saved", callback=lambda run: sizes.append(len(run.result().F))
        )
    assert len(sizes) == pytest.approx(350, abs=5) and min(sizes) < 15 and len(result.F) == 100


@pytest.mark.parametrize("preset", ["auto", "cmpso", "mocsop"])
def test_known_points_that_are_given_again_change_nothing(preset):
    known = swarmkit.minimize(bowl_problem(), evaluations=30, seed=9).history()
    arguments = {"evaluations": 200, "population": 10, "known": known}
    swarmkit.minimize(
        bowl_problem(), preset, checkpoint="saved", callback=lambda run: run.evaluations > 60, **arguments
    )
    resumed = swarmkit.minimize(bowl_problem(), preset, checkpoint="saved", **arguments)
    assert resumed.history().equals(swarmkit.minimize(bowl_problem(), preset, **arguments).history())


def test_the_budget_is_the_stored_one_unless_it_is_raised():
    fn, calls = counted()
    swarmkit.minimize(bowl_problem(fn), evaluations=50, checkpoint="saved")
    assert swarmkit.minimize(bowl_problem(fn), checkpoint="saved").evaluations == len(calls) == 50
    with pytest.raises(swarmkit.InputError, match="evaluations=50; a budget can only grow"):
        swarmkit.minimize(bowl_problem(fn), evaluations=40, checkpoint="saved")
    known = {"x1": 0.25, "x2": 0.3, "x3": 0.3, "f1": 0.25, "f2": 0.5}
    optimizer = swarmkit.Optimizer.load("saved", bowl_problem(fn), evaluations=53, known=known)
    assert len(optimizer.suggest(9)) == 3 and [0.25, 0.5] in optimizer.result().F.tolist()


def test_a_stagnated_run_stays_ended():
    fn, calls = counted(lambda x: (1, 1))
    first = swarmkit.minimize(bowl_problem(fn), evaluations=5000, stagnation=50, checkpoint="saved")
    for result in (first, swarmkit.minimize(bowl_problem(fn), evaluations=5000, stagnation=50, checkpoint="saved")):
        assert result.stopped_by == "stagnation" and 50 < result.evaluations == len(calls) < 100


@quietly
def test_after_giving_up_a_repaired_function_has_the_whole_budget():
    with pytest.raises(swarmkit.EvaluationError):
        swarmkit.minimize(bowl_problem(lambda x: None, name="bowl"), evaluations=300, checkpoint="saved")
    repaired = swarmkit.minimize(bowl_problem(), evaluations=300, checkpoint="saved")
    assert repaired.history().equals(swarmkit.minimize(bowl_problem(), evaluations=300).history())


def _velocity_with(**fields):
    def update(self, state, movers, X, V, guides):
        return self.pull * (guides.best - X)

    declared = [(name, float, value) for name, value in fields.items()]
    swarmkit.register("velocity", "mine")(dataclasses.make_dataclass("Mine", declared, namespace={"update": update}))


def test_an_unfinished_run_keeps_its_settings_under_new_defaults_and_slots():
    arguments = {"evaluations": 300, "population": 10, "overrides": ["velocity=mine"]}
    _velocity_with(pull=0.5)
    whole = swarmkit.minimize(CF6, "nmpso", **arguments)
    swarmkit.minimize(CF6, "nmpso", checkpoint="saved.npz", callback=lambda run: run.evaluations > 99, **arguments)
    _edit_header("saved.npz", lambda header: (header["config"].pop("mutation"), header["state"].pop("main/mutation")))
    _velocity_with(pull=0.9, novel=1.0)
    with pytest.warns(swarmkit.SwarmkitWarning, match="it stored: velocity.pull=0.5, not 0.9"):
        assert np.array_equal(swarmkit.minimize(CF6, "nmpso", checkpoint="saved.npz", **arguments).X, whole.X)
    with pytest.raises(swarmkit.InputError, match=r"velocity\.pull=0\.5, not 0\.9"):
        swarmkit.minimize(
            CF6, "nmpso", checkpoint="saved.npz", population=10, overrides=["velocity=mine", "velocity.pull=0.9"]
        )


def test_an_edited_hybrid_is_another_run():
    for limit in (0.1, 0.2):
        Path("mine.yaml").write_text(f"# @package _global_\ndefaults: [nmpso]\nvelocity: {{limit: {limit}}}\n")
        if limit == 0.1:
            swarmkit.minimize(CF6, "mine.yaml", evaluations=50, checkpoint="saved")
    with pytest.raises(swarmkit.InputError, match=r"limit=0\.1, not 0\.2"):
        swarmkit.minimize(CF6, "mine.yaml", evaluations=50, checkpoint="saved")


def _scaled(x, k):
    return k * x[0], 1 - x[0]


def _given(x, data):
    return x[:2]


def _from_source(source):
    exec(compile(source, "model.py", "exec"), names := {"np": np})
    return names["f"]


class _Model:
    def __init__(self, k):
        self.k, self.calls = k, 0

    def __call__(self, x):
        self.calls += 1
        return _scaled(x, self.k)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("version", "refused", "part"),
    [
        (lambda k: functools.partial(_scaled, k=k), True, "the argument fn.k"),
        (lambda k: _from_source(f"def f(x): return {k} * x[0], x[1]"), True, "the code of fn"),
        (lambda k: _from_source(f"def g(x): return x + {k}\ndef f(x): return g(x[:2])"), True, "the code of fn.g"),
        (lambda k: lambda x: _scaled(x, k), False, "the value of fn.k"),
        (
            lambda k: _from_source(f"A = {{'a': np.full(2, {k})}}\ndef f(x): return A['a'] * x[:2]"),
            False,
            "the value of fn.A",
        ),
        (lambda k: _Model(k) if k == 2 else functools.partial(_scaled, k=k), True, "the code of fn"),
        (lambda k: functools.partial(lambda x, c: c.k * x[:2], c=types.SimpleNamespace(k=k)), True, "fn.c.k"),
        (_Model, False, "the value of fn.k"),
        (lambda k: functools.partial(_given, data={"a", k}), True, "the argument fn.data"),
        (lambda k: functools.partial(_given, data=range(k)), True, "the argument fn.data"),
        (lambda k: functools.partial(_given, data=np.bool_(k == 2)), True, "the argument fn.data"),
        (lambda k: functools.partial(_given, data=pandas.DataFrame({"part": ["a"], "k": [k]})), True, "fn.data"),
        (lambda k: functools.partial(_given, data=Decimal(k)), True, "the argument fn.data"),
        (lambda k: functools.partial(_given, data=Fraction(1, k)), True, "the argument fn.data"),
        (lambda k: functools.partial(_given, data=datetime.datetime(2000 + k, 1, 1)), True, "the argument fn.data"),
        (lambda k: functools.partial(_given, data={"wait": datetime.timedelta(k)}), True, "the argument fn.data"),
        (lambda k: functools.partial(_given, data=np.datetime64(k, "D")), True, "the argument fn.data"),
    ],
)
def test_a_checkpoint_never_answers_for_another_function(version, refused, part):
    def run(k, evaluations):
        problem = bowl_problem(version(k), name="model")
        return swarmkit.minimize(problem, "nmpso", evaluations=evaluations, checkpoint="saved")

    assert np.array_equal(run(2, 30).F, run(2, 30).F)
    with pytest.raises(swarmkit.InputError if refused else swarmkit.SwarmkitWarning, match=f"{part} has changed"):
        run(50, 30)
    with pytest.warns(swarmkit.SwarmkitWarning, match="Its 30 results are kept"):
        assert run(50, 40).evaluations == 40


@pytest.mark.parametrize("preset", [*PRESETS, *RIVALS])
def test_built_in_components_declare_all_their_state(preset):
    drive(run := new_run(CF6, preset, evaluations=900, population=12))
    for component in (part for part in run.sections().values() if isinstance(part, Component)):
        # `_scored` is a cache, which is set only once something is scored.
        assert set(vars(component)) ^ {field.name for field in dataclasses.fields(component)} <= {"_scored"}
    assert all("leading" not in settings(option) for option in OPTIONS["archive"].values())


def _finished(optimizer, problem):
    while not optimizer.done:
        optimizer.tell(*problem.evaluate(optimizer.ask()))
    return optimizer.result()


@pytest.mark.parametrize("preset", ["auto", "cmpso", "hmopso-ara"])
def test_format_1_opens_whole_and_goes_on(preset):
    optimizer = swarmkit.Optimizer.load(DATA / "format-1" / f"{preset}.npz", CF6)
    assert optimizer.result().F.tolist() == json.loads((DATA / "format-1" / "fronts.json").read_text())[preset]
    optimizer.save("again.npz")
    assert np.array_equal(_finished(swarmkit.Optimizer.load("again.npz", CF6), CF6).F, _finished(optimizer, CF6).F)
    assert optimizer.evaluations == 1000


@needs_the_fixtures_arithmetic
@pytest.mark.parametrize("preset", ["auto", "cmpso", "hmopso-ara"])
def test_format_1_ends_where_its_own_release_did(preset):
    result = _finished(swarmkit.Optimizer.load(DATA / "format-1" / f"{preset}.npz", CF6), CF6)
    with np.load(DATA / "format-1" / "final-fronts.npz") as fronts:
        assert np.array_equal(result.F, fronts[preset])


@quietly
def test_a_program_of_the_first_release_with_its_own_components():
    program = runpy.run_path(str(DATA / "format-1" / "own_components.py"))
    fn, calls = counted(program["gear"])
    shutil.copy(DATA / "format-1" / "own-components.npz", "old.npz")
    resumed = swarmkit.minimize(program["problem"](fn), checkpoint="old.npz", **program["ARGUMENTS"])
    with np.load(DATA / "format-1" / "final-fronts.npz") as fronts:
        assert resumed.F == pytest.approx(fronts["own-components"]) and len(calls) == 300 - 125
    assert len(swarmkit.minimize(program["problem"](), **program["ARGUMENTS"]).history()) == 300
    larger = program["ARGUMENTS"] | {"evaluations": 350}
    assert swarmkit.minimize(program["problem"](fn), checkpoint="old.npz", **larger).evaluations == 350


@quietly
def test_format_2_opens_whole_with_its_journal():
    program = runpy.run_path(str(DATA / "format-1" / "own_components.py"))
    run = resuming.load(DATA / "format-2" / "auto.npz", program["problem"](), dict)
    with np.load(DATA / "format-2" / "auto.npz") as file:
        stored = json.loads(file["header"].tobytes())["memory"]
    assert (stored["ledger"]["told"]["value"], run.ledger.evaluations) == (44, 60) and drive(run).evaluations == 100


@quietly
def test_format_2_goes_on_with_its_trials_out_as_its_own_release_did():
    program = runpy.run_path(str(DATA / "format-2" / "grid.py"))
    optimizer = swarmkit.Optimizer.load(DATA / "format-2" / "grid.npz", program["PROBLEM"])
    assert optimizer.pending()
    history = program["go_on"](optimizer, 1, 90).result().history()
    assert history.to_csv(index=False) == (DATA / "format-2" / "grid-history.csv").read_text()


def test_an_older_checkpoint_says_that_it_ignores_initial_points():
    shutil.copy(DATA / "format-2" / "grid.npz", "old.npz")
    problem = runpy.run_path(str(DATA / "format-2" / "grid.py"))["PROBLEM"]
    with pytest.warns(swarmkit.SwarmkitWarning, match="initial is ignored"):
        resuming.load(Path("old.npz"), problem, dict, initial=[[7, 7, 7]])


def test_a_benchmark_of_format_2_opens_with_its_narrow_snapshots():
    run = resuming.load(DATA / "format-2" / "benchmark.npz", swarmkit.get_problem("zdt1", n=3), dict)
    moments = run.findings().moments()
    assert [len(moments), moments[-1].evaluations] == [4, 65] and moments[-1].F.sum() == pytest.approx(5.146780283)
    assert drive(run).evaluations == 120
