import numpy as np
import pytest

import swarmkit
from tests.support import bowl, bowl_problem, drive, new_run, write


@pytest.mark.parametrize(
    ("flight", "order"), [("first", "flight sbx els"), ("last", "sbx els flight"), ("never", "sbx els")]
)
def test_the_flight_s_place(flight, order):
    overrides = ["search=[sbx,els]", f"algorithm.flight={flight}"]
    stages = swarmkit.minimize(bowl_problem(), "nmpso", evaluations=60, population=10, overrides=overrides).history()
    assert " ".join(dict.fromkeys(stages["stage"][10:])).replace("search.", "") == order


def _sizes_of_batches(preset, overrides=()):
    problem, sizes = swarmkit.get_problem("zdt1"), []
    optimizer = swarmkit.Optimizer(problem, preset, evaluations=100_000, population=20, overrides=overrides)
    for _ in range(9):
        sizes.append(len(X := optimizer.ask()))
        optimizer.tell(X[:, :2])
    return sizes


def test_a_whole_generation_goes_out_at_once_where_the_stages_allow():
    @swarmkit.register("search", "curious")
    class Curious:
        def propose(self, state, count):
            return state.swarm.X[:3]

    assert _sizes_of_batches("auto") == [20] * 9 and min(_sizes_of_batches("cmpso")[1:]) > 20
    assert max(_sizes_of_batches("auto", ["algorithm.archive_update=stage"])[1:]) < 20
    assert _sizes_of_batches("cmpso", ["search=[curious]"]) == [20, *[20, 3] * 4]


def test_an_algorithm_without_a_flight_needs_no_leader_or_velocity():
    text = """# @package _global_
defaults: [{override /archive: nsga3}, {override /fitness: crowding}, {override /search: [sbx]}]
algorithm: {flight: never, population_by_m: {2: 20}}
"""
    file, problem = write("plain.yaml", text), swarmkit.get_problem("zdt1")
    assert swarmkit.minimize(problem, file, evaluations=200, checkpoint="saved").evaluations == 200
    with pytest.raises(swarmkit.InputError, match="has no leader"):
        swarmkit.minimize(problem, file, overrides=["algorithm.flight=first"])


def test_the_result_can_be_the_personal_bests():
    run = new_run(swarmkit.get_problem("dtlz2"), "cmpso", ["algorithm.result=personal_best"], evaluations=3000)
    front, state = drive(run).front, run.algorithm.state
    assert set(front.serial) <= set(state.personal_best.serial) and front.size < state.archive.size


def test_components_can_read_the_ledger():
    seen = []

    @swarmkit.register("search", "reader")
    class Reader:
        def propose(self, state, count):
            seen.append((state.ledger.evaluations(), state.ledger.evaluations(last=3), state.ledger.pending_points()))
            return state.rng.random((2, 3))

    problem = bowl_problem(maximize=[0], constraints=lambda x: [x[1] - 2])
    optimizer = swarmkit.Optimizer(problem, "smpso", population=5, overrides=["search=[reader]"])
    for trial in optimizer.suggest(5):
        optimizer.observe(trial.id, bowl(trial.x))
    out = optimizer.suggest(6)
    ((told, last, pending),) = seen
    assert np.array_equal(told.F, [np.multiply(bowl(x), [-1, 1]) for x in told.X]) and told.id.tolist() == [*range(5)]
    assert np.array_equal(told.G, told.X[:, 1:2] - 2) and np.array_equal(
        pending, [trial.x for trial in out][: len(pending)]
    )
    assert last.id.tolist() == [id for id in range(5) if id >= len(pending) + 2] and len(pending) >= 1


def test_schedules_go_by_the_horizon():
    progress, run = [], new_run(swarmkit.get_problem("zdt1"), "smpso", ["horizon=40"], evaluations=60, population=10)
    drive(run, lambda: progress.append(run.algorithm.state.progress))
    assert progress == [0.25, 0.5, 0.75, 1, 1, 1]


def test_the_snapshots_do_not_grow():
    held, run = [], new_run(swarmkit.get_problem("zdt1"), "nmpso", evaluations=8000, population=10)
    drive(run, lambda: held.append(len(run.snapshots.points)))
    assert 8 <= held[-1] <= max(held) <= 16
