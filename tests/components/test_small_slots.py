import numpy as np
import pytest

import swarmkit
from swarmkit.engine.algorithm.components import Components
from swarmkit.engine.algorithm.stages import Flight
from swarmkit.kernels.advance import advances
from tests.support import make_state, new_run, part, solutions, twin


@pytest.mark.parametrize(
    ("name", "velocity"), [("clamp", [-5, 5, 2, 2]), ("absorb", [0, 0, 2, 2]), ("reverse", [5, -5, 2, 2])]
)
def test_bounds(name, velocity):
    X, V = np.array([[-4.0, 7, 1, 3]]), np.array([[-5.0, 5, 2, 2]])
    part("bounds", name).confine(make_state(), X, V)
    assert X.tolist() == [[-1, 3, 1, 3]] and V.tolist() == [velocity]


def test_mutation_of_every_third_particle():
    X = np.ones((9, 4))
    part("mutation", "polynomial", every=3, variables=4.0).perturb(make_state(), X)
    assert (X != 1).all(axis=1).tolist() == (X != 1).any(axis=1).tolist() == [True, False, False] * 3


def test_the_archive_becomes_the_swarm_and_only_particles_keep_their_velocity():
    state = make_state(population=4, members=3)
    state.archive = state.archive._replace(serial=np.array([7, 102, 100]))
    V, X = state.velocity.copy(), state.swarm.X
    part("swarm", "archive").regroup(state)
    assert np.array_equal(state.swarm.X, [*state.archive.X, X[3]])
    assert np.array_equal(state.velocity, [np.zeros(4), V[2], V[0], V[3]])


class _Fixed:
    def guides(self, state, movers):
        own = np.full((len(movers), state.n), 2.0)
        return swarmkit.Guides(own, own, own, own, resting=movers == 1)

    def update(self, state, movers, X, V, guides):
        return np.full(X.shape, 1.5)

    def remember(self, state, movers, moved):
        return moved


@pytest.mark.parametrize("swarm", ["own", "personal"])
def test_one_flight_by_hand(swarm):
    state = make_state(population=3)
    state.swarm.X[:], state.velocity[:] = 0, 0.25
    slots = {"allocation": "uniform", "bounds": "absorb", "mutation": "none", "swarm": swarm}
    parts = Components(
        _Fixed(), _Fixed(), None, None, search={}, **{slot: part(slot, name) for slot, name in slots.items()}
    )
    flight = Flight(parts, parts.allocation)
    X, (movers, V) = flight.propose(state)
    moved, rested, speed = (1.5, 0, 1.5) if swarm == "own" else (3, 2, 0)
    assert X[:, 0].tolist() == [moved, rested, moved] and V[:, 0].tolist() == [speed, 0.25, speed]
    assert movers.tolist() == [0, 1, 2] and (state.velocity == 0.25).all()
    flight.learn(state, solutions(np.ones((2, 3)), X=X[1:]), (movers[1:], V[1:]), (movers[:1], V[:1]))
    assert state.swarm.X[:, 0].tolist() == [0, rested, moved] and state.velocity[:, 0].tolist() == [0, 0.25, speed]


def test_adaptive_probabilities():
    state, allocation = make_state(m=2, population=40), part("allocation", "adaptive")
    assert len(allocation.movers(state)) == 40
    gains = state.subproblems.gain = np.random.default_rng(0).random(40)
    state.subproblems.measurements = 1
    rank = 1 + np.array([(gains[near] < gains[i]).sum() for i, near in enumerate(state.subproblems.neighbours(20))])
    chance = 0.15 + 0.85 / (1 + 0.15 * np.exp(-20 * (rank / 20 - 0.5)))
    expected = np.flatnonzero(twin(state).random(40) < chance)
    assert np.array_equal(allocation.movers(state), expected) and np.allclose(allocation.chance, chance)


def test_advance_is_the_least_shifted_distance_to_the_least_violating():
    F, before = np.random.default_rng(0).random((2, 21, 4))
    CV, before_CV, span = np.tile([1.0, 0.5, 2], 7), np.tile([1.0, 1, 3], 7), np.array([0.1, 1, 2, 3])
    distances = np.linalg.norm(np.maximum(before[before_CV == 1] - F[:, None], 0) / span, axis=2).min(axis=1)
    expected = np.where(CV == 1, np.minimum(distances, 1), CV < 1)
    assert np.allclose(advances(F, CV, before, before_CV, np.full(4, -1.0), span), expected)


def test_lots_keep_each_stage_s_share_on_average_in_few_batches():
    state, allocation, plans = make_state(population=61, stages=4), part("allocation", "success", lots=2, floor=0.2), []
    assert [allocation.quota(state) in (15, 16) for state.stage in range(4)] == [True] * 4
    allocation.record = np.array([0.0, 1, 1, 2])
    for state.generation in range(1, 2000):
        plans.append([allocation.quota(state) for state.stage in range(4)])
    assert set(np.sum(plans, axis=1)) == {61} and np.count_nonzero(plans, axis=1).max() == 2
    assert np.mean(plans, axis=0) / 61 == pytest.approx([0.05, 0.25, 0.25, 0.45], abs=0.02)


def test_success_shares_by_hand():
    state = make_state(m=2, n=2, population=60, stages=3)
    allocation = part("allocation", "success", floor=0.3, forgetting=1.0, emphasis=1.0)
    state.archive, state.evaluations = solutions([[0, 1], [1, 0]]), 100
    for state.stage in range(3):
        assert allocation.quota(state) == 20
        batch, state.evaluations = solutions(np.ones((20, 2)), first_serial=state.evaluations), state.evaluations + 20
        allocation.review(state, batch)
    # The first stage's point advances by 0.1, the third's by 0.6, and the second has no point that stayed.
    state.archive = solutions([[0, 1], [1, 0], [0.05, 0.9], [0.4, 0.4]])._replace(serial=np.array([0, 1, 119, 140]))
    state.generation, state.stage = 1, 0
    assert len(set(allocation.movers(state))) == 12 and allocation.quotas.tolist() == [12, 6, 42]


class _Jumping(_Fixed):
    def guides(self, state, movers):
        own = np.zeros((len(movers), state.n))
        return swarmkit.Guides(own, own, own, own, restart=(movers == 2, np.full((1, state.n), 9.0)))

    def update(self, state, movers, X, V, guides):
        return swarmkit.Move(velocity=np.full(X.shape, 1.5), step=np.full(X.shape, 0.5))


def test_a_step_apart_from_the_velocity_and_a_restart():
    state = make_state(population=3)
    state.swarm.X[:] = 0
    slots = {"allocation": "uniform", "bounds": "clamp", "mutation": "none", "swarm": "own"}
    parts = Components(
        _Jumping(), _Jumping(), None, None, search={}, **{key: part(key, own) for key, own in slots.items()}
    )
    X, (_, V) = Flight(parts, parts.allocation).propose(state)
    assert X[:, 0].tolist() == [0.5, 0.5, 3] and V[:, 0].tolist() == [1.5, 1.5, 0]


def test_the_archive_is_ranked_by_front_and_then_by_score():
    run = new_run(swarmkit.get_problem("zdt1"), "nmpso", ["fitness=crowding"])
    run.algorithm.state.set_archive(
        solutions([[5, 5], [1, 3], [0, 4], [3, 1], [4, 0], [2.9, 1.1], [0, 0]], [0] * 6 + [1])
    )
    assert run.algorithm.state.ranked().tolist() == [2, 4, 1, 5, 3, 0, 6]
