import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from swarmkit.components.archive.reference import scaled_by_intercepts
from swarmkit.components.fitness.probability import plain as probability
from swarmkit.kernels.directions import unit_directions
from swarmkit.kernels.dominance import front_ranks
from tests.support import make_state, on_sphere, part, solutions

LINE = [[0, 10], [10, 0], [4, 6], [5, 5], [6.5, 3.5]]


def _updated(name, members, batch, capacity, fitness="crowding", **settings):
    state = make_state(m=2, n=2, population=capacity, fitness=fitness)
    state.archive = members
    return part("archive", name, **settings).update(state, batch)


def test_steady_refuses_equals_and_evicts_the_dominated():
    kept = _updated("steady", solutions([[0, 9], [5, 5], [6, 4]]), solutions([[0, 9], [7, 7], [4, 4], [9, 0]]), 9)
    assert kept.F.tolist() == [[0, 9], [4, 4], [9, 0]]


def test_steady_prunes_one_at_a_time_and_batch_at_once():
    members, batch = (solutions([[0, 10], [10, 0]]), solutions([[1, 9], [5, 5], [5.1, 4.9], [5.2, 4.8], [9.5, 0.5]]))
    assert _updated("steady", members, batch, 4).F[2:, 0].tolist() == [1, 5.2]
    assert sorted(_updated("batch", members, batch, 4).F[2:, 0]) == [1, 9.5]


def test_batch_keeps_equal_points():
    assert _updated("batch", solutions([[1, 2]]), solutions([[1, 2], [3, 3]]), 5).F.tolist() == [[1, 2], [1, 2]]


@pytest.mark.parametrize("name", ["steady", "batch"])
def test_less_violation_wins(name):
    kept = _updated(name, solutions([[0, 0]], CV=[2]), solutions([[5, 5], [1, 1], [4, 6]], CV=[1, 3, 1]), 5)
    assert kept.F.tolist() == [[5, 5], [4, 6]]


def test_constrained_fills_up_by_violation_one_per_direction():
    batch = solutions([[1, 0], [2, 0], [3, 0], [0, 1], [1, 1]], CV=[1, 2, 3, 9, 0])
    assert _updated("constrained", solutions([[9, 9]]), batch, 5).CV.tolist() == [0, 0, 1, 9, 2]


def test_constrained_is_steady_once_the_feasible_overflow():
    kept = _updated("constrained", solutions([[11, 11], [0, 0]], CV=[0, 1]), solutions(LINE), 4)
    assert kept.F[:, 0].tolist() == [0, 10, 4, 6.5]


def test_growing_grows_with_the_budget_and_tops_up():
    state, archive = (
        make_state(population=10, capacity=50),
        part("archive", "growing", full_at=0.5, curve=2, least=0.5),
    )
    state.archive = state.archive.take(np.arange(0))
    batch = solutions(on_sphere(np.random.default_rng(0), 80, 3), X=np.zeros((80, 4)))
    for state.evaluations, size in ((0, 10), (250, 20), (900, 50)):
        state.archive = archive.update(state, batch)
        assert state.archive.size == size
    chain = solutions(np.arange(8)[:, None] * [1, 1, 1] - 9, X=np.zeros((8, 4)))
    assert archive.update(state, chain).F[:, 0].tolist() == [-9, -8, -7, -6, -5]


def test_intercepts_by_hand():
    S = np.array([[2.0, 0, 0], [0, 4, 0], [0, 0, 8], [3, 9, 1]])
    assert np.allclose(scaled_by_intercepts(S, True)[0], S / [2, 4, 8])
    tilted = np.array([[1, 0.1, 0.1], [0.1, 1, 0.1], [0.9, 0.9, 0.95]])
    plane = np.linalg.solve(tilted, np.ones(3))
    assert plane.min() < 0 and np.allclose(scaled_by_intercepts(tilted, False)[0], tilted * plane)
    assert np.allclose(scaled_by_intercepts(tilted, True)[0], tilted / tilted.max(axis=0))


@given(st.integers(0, 999), st.integers(2, 5), st.integers(5, 25))
def test_reference_fills_the_emptiest_directions(seed, m, capacity):
    state, rng = make_state(m=m, n=m, population=capacity, fitness="probability"), np.random.default_rng(seed)
    F = np.vstack([np.eye(m), on_sphere(rng, 2 * capacity, m, 0.3)])
    state.archive = solutions(F[:capacity])
    kept = part("archive", "reference").update(state, solutions(F[capacity:], first_serial=capacity)).serial
    ranks = front_ranks(F, np.zeros(len(F)))
    last = np.sort(ranks)[capacity - 1]
    assert len(set(kept)) == capacity and set(np.flatnonzero(ranks < last)) <= set(kept) and ranks[kept].max() == last
    niche, score = (F @ unit_directions(m, capacity).T).argmax(axis=1), np.full(len(F), np.nan)
    away = (F**2).sum(axis=1) - (F @ unit_directions(m, capacity).T).max(axis=1) ** 2
    score[ranks <= last] = probability(F[ranks <= last])
    counts, chosen = np.bincount(niche[kept], minlength=capacity), kept[ranks[kept] == last]
    for loser in set(np.flatnonzero(ranks == last)) - set(kept):
        assert counts[niche[loser]] >= counts[niche[chosen]].max() - 1
        rivals = list(chosen[niche[chosen] == niche[loser]])
        if rivals and len(rivals) == counts[niche[loser]]:
            assert away[rivals].min() <= away[loser]
            rivals.pop(away[rivals].argmin())
        assert all(score[rival] >= score[loser] for rival in rivals)
