"""The leaders, mating, mutations and smaller parts of the rival algorithms."""

import collections

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from swarmkit.components.fitness.sde import plain as sde
from swarmkit.core.contracts import Fitness
from swarmkit.kernels.scaling import unit_scaled
from tests.components.test_selection import tchebycheff
from tests.support import drive, make_state, new_run, on_sphere, part, rows_of, solutions, twin

ALL = np.arange(12)


def _shares(rows, size):
    return np.bincount(rows, minlength=size) / len(rows)


def _crowds(S, divisions):
    cells = [tuple(cell) for cell in np.floor(S * divisions) - (S == 1)]
    counts = collections.Counter(cells)
    return np.array([counts[cell] for cell in cells])


@pytest.mark.parametrize(("m", "setting", "divisions"), [(2, None, 30), (3, None, 10), (8, None, 2), (3, 4, 4)])
def test_the_grid_counts_cell_mates_and_breaks_ties_at_random(m, setting, divisions):
    rng = np.random.default_rng(m)
    S = unit_scaled(on_sphere(rng, 150, m))
    scores = part("fitness", "grid", divisions=setting).score(S, rng)
    assert np.array_equal(np.floor(scores), -_crowds(S, divisions)) and len(set(scores)) == 150


@given(st.integers(0, 999), st.integers(6, 30), st.integers(2, 4))
def test_the_grid_s_insertion_matches_recounting(seed, capacity, m):
    class Recounting(Fitness):
        def score(self, F, rng):
            return -_crowds(F, 3)

    class NoChance:
        random = staticmethod(np.zeros)

    F = on_sphere(np.random.default_rng(seed), 90, m, 0.2)
    kept = part("fitness", "grid", divisions=3).insert(F, 0, capacity, NoChance())
    assert np.array_equal(kept, Recounting().insert(F, 0, capacity, None))


def test_the_roulette_draws_a_cell_by_one_over_its_count():
    state = make_state(m=2, n=2)
    state.archive = solutions([[0, 9], [1, 8], [2, 7], [9, 0], [1, 1]], CV=[0, 0, 0, 0, 1])
    rows = part("leader", "roulette", divisions=2).global_guides(state, 20_000)
    assert _shares(rows, 5) == pytest.approx([1 / 12, 1 / 12, 1 / 12, 3 / 4, 0], abs=0.01)


@pytest.mark.parametrize(("f", "cv", "share"), [([0, 1], 0, 1), ([2, 1], 0, 0), ([2, 0], 0, 0.5), ([0, 0], 1, 0)])
def test_the_roulette_tosses_a_coin_between_incomparable_bests(f, cv, share):
    state = make_state(m=2, n=2, population=2000)
    state.personal_best = solutions(np.ones((2000, 2)))
    part("leader", "roulette").remember(state, np.arange(2000), solutions([f] * 2000, [cv] * 2000))
    assert (f == state.personal_best.F).all(axis=1).mean() == pytest.approx(share, abs=0.03 * (0 < share < 1))


def _with_ranked_archive(F, CV=None, **sizes):
    state = make_state(m=2, n=2, **sizes)
    state.archive, state.ranked = solutions(F, CV), lambda: np.arange(len(F))[::-1]
    return state


@pytest.mark.parametrize(("entrants", "shares"), [(1, [3, 3, 3, 3]), (2, [0, 2, 4, 6])])
def test_genetic_parents_win_tournaments_in_the_archive_s_order(entrants, shares):
    state = _with_ranked_archive([[0, 0], [1, 1], [2, 2], [3, 3]])
    search = part("search", "genetic", entrants=entrants, probability=0.0, mutated=0.0)
    assert _shares(search.propose(state, 9000)[:, 0].astype(int), 4) == pytest.approx(np.divide(shares, 12), abs=0.02)
    assert len(search.propose(state, None)) == state.population and len(search.propose(state, 7)) == 7


def test_each_pair_has_a_child_after_either_parent():
    state, search = _with_ranked_archive([[0, 0], [1, 1], [2, 2], [3, 3]]), part("search", "genetic", entrants=1)
    search.breed = lambda state, first, second: (first.tolist(), second.tolist())
    (a, b, c, d), mates = search.propose(state, 4)
    assert mates == [b, a, d, c] and {a, b, c, d} == {0, 1, 2, 3}


@pytest.mark.parametrize(("CV", "shares"), [([0, 0, 0, 0], [0, 0, 1 / 3, 2 / 3]), ([0, 0, 0, 1], [0, 1 / 3, 2 / 3, 0])])
def test_of_two_elite_members_the_one_at_the_smaller_angle_leads(CV, shares):
    state = _with_ranked_archive([[1, 0], [0, 1], [1, 1], [90, 9]], CV, population=4000)
    state.swarm = solutions([[2, 0]] * 4000)
    guides = part("leader", "nearer-elite", elite=3).guides(state, np.arange(4000))
    assert _shares(rows_of(guides.best, state.archive.X), 4) == pytest.approx(shares, abs=0.03)
    assert (guides.best != guides.personal).any(axis=1).all()


@pytest.mark.parametrize("count", [1, 7, 12])
def test_pairs_are_mutual_and_the_fitter_feasible_one_rests(count):
    state, movers = make_state(), ALL[12 - count :]
    state.swarm = state.swarm._replace(CV=(ALL % 5 == 0).astype(float))
    own, guides = state.swarm.take(movers), part("leader", "pairs").guides(state, movers)
    opponent = rows_of(guides.best, own.X)
    standing = list(zip(-own.CV, sde(unit_scaled(own.F)), -movers, strict=True))
    assert [opponent[i] for i in opponent] == list(range(count))
    assert guides.resting.tolist() == [standing[i] > standing[j] for i, j in enumerate(opponent)]
    assert guides.resting.sum() == count // 2


def test_mates_differ_and_come_from_the_neighbourhood_nine_times_in_ten():
    state, leader = make_state(m=2, population=100), part("leader", "neighbourhood", neighbours=5)
    mates, local = [], []
    for _ in range(1000):
        guides = leader.guides(state, np.array([50]))
        mates.append(rows_of(np.vstack([guides.best, guides.third]), state.personal_best.X))
        local.append(leader.local[50])
    mates, local = np.array(mates), np.array(local)
    assert (mates[:, 0] != mates[:, 1]).all() and np.array_equal(guides.personal[0], state.personal_best.X[50])
    assert set(mates[local].flat) == {48, 49, 50, 51, 52} and len(set(mates[~local].flat)) > 70
    assert local.mean() == pytest.approx(0.9, abs=0.03)


@given(st.integers(0, 999), st.sampled_from([0.0, 1.0]), st.booleans())
def test_with_no_limit_each_incumbent_is_the_best_that_its_subproblem_was_offered(seed, locality, constrained):
    state, movers, rng = make_state(seed=seed), np.array([2, 5, 9]), np.random.default_rng(seed + 1)
    moved = solutions(on_sphere(rng, 3, 3, 0.5), rng.integers(0, 2, 3) * constrained, np.zeros((3, 4)), 12)
    state.personal_best = state.personal_best._replace(CV=rng.integers(0, 2, 12) * float(constrained))
    points, expected = state.personal_best.joined(moved), []
    for j, weight in enumerate(state.subproblems.weights):
        offered = [12 + i for i, own in enumerate(movers) if not locality or j in state.subproblems.neighbours(4)[own]]
        expected.append(min([j, *offered], key=tchebycheff(points, weight).__getitem__))
    leader = part("leader", "neighbourhood", neighbours=4, locality=locality, replacements=12)
    leader.guides(state, movers), leader.remember(state, movers, moved)
    assert state.personal_best.serial.tolist() == expected


def test_a_point_replaces_two_incumbents_of_its_pool_at_random():
    state, leader, replaced = make_state(), part("leader", "neighbourhood", neighbours=4, locality=1.0), []
    before, mover = state.personal_best, np.array([5])
    for _ in range(50):
        state.personal_best = before
        leader.guides(state, mover), leader.remember(state, mover, solutions([[0, 0, 0]], None, [[0] * 4], 99))
        replaced.append(np.flatnonzero(state.personal_best.serial == 99))
    assert np.shape(replaced) == (50, 2) and set(np.ravel(replaced)) == set(state.subproblems.neighbours(4)[5])


@pytest.mark.parametrize(
    ("centre", "normalize", "sign"),
    [(None, False, -1), (None, True, 1), ("midpoint", False, 1), ("half-difference", True, -1)],
)
def test_a_particle_restarts_after_two_moves_without_gain(centre, normalize, sign):
    state, leader = make_state(members=12), part("leader", "ageing", centre=centre)
    state.normalize, before = normalize, state.personal_best
    # Odd particles get worse, and even ones stay as good.
    moved = solutions(before.F + (ALL % 2)[:, None], X=before.X + 1, first_serial=50)
    for _ in range(2):
        assert not leader.guides(state, ALL).restart[0].any()
        leader.remember(state, ALL, moved)
        assert (state.personal_best.serial >= 50).tolist() == [True, False] * 6
    rng, guides = twin(state), leader.guides(state, ALL)
    g, p = state.archive.X[rng.permutation(12)], before.X[1::2]
    assert np.array_equal(guides.best, g) and guides.restart[0].tolist() == [False, True] * 6
    assert np.allclose(guides.restart[1], rng.normal((g[1::2] + sign * p) / 2, abs(g[1::2] - p)))
    leader.remember(state, ALL, moved)
    assert (state.personal_best.serial >= 50).all() and not leader.guides(state, ALL).restart[0].any()


def test_rounds_give_every_particle_one_turn():
    state, allocation = make_state(), part("allocation", "rounds", size=5)
    turns = [allocation.movers(state).tolist() for _ in range(6)]
    assert [len(turn) for turn in turns] == [5, 5, 2] * 2 and all(turn == sorted(turn) for turn in turns)
    assert sorted(np.concatenate(turns[:3])) == sorted(np.concatenate(turns[3:])) == list(ALL)
    assert turns[:3] != turns[3:]


@pytest.mark.parametrize(
    ("members", "possible"),
    [([7, 9], {(1, 3)}), ([9], {(3,)}), ([7, 8, 9], {(1, 2), (1, 3), (2, 3)}), ([1], {(0, 1, 2, 3, 4)})],
)
def test_an_even_number_of_members_moves_each_once(members, possible):
    state = make_state(population=5, members=len(members))
    state.swarm = state.swarm._replace(serial=np.array([6, 7, 8, 9, 7]))
    state.archive = state.archive._replace(serial=np.array(members))
    assert {tuple(part("allocation", "members").movers(state)) for _ in range(40)} == possible


def test_a_surviving_parent_keeps_its_velocity_for_as_long_as_it_survives():
    state, swarm = make_state(population=2, n=1, members=2), part("swarm", "survivors")
    for particles, members, expected in (([1, 2], [2, 0], [2, 0]), ([3, 4], [4, 2], [4, 2]), ([5, 6], [2, 5], [2, 5])):
        state.swarm, state.velocity[:, 0] = state.swarm._replace(serial=np.array(particles)), particles
        state.archive = state.archive._replace(serial=np.array(members))
        swarm.regroup(state)
        assert state.swarm.serial.tolist() == members and state.velocity[:, 0].tolist() == expected


def test_the_shrinking_mutation_by_hand():
    state, X = make_state(), np.random.default_rng(0).uniform(-1, 3, (60, 4))
    rng, expected, q = twin(state), X.copy(), 0.75 ** (5 / 2)
    for x in expected:
        if rng.random() < q:
            d = int(4 * rng.random())
            x[d] = rng.uniform(max(x[d] - 4 * q, -1), min(x[d] + 4 * q, 3))
    part("mutation", "shrinking", rate=2.0).perturb(state, X)
    assert np.allclose(X, expected)


@pytest.mark.parametrize(("normalize", "width"), [(False, 0.5), (True, 2)])
def test_the_mutation_by_thirds_by_hand(normalize, width):
    state, X = make_state(), np.random.default_rng(0).uniform(-1, 3, (90, 4))
    state.normalize, rng, expected = normalize, twin(state), X.copy()
    for i, d in np.ndindex(X.shape):
        if i % 3 == 0 and rng.random() < 1 / 4:
            expected[i, d] += ((3 if rng.random() < 0.5 else -1) - X[i, d]) * (1 - rng.random() ** 0.75**0.5)
        elif i % 3 == 1 and rng.random() < 1 / 4:
            expected[i, d] += width * (rng.random() - 0.5)
    part("mutation", "thirds").perturb(state, X)
    assert np.allclose(X, expected.clip(-1, 3))


def test_nsga3_draws_mates_from_the_whole_population(monkeypatch):
    run = new_run(swarmkit.get_problem("dtlz2"), "nsga3", evaluations=2000, population=40)
    search, mates = run.algorithm.components.search["sbx"], []
    usual = search.breed
    monkeypatch.setattr(
        search, "breed", lambda state, first, second: mates.extend(second) or usual(state, first, second)
    )
    drive(run)
    counts = np.bincount(mates, minlength=40)
    assert len(counts) == 40 and counts.min() > 25 and counts.max() < 80
