"""The search `scouts`, and the tags by which a search hears how its points did."""

import numpy as np
import pytest

import swarmkit
from swarmkit.components.search.scouts import reach
from tests.support import bowl, bowl_problem, make_state, part, solutions

SWARM_ONLY = ["search.model.use=never"]


def _climbing():
    """Four scouts that have drawn their starts, each at (1, 1, 1) in the objectives."""
    state, scouts = make_state(), part("search", "scouts")
    for _ in range(6):
        points, tags = scouts.propose(state, None)
        scouts.learn(state, solutions(np.ones((4, 3)), X=points), tags)
    return state, scouts


def test_reach_is_less_for_a_set_that_dominates():
    line = np.column_stack([np.linspace(0, 1, 500), np.linspace(1, 0, 500)])
    weights = np.linspace(0, 1, 32)
    assert reach(line) == pytest.approx(np.mean(weights * (1 - weights)), abs=0.001)
    assert reach(line / 2) == pytest.approx(reach(line) / 2) and reach(line[:250]) > reach(line)


def test_a_scout_moves_and_lengthens_its_step_only_where_it_has_gained():
    state, scouts = _climbing()
    before, steps = scouts.X.copy(), scouts.steps.copy()
    points, tags = scouts.propose(state, None)
    scouts.learn(state, solutions([[0.5] * 3, [2] * 3, [0] * 3, [1] * 3], [0, 0, 1, 0], points), tags)
    assert np.array_equal(scouts.X, [points[0], *before[1:]])
    assert scouts.steps / steps == pytest.approx(np.exp([0.4, -0.1, -0.1, -0.1]))


def test_a_late_result_does_not_move_a_scout_that_has_started_anew():
    state, scouts = _climbing()
    points, tags = scouts.propose(state, None)
    scouts.steps[1] = 0
    scouts.propose(state, None)
    scouts.learn(state, solutions(np.zeros((4, 3)), X=points), tags)
    assert (scouts.X == points).all(axis=1).tolist() == [True, False, True, True]


def _two_basins(x):
    """The better basin is so steep that its slopes lose against the wide one's floor."""
    excess = min(0.5 + np.sum((x[1:] - 0.25) ** 2), 3 * np.linalg.norm(x[1:] - 0.75))
    return x[0] + excess, 1 - x[0] + excess


def test_they_leave_a_basin_in_which_the_swarm_settles():
    problem = swarmkit.Problem(_two_basins, [0] * 7, [1] * 7)

    def escapes(*overrides):
        runs = (swarmkit.minimize(problem, evaluations=8000, seed=s, overrides=overrides) for s in range(6))
        return sum(run.F.sum(axis=1).min() < 1.9 for run in runs)

    assert escapes(*SWARM_ONLY) >= escapes("search=[sbx-near,de-local,els]") + 2


def test_they_rest_while_the_front_advances_and_near_the_end():
    def stages(problem):
        return swarmkit.minimize(problem, evaluations=6000, overrides=[*SWARM_ONLY, "history=true"]).history().stage

    settled = stages(bowl_problem()) == "search.scouts"
    assert settled.any() and not settled[5000:].any()
    assert "search.scouts" not in set(stages(swarmkit.get_problem("zdt4", n=30)))


def test_tags_come_back_with_their_own_points_in_any_order_and_without_the_failed():
    heard = []

    @swarmkit.register("search", "tagging")
    class Tagging:
        def propose(self, state, count):
            X = state.rng.random((6, state.n))
            return swarmkit.Tagged(X, X.sum(axis=1))

        def learn(self, state, batch, tags):
            heard.extend(zip(batch.X.sum(axis=1), tags, batch.X[:, 0], strict=True))

    optimizer = swarmkit.Optimizer(bowl_problem(None), "nmpso", population=5, overrides=["search=[tagging]"])
    waiting = []
    for _ in range(30):
        waiting += optimizer.suggest(4)
        for trial in (waiting.pop(), waiting.pop(0), waiting.pop(1)):
            optimizer.observe(trial.id, None if trial.x[0] < 0.3 else bowl(trial.x))
    sums, tags, firsts = np.transpose(heard)
    assert len(heard) > 10 and np.array_equal(sums, tags) and firsts.min() >= 0.3
