"""Problems with a single objective, from the function's answer to the report."""

import contextlib
from pathlib import Path

import numpy as np
import pandas
import pytest

import swarmkit
from swarmkit.components.search.model.training import training_set
from swarmkit.core.log import Evaluations
from tests.support import csv_rows, in_process, write

PRESETS = sorted(file.stem for file in (Path(__file__).parents[2] / "conf/algorithm").glob("*.yaml"))


def sphere(x):
    return ((x - 0.3) ** 2).sum(axis=-1)


def problem(fn=sphere, **more):
    return swarmkit.Problem(fn, [-1, -1], [1, 1], objectives=["cost"], **more)


@pytest.mark.parametrize(
    ("fn", "vectorized"),
    [(sphere, False), (lambda x: np.float32(sphere(x)), False), (lambda x: {"cost": sphere(x)}, False),
     (lambda x: [[sphere(x)]], False), (sphere, True), (lambda X: [*sphere(X)], True)],
)  # fmt: skip
def test_a_plain_number_is_a_result(fn, vectorized):
    F, _ = problem(fn, vectorized=vectorized).evaluate([[0.3, 0.3], [0.3, 0.8]])
    assert F == pytest.approx(np.array([[0], [0.25]]))


def test_tell_and_observe_take_plain_numbers():
    optimizer = swarmkit.Optimizer(problem(None, maximize="cost"), "nmpso", evaluations=20, population=4)
    optimizer.ask()
    optimizer.tell([1, None, 3, 2])
    assert optimizer.result().best()["cost"] == 3
    optimizer.observe(optimizer.suggest()[0].id, 7)
    result = optimizer.result()
    assert result.indicators() == {"best_minimized": -7} and result.failures == 1
    assert result.plot("best.png").axes[0].lines[-1].get_ydata().tolist() == [1, 1, 3, 3, 7]


def test_best_needs_a_name_among_several_objectives():
    result = swarmkit.minimize(swarmkit.get_problem("zdt1", n=2), "nmpso", evaluations=200)
    assert result.best("f2")["f2"] == result.F[:, 1].min()
    with pytest.raises(swarmkit.InputError, match="knee"):
        result.best()


def test_every_preset_runs_or_says_why_not():
    ran = []
    for preset in PRESETS:
        with contextlib.suppress(swarmkit.InputError):
            result = swarmkit.minimize(problem(), preset, evaluations=200, population=12)
            assert result.F.min() == result.history().cost.min() < 0.03, preset
            ran.append(preset)
    assert {"auto", "nmpso", "nsga2", "gde3"} <= set(ran)
    with pytest.raises(swarmkit.InputError, match="needs several objectives, but the problem has only one"):
        swarmkit.Optimizer(problem(), "moead-de")


@pytest.mark.with_model
def test_the_model_is_not_caught_in_ripples():
    def ackley(x):
        z = 32 * (x - 0.3)
        return 20 + np.e - 20 * np.exp(-0.2 * np.sqrt(np.mean(z**2))) - np.exp(np.cos(2 * np.pi * z).mean())

    rippled = swarmkit.Problem(ackley, [-1] * 5, [1] * 5, m=1)
    assert np.median([swarmkit.minimize(rippled, evaluations=100, seed=seed).F.min() for seed in range(5)]) < 6


def test_stagnation_ends_a_run_that_has_converged():
    result = swarmkit.minimize(
        problem(lambda x: 1 + sphere(x)), "nmpso", evaluations=9000, population=20, stagnation=200
    )
    assert result.stopped_by == "stagnation" and result.evaluations < 2000 and result.F.min() < 1.0001


def test_pymoos_problems_have_a_gap():
    result = swarmkit.minimize(swarmkit.get_problem("pymoo-himmelblau"), "nmpso", evaluations=200)
    assert result.indicators()["best_minimized"] == result.F.min()
    result = swarmkit.minimize(swarmkit.get_problem("pymoo-ackley"), "nmpso", evaluations=200)
    assert result.indicators()["optimality_gap"] == result.F.min()


@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
def test_a_study_compares_best_values(no_figures):
    write("model.py", "def f(x):\n    return 5 - (x[0] - 0.3) ** 2\n")
    write("p.yaml", "function: model.py:f\nlower: [0]\nupper: [1]\nobjectives: [gain]\nmaximize: [gain]\n")
    in_process(
        "-m", "problem=p.yaml", "algorithm=nmpso,nsga2", "evaluations=40", "tracking=none", "plots=false", "out=s"
    )
    assert "The tables of hv are empty" in in_process("report", "s", "--indicators", "hv")
    assert "are empty" not in in_process("report", "s")
    study = swarmkit.load_study("s")
    assert "hv" not in study and len(csv_rows("report/runs.csv")) >= 2
    assert pandas.read_csv("report/runs.csv").best_minimized.tolist() == pytest.approx(study.best_minimized.tolist())
    assert [-swarmkit.load(folder).best()["gain"] for folder in study.folder] == study.best_minimized.tolist()


def test_known_points_that_lack_a_constraint_train_the_objective_but_never_lead():
    F, CV, G = np.array([[0.0], [1], [2]]), np.array([np.nan, 0, 1]), np.array([[np.nan], [-1], [1]])
    found, rng = Evaluations(np.arange(3), np.zeros(3), F, F, CV, G), np.random.default_rng(0)
    training = training_set(found, {}, 10, rng)
    assert training.id.tolist() == [1, 2, 0] and training.front.tolist() == [[1]] and (training.Y[:, 1] < 0).all()
    assert not training_set(Evaluations(*(array[:1] for array in found)), {}, 10, rng).has_feasible
