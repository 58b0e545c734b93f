"""What users of optimizers run into, on every preset."""

import itertools

import numpy as np
import pytest

import swarmkit
from swarmkit.analysis.result import result_of
from tests.support import PRESETS, RIVALS, assert_sound, bowl, bowl_problem, drive, new_run

everywhere = pytest.mark.parametrize("preset", [*PRESETS, *RIVALS])


def _raise():
    raise ZeroDivisionError("the solver diverged")


FAILURES = {"nan": lambda: [np.nan, 0], "inf": lambda: [0, -np.inf], "none": lambda: None, "raises": _raise}


@pytest.mark.parametrize("kind", FAILURES)
def test_each_kind_of_failure_is_counted_and_ends_a_strict_run(kind):
    problem = bowl_problem(lambda x: FAILURES[kind]() if x[0] > 0.8 else bowl(x))
    with pytest.warns(swarmkit.SwarmkitWarning, match="evaluations failed"):
        result = swarmkit.minimize(problem, evaluations=60)
    assert result.failures == (result.history()["x1"] > 0.8).sum() > 0
    assert ("in _raise" in (result.first_traceback or "")) == (kind == "raises")
    with pytest.raises(ZeroDivisionError if kind == "raises" else swarmkit.EvaluationError):
        swarmkit.minimize(problem, evaluations=60, strict=True)


@everywhere
def test_failed_points_never_lead_or_reach_the_front(preset):
    calls, failures = [], itertools.cycle(FAILURES.values())

    def unreliable(x):
        calls.append(x[0] > 0.8)
        return next(failures)() if calls[-1] else bowl(x)

    def nothing_failed_can_lead():
        state = run.algorithm.state
        assert max(points.X[:, 0].max() for points in (state.swarm, state.personal_best, state.archive)) <= 0.8

    run = new_run(bowl_problem(unreliable), preset, evaluations=900, population=20)
    result = result_of(drive(run, nothing_failed_can_lead))
    assert len(calls) == 900 and result.failures == sum(calls) > 0 and result.status == "completed"
    assert_sound(result, bowl_problem(), 900)
    with pytest.raises(swarmkit.EvaluationError):
        swarmkit.minimize(bowl_problem(lambda x: None if x[0] > 0.8 else bowl(x)), preset, evaluations=900, strict=True)


@everywhere
def test_a_function_that_never_works_is_given_up_on(preset):
    calls = []
    with pytest.raises(ZeroDivisionError, match="diverged"), pytest.warns(swarmkit.SwarmkitWarning, match="in _raise"):
        swarmkit.minimize(bowl_problem(lambda x: calls.append(x) or _raise()), preset, population=20)
    assert len(calls) == 200
    with pytest.raises(swarmkit.EvaluationError, match="All 20 points"):
        swarmkit.minimize(bowl_problem(lambda x: None), preset, population=20, evaluations=20)


@everywhere
def test_a_fixed_variable_stays_fixed(preset):
    seen = set()
    problem = swarmkit.Problem(lambda x: seen.add(x[1]) or bowl(x), [0, 1, 0], [1, 1, 1])
    assert_sound(swarmkit.minimize(problem, preset, evaluations=400, population=20), problem, 400)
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
@everywhere
def test_degenerate_objectives(preset, fn):
    problem = swarmkit.Problem(fn, [0, 0], [1, 1], m=3)
    assert_sound(swarmkit.minimize(problem, preset, evaluations=300, population=20), problem, 300)


@everywhere
def test_nothing_is_feasible(preset):
    violations = []
    problem = bowl_problem(constraints=lambda x: violations.append(1 + (x[1] - 0.6) ** 2) or violations[-1])
    with pytest.warns(swarmkit.SwarmkitWarning, match="No feasible point"):
        result = swarmkit.minimize(problem, preset, evaluations=400, population=20)
    assert result.status == "infeasible" and set(result.CV) == {min(violations)}


@everywhere
def test_a_small_feasible_region_is_found(preset):
    limits = {"constraints": lambda X: 0.9 - X[:, 1], "equalities": lambda X: X[:, 2] - 0.123, "tolerance": 0.002}
    problem = bowl_problem(lambda X: np.array(list(map(bowl, X))), **limits, vectorized=True)
    result = swarmkit.minimize(problem, preset, evaluations=2500, population=20)
    assert (
        result.status == "completed" and result.X[:, 1].min() >= 0.9 and np.abs(result.X[:, 2] - 0.123).max() <= 0.002
    )


@pytest.mark.parametrize("budget", [1000, 1])
@everywhere
def test_real_calls_equal_the_budget(preset, budget):
    calls = []
    result = swarmkit.minimize(
        bowl_problem(lambda x: calls.append(x) or bowl(x)), preset, evaluations=budget, population=300
    )
    assert len(calls) == result.evaluations == budget and len(result.F)


@everywhere
def test_units_do_not_matter(preset):
    """Powers of two change no rounding, so the very same points must come out."""
    base = swarmkit.get_problem("dtlz2", m=3)

    def designs(units):
        problem = swarmkit.Problem(lambda X: base.evaluate(X)[0] * units, base.lower, base.upper, 3, vectorized=True)
        return swarmkit.minimize(problem, preset, evaluations=1500, population=30).X

    assert np.array_equal(designs([2.0**20, 1, 2.0**-20]), designs(1))
