import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import swarmkit
from tests.support import bowl, bowl_problem


def test_ask_and_tell_is_minimize():
    problem = swarmkit.get_problem("cf1")
    optimizer = swarmkit.Optimizer(problem, "nmpso", evaluations=1234, seed=3)
    assert optimizer.result().status == "running" and len(optimizer.result().F) == 0
    while not optimizer.done:
        X = optimizer.ask()
        F, CV = problem.evaluate(X)
        assert np.array_equal(optimizer.ask(), X)
        optimizer.tell(F, CV)
        X[:] = F[:] = CV[:] = 0
    assert np.array_equal(optimizer.result().X, swarmkit.minimize(problem, "nmpso", evaluations=1234, seed=3).X)
    with pytest.raises(swarmkit.InputError, match="is done"):
        optimizer.ask()


def test_a_bad_tell_loses_nothing():
    optimizer = swarmkit.Optimizer(swarmkit.Problem(None, [0], [1]), population=3)
    X = optimizer.ask()
    for arguments, message in (([X], r"shapes \(3, 2\)"), ([np.ones((3, 2)), [0, -1, 0]], "never negative")):
        with pytest.raises(swarmkit.InputError, match=message):
            optimizer.tell(*arguments)
    optimizer.tell([[0, 1], None, [1, 0]])
    assert np.array_equal(optimizer.result().X, X[[0, 2]]) and optimizer.result().failures == 1
    with pytest.raises(swarmkit.InputError, match="needs a call of ask"):
        optimizer.tell(np.ones((3, 2)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"algorithm": "nmspo"}, "Did you mean 'nmpso'"),
        ({"evaluations": -5}, "evaluations must be a whole number from 1"),
        ({"evaluations": 10.5}, "whole number"),
        ({"seed": -1}, "seed must be"),
        ({"population": 10**9}, "from 2 to 10,000"),
        ({"overrides": "fitness=sde"}, "list of strings"),
        ({"overrides": ["problem.m=3"]}, "command line only"),
        ({"initial": [[0, 2, 0]]}, "row 0: x2 is 2.0"),
        ({"initial": [[0, 0]]}, r"shape \(points, 3\)"),
        ({"timeout": 0}, "timeout must be"),
        ({"in_flight": 0}, "in_flight must be"),
        ({"known": [[0, 0, 0, 1, 1]]}, "named columns"),
        ({"known": {"x1": 0, "x2": 0, "x3": 0, "f1": 1}}, "lacks the column f2"),
        ({"known": "front.csv", "overrides": ["history=false"]}, "history=false"),
        ({"executor": 4}, "concurrent.futures"),
        ({"algorithm": "pymoo-nsga2", "checkpoint": "file"}, "no checkpoints"),
        ({"algorithm": "pymoo-nsga2", "overrides": ["fitness=sde"]}, "fitness cannot be set"),
    ],
)
def test_bad_arguments_cost_no_evaluation(arguments, message):
    calls = []
    with pytest.raises(swarmkit.InputError, match=message):
        swarmkit.minimize(bowl_problem(calls.append), **arguments)
    assert not calls


def test_the_papers_populations():
    sizes = {
        preset: [len(swarmkit.Optimizer(swarmkit.get_problem("dtlz2", m=m), preset).ask()) for m in (3, 6, 8, 10)]
        for preset in ("nmpso", "cmpso", "mocsop")
    }
    assert sizes == {"nmpso": [105, 252, 330, 275], "cmpso": [60, 120, 160, 200], "mocsop": [105, 132, 156, 275]}


def test_the_callback_stops_the_run():
    result = swarmkit.minimize(swarmkit.get_problem("zdt1"), "smpso", callback=lambda run: run.evaluations >= 300)
    assert (result.evaluations, result.stopped_by, result.status) == (300, "callback", "completed")


def test_the_time_limit_keeps_a_part_of_a_batch():
    result = swarmkit.minimize(bowl_problem(lambda x: time.sleep(0.05) or bowl(x)), "nmpso", max_time=0.2)
    assert result.stopped_by == "time" and 1 <= len(result.F) <= result.evaluations <= 4


def test_the_time_limit_waits_for_evaluations_under_way():
    calls, problem = [], bowl_problem(lambda x: calls.append(time.sleep(0.1 + 0.4 * x[0])) or bowl(x))
    with ThreadPoolExecutor(4) as executor:
        result = swarmkit.minimize(problem, "nmpso", max_time=0.2, executor=executor)
    assert result.stopped_by == "time" and result.evaluations == len(calls) < 100


def test_stagnation_stops_a_converged_run_only():
    problem = swarmkit.get_problem("zdt1")
    result = swarmkit.minimize(problem, "agmopso", evaluations=10**6, stagnation=2000)
    assert result.stopped_by == "stagnation" and result.evaluations < 40_000
    assert np.abs(result.F[:, 1] - 1 + np.sqrt(result.F[:, 0])).mean() < 0.005


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_every_paid_evaluation(number):
    calls = []

    def fn(x):
        calls.append(x)
        if len(calls) == 151:
            os.kill(os.getpid(), number)
            time.sleep(5)
        return bowl(x)

    before, arguments = signal.getsignal(number), {"evaluations": 400, "checkpoint": "saved.npz"}
    with pytest.warns(swarmkit.SwarmkitWarning, match="Interrupted after 150"):
        assert swarmkit.minimize(bowl_problem(fn), "nmpso", **arguments).status == "interrupted"
    if number == signal.SIGTERM:
        with pytest.raises(SystemExit, match="143"):
            swarmkit.minimize(bowl_problem(fn), seed=2)
    resumed = swarmkit.minimize(bowl_problem(fn), "nmpso", **arguments)
    assert len(calls) == 401 and signal.getsignal(number) is before
    assert np.array_equal(resumed.X, swarmkit.minimize(bowl_problem(), "nmpso", evaluations=400).X)


def test_after_a_strict_failure_the_repaired_function_goes_on():
    calls, broken = [], True

    def fn(x):
        calls.append(x)
        return None if broken and len(calls) == 30 else bowl(x)

    with pytest.raises(swarmkit.EvaluationError):
        swarmkit.minimize(bowl_problem(fn), evaluations=200, strict=True, checkpoint="saved.npz")
    broken = False
    assert swarmkit.minimize(bowl_problem(fn), evaluations=200, checkpoint="saved.npz").failures == 0
    assert len(calls) == 201


def test_pymoo_s_algorithm_runs_as_in_pymoo():
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    theirs = minimize(get_problem("zdt1"), NSGA2(100), ("n_eval", 1500), seed=4).F
    ours = swarmkit.minimize(swarmkit.get_problem("zdt1"), "pymoo-nsga2", evaluations=1500, seed=4).F
    assert np.allclose(ours, theirs[theirs[:, 0].argsort()])


@pytest.mark.parametrize("name", ["nsga2", "nsga3", "moead", "rvea"])
@pytest.mark.parametrize("budget", [7, 150])
@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
def test_pymoo_s_algorithms_survive_failures(name, budget):
    problem = bowl_problem(lambda x: None if x[0] > 0.8 else bowl(x))
    result = swarmkit.minimize(problem, f"pymoo-{name}", evaluations=budget, population=20)
    assert result.evaluations == budget and result.X[:, 0].max() <= 0.8
