import numpy as np
import pandas
import pytest

import swarmkit
from tests.support import bowl, bowl_problem, counted

pytestmark = pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
KNOWN = pandas.DataFrame([{"x1": 0.5, "x2": 0.5, "x3": 0.5, "f1": 1.0, "f2": 1.0}])


def _working_for(count, afterwards=lambda: 1 / 0):
    fn, calls = counted(lambda x: bowl(x) if len(calls) <= count else afterwards())
    return bowl_problem(fn, name="bowl"), calls


@pytest.mark.parametrize(("budget", "streak"), [(2000, 200), (400, 100), (200, 50)])
@pytest.mark.parametrize("afterwards", [lambda: 1 / 0, lambda: None], ids=["raises", "gives nothing"])
def test_a_function_that_starts_failing_stops_the_run_and_a_repaired_one_goes_on(budget, streak, afterwards):
    (problem, calls), arguments = _working_for(30, afterwards), {"evaluations": budget, "population": 10}
    with pytest.raises(swarmkit.EvaluationError, match="evaluations have all failed"):
        swarmkit.minimize(problem, "smpso", checkpoint="saved", **arguments)
    assert streak <= len(calls) - 30 < streak + 10
    result = swarmkit.minimize(bowl_problem(), "smpso", checkpoint="saved", **arguments)
    assert (result.evaluations, result.failures) == (budget, len(calls) - 30)


@pytest.mark.parametrize(("budget", "most"), [(2000, 220), (40, 40)])
def test_known_points_do_not_hide_a_function_that_always_fails(budget, most):
    problem, calls = _working_for(0)
    with pytest.raises(ZeroDivisionError):
        swarmkit.minimize(problem, "nmpso", evaluations=budget, population=10, known=KNOWN)
    assert len(calls) <= most


def test_a_few_failures_beside_known_points_are_no_error():
    assert swarmkit.minimize(_working_for(0)[0], evaluations=3, known=KNOWN).F.tolist() == [[1, 1]]


def test_a_function_that_rarely_works_is_given_longer():
    fn, calls = counted(lambda x: bowl(x) if len(calls) in (150, 450, 800) else None)
    assert swarmkit.minimize(bowl_problem(fn), "nmpso", evaluations=1000, population=10).failures == 997


def test_one_failed_stage_of_a_large_population_stops_nothing():
    fn, calls = counted(lambda x: None if 300 < len(calls) <= 600 else bowl(x))
    assert swarmkit.minimize(bowl_problem(fn), "nmpso", evaluations=1000, population=300).failures == 300


def test_failures_stop_a_run_with_points_in_flight():
    optimizer = swarmkit.Optimizer(bowl_problem(None), "nmpso", evaluations=2000, population=10)
    with pytest.raises(swarmkit.EvaluationError):
        while optimizer.suggest(4 - len(optimizer.pending())) or optimizer.pending():
            trial = optimizer.pending()[0]
            optimizer.observe(trial.id, bowl(trial.x) if trial.id < 30 else None)
    assert 230 <= optimizer.evaluations < 260


@pytest.mark.parametrize("history", [True, False])
def test_stagnation_is_judged_alike_with_and_without_a_break(history):
    def run(budget, file=None):
        arguments = {"population": 20, "stagnation": 40, "overrides": [f"history={history}"]}
        return swarmkit.minimize(bowl_problem(), "nmpso", evaluations=budget, checkpoint=file, **arguments)

    whole = run(5000)
    for budget in range(whole.evaluations - 40, whole.evaluations + 2, 4):
        first, resumed = run(budget, f"{budget}.npz"), run(5000, f"{budget}.npz")
        assert first.stopped_by == "evaluations" or first.evaluations == whole.evaluations
        assert resumed.stopped_by == "stagnation" and np.array_equal(resumed.X, whole.X)


def test_a_streak_of_failures_goes_on_over_a_resume():
    problem, calls = _working_for(30)
    arguments = {"evaluations": 2000, "population": 10, "checkpoint": "saved"}
    swarmkit.minimize(problem, "smpso", callback=lambda run: run.evaluations >= 150, **arguments)
    with pytest.raises(swarmkit.EvaluationError, match="evaluations have all failed"):
        swarmkit.minimize(problem, "smpso", **arguments)
    assert 230 <= len(calls) < 240
