"""What users of optimizers run into, on every preset."""

import numpy as np
import pytest

import swarmkit
from swarmkit.analysis.indicators import Frame, hypervolume
from swarmkit.analysis.result import result_of
from tests.support import PRESETS, RIVALS, assert_sound, bowl, bowl_problem, drive, new_run

pytestmark = pytest.mark.parametrize("preset", [*PRESETS, *RIVALS])


def _raise():
    raise ZeroDivisionError("the solver diverged")


FAILURES = {"nan": lambda: [np.nan, 0], "inf": lambda: [0, -np.inf], "none": lambda: None, "raises": _raise}


@pytest.mark.parametrize("kind", FAILURES)
def test_failed_points_never_lead_or_reach_the_front(preset, kind):
    calls = []

    def unreliable(x):
        calls.append(x[0] > 0.8)
        return FAILURES[kind]() if calls[-1] else bowl(x)

    def nothing_failed_can_lead():
        state = run.algorithm.state
        assert max(points.X[:, 0].max() for points in (state.swarm, state.personal_best, state.archive)) <= 0.8

    run = new_run(bowl_problem(unreliable), preset, evaluations=900, population=20)
    result = result_of(drive(run, nothing_failed_can_lead))
    assert len(calls) == 900 and result.failures == sum(calls) > 0 and result.status == "completed"
    assert ("in _raise" in (result.first_traceback or "")) == (kind == "raises")
    assert_sound(result, bowl_problem(), 900)
    with pytest.raises(ZeroDivisionError if kind == "raises" else swarmkit.EvaluationError):
        swarmkit.minimize(bowl_problem(unreliable), preset, evaluations=900, strict=True)


def test_a_function_that_never_works_is_given_up_on(preset):
    calls = []
    with pytest.raises(ZeroDivisionError, match="diverged"), pytest.warns(swarmkit.SwarmkitWarning, match="in _raise"):
        swarmkit.minimize(bowl_problem(lambda x: calls.append(x) or _raise()), preset, population=20)
    assert len(calls) == 200
    with pytest.raises(swarmkit.EvaluationError, match="All 20 points"):
        swarmkit.minimize(bowl_problem(lambda x: None), preset, population=20, evaluations=20)


def test_a_fixed_variable_stays_fixed(preset):
    seen = set()
    problem = swarmkit.Problem(lambda x: seen.add(x[1]) or bowl(x), [0, 1, 0], [1, 1, 1])
    assert_sound(swarmkit.minimize(problem, preset, evaluations=900, population=20), problem, 900)
    assert seen == {1}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "fn",
    [
        lambda x: (x[0], 1 - x[0], 5),
        lambda x: (1, 2, 3),
        lambda x: (x[0], 1 - x[0], 1e308 if x[1] > 0.5 else -1e308 * x[0]),
        lambda x: (1e-310 * x[0], round(1 - x[0], 1), round(x[1])),
    ],
)
def test_degenerate_objectives(preset, fn):
    problem = swarmkit.Problem(fn, [0, 0], [1, 1], m=3)
    assert_sound(swarmkit.minimize(problem, preset, evaluations=600, population=20), problem, 600)


def test_nothing_is_feasible(preset):
    violations = []
    problem = bowl_problem(constraints=lambda x: violations.append(1 + (x[1] - 0.6) ** 2) or violations[-1])
    with pytest.warns(swarmkit.SwarmkitWarning, match="No feasible point"):
        result = swarmkit.minimize(problem, preset, evaluations=900, population=20)
    assert result.status == "infeasible" and set(result.CV) == {min(violations)}


def test_a_small_feasible_region_is_found(preset):
    limits = {"constraints": lambda X: 0.9 - X[:, 1], "equalities": lambda X: X[:, 2] - 0.123, "tolerance": 0.002}
    problem = bowl_problem(lambda X: np.array(list(map(bowl, X))), **limits, vectorized=True)
    result = swarmkit.minimize(problem, preset, evaluations=2500, population=20)
    assert (
        result.status == "completed" and result.X[:, 1].min() >= 0.9 and np.abs(result.X[:, 2] - 0.123).max() <= 0.002
    )


@pytest.mark.parametrize("budget", [1000, 1])
def test_real_calls_equal_the_budget(preset, budget):
    calls = []
    result = swarmkit.minimize(
        bowl_problem(lambda x: calls.append(x) or bowl(x)), preset, evaluations=budget, population=300
    )
    assert len(calls) == result.evaluations == budget and len(result.F)


def test_units_do_not_matter(preset):
    m = 3
    base = swarmkit.get_problem("dtlz2", m=m)

    def quality(units):
        problem = swarmkit.Problem(lambda X: base.evaluate(X)[0] * units, base.lower, base.upper, m, vectorized=True)
        fronts = [swarmkit.minimize(problem, preset, evaluations=6000, seed=seed).F / units for seed in range(3)]
        return np.mean([hypervolume(Frame.of_benchmark(np.eye(m)).scaled(F)) for F in fronts])

    assert quality(np.array([1e6, 1, 1e-6])) == pytest.approx(quality(np.ones(m)), rel=0.03)
