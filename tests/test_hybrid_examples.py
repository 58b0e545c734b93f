import runpy
import shutil
from types import SimpleNamespace

import numpy as np
import pytest

import swarmkit
from swarmkit.core.solutions import Solutions
from tests.support import ROOT


@pytest.fixture(params=["cmocso", "dspcmde"])
def hybrid(request, tmp_path):
    """A copy, since a process imports each plugin once, and every test starts with a fresh registry."""
    return shutil.copytree(ROOT / "examples" / request.param, tmp_path / "copy") / f"{request.param}.yaml"


def test_cmocso_stretches_the_pull_of_the_winner():
    velocity = runpy.run_path(ROOT / "examples/cmocso/cmocso.py")["Stretched"]()
    rng = SimpleNamespace(random=lambda shape: np.reshape([0.5, 0.25], shape), choice=min)
    state, guides = SimpleNamespace(rng=rng, m=4, progress=0.25), SimpleNamespace(best=np.array([[3.0]]))
    move = velocity.update(state, [0], np.array([[1.0]]), np.array([[2.0]]), guides)
    # y = 1 + 3² = 10, so v' = 0.5 · 2 + 10 · 0.25 · (3 - 1) = 6, and the step is 6 - 0.5 (6 - 2) = 4.
    assert (move.velocity.item(), move.step.item()) == (6, 4)


# Without constraints the places are 0, 1, 2, and with them 2, 0, 1. So point 0 leads point 1 from a weight of 2/3, and
# point 2 from 1/3. The cosine turns 0.37 into 0.30 and 0.63 into 0.70, across those thresholds.
@pytest.mark.parametrize(("preference", "kept"), [(1, [0, 1]), (0.63, [0, 1]), (0.5, [1, 0]), (0.37, [1, 2])])
def test_dspcmde_blends_two_rankings(preference, kept):
    archive = runpy.run_path(ROOT / "examples/dspcmde/dspcmde.py")["TwoRankings"]()
    archive.preference = preference
    rows = np.arange(3)
    points = Solutions(rows[:, None] * 1.0, np.column_stack([rows, rows]) * 1.0, np.array([1.0, 0, 0]), rows)
    state = SimpleNamespace(archive=points.take(rows[:1]), capacity=2)
    assert archive.update(state, points.take(rows[1:])).X[:, 0].tolist() == kept


def test_an_example_beats_nsga2_behind_an_infeasible_region(hybrid):
    ours, baseline = (
        swarmkit.minimize(swarmkit.get_problem("lircmop9"), algorithm, evaluations=10_000).indicators()["hv"]
        for algorithm in (hybrid, "nsga2")
    )
    assert ours > 2 * baseline > 0


def test_an_example_resumes_to_the_same_front_and_spends_its_budget(hybrid):
    problem = swarmkit.get_problem("lircmop9")
    first = swarmkit.Optimizer(problem, hybrid, evaluations=333, population=20)
    for _ in range(4):
        first.tell(*problem.evaluate(first.ask()))
    first.save("run.npz")
    second = swarmkit.Optimizer.load("run.npz", problem)
    for optimizer in (first, second):
        while not optimizer.done:
            optimizer.tell(*problem.evaluate(optimizer.ask()))
    assert first.evaluations == second.evaluations == 333
    assert np.array_equal(first.result().F, second.result().F)
