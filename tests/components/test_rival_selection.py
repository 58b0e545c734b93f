"""The selection and mating of RVEA, MOEA/DD, SRA, GDE3 and IBEA, each against a plain version."""

import itertools

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from swarmkit.components.fitness.crowding import plain as crowding
from swarmkit.kernels.directions import unit_directions
from tests.components.test_selection import _angles, _distances, _fronts, _joined, _kept, contests
from tests.support import make_state, part, solutions, twin


def _unit(F):
    return (F - F.min(axis=0)) / np.where(np.ptp(F, axis=0) > 0, np.ptp(F, axis=0), 1)


def _least_violating(batch, capacity):
    return batch.take(np.flatnonzero(batch.CV <= sorted(batch.CV)[:capacity][-1]))


def _ibea_terms(F, kappa):
    """In row y and column x, -exp(-I(y, x) / (c κ))."""
    epsilon = (_unit(F)[:, None] - _unit(F)).max(axis=2)
    return -np.exp(-epsilon / (np.abs(epsilon).max() or 1) / kappa) * (1 - np.eye(len(F)))


@given(contests(), st.sampled_from([0.05, 0.3]))
def test_indicator_is_ibea_s_selection_best_first(contest, kappa):
    state, batch = contest
    points = _least_violating(batch, state.capacity)
    terms, rows = _ibea_terms(points.F, kappa), list(range(points.size))
    while len(rows := sorted(rows, key=lambda x: (points.CV[x], -terms[rows, x].sum()))) > state.capacity:
        rows.pop()
    kept = points.serial.searchsorted(_kept("indicator", state, batch, kappa=kappa))
    assert sorted(kept) == sorted(rows) and np.array_equal(points.CV[kept], points.CV[rows])
    # Two ends of a front can tie, so their scores are compared and not their places.
    assert terms[rows].sum(axis=0)[kept] == pytest.approx(terms[rows].sum(axis=0)[rows])


@given(contests())
def test_stochastic_ranking_is_sra_s_bubble_sort(contest):
    state, batch = contest
    points, rng = _least_violating(batch, state.capacity), twin(state)
    distances, order = _distances(_unit(points.F), True), list(range(points.size))
    scores = _ibea_terms(points.F, 0.05).sum(axis=0), [distances[x, :x].min(initial=np.inf) for x in order]
    probability = rng.uniform(0.2, 0.5)
    for _ in range(max(-(-points.size // 2), points.size - state.capacity)):
        before = order.copy()
        for j in range(points.size - 1):
            score = scores[0] if rng.random() < probability else scores[1]
            order[j : j + 2] = sorted(order[j : j + 2], key=lambda x, score=score: (points.CV[x], -score[x]))
        if order == before:
            break
    expected = points.serial[order[: state.capacity]].tolist()
    assert _kept("stochastic-ranking", state, batch, p_min=0.2, p_max=0.5) == expected


def _moead_dd_s_leaver(points, region, pbi):
    """Algorithms 4 and 5 of the paper, and its rule for constraints."""
    fronts = _fronts(solutions(points.F), points.size)
    front = {row: number for number, rows in enumerate(fronts) for row in rows}
    crowds, sums = np.bincount(region), np.bincount(region, pbi)
    if infeasible := list(np.flatnonzero(points.CV)):
        in_company = [row for row in infeasible if crowds[region[row]] > 1]
        return max(in_company or infeasible, key=lambda row: (points.CV[row], front[row], pbi[row]))
    crowded = max(region[fronts[-1]], key=lambda r: (crowds[r], sums[r]))
    if crowds[crowded] == 1:
        crowded = max(region, key=lambda r: (crowds[r], sums[r]))
    return max(np.flatnonzero(region == crowded), key=lambda row: (front[row], pbi[row]))


@given(st.integers(0, 9999), st.sampled_from([0.5, 5.0]))
@example(34, 5.0)
@example(39, 5.0)
def test_regions_is_moead_dd_s_update(seed, theta):
    # In the two examples, it matters that points move up a front when their dominator leaves.
    rng, m = np.random.default_rng(seed), 2 + seed % 2
    state = make_state(m=m, n=m, population=int(rng.integers(4, 13)), members=0)
    batch = solutions(rng.random((24, m)) + 0.5, rng.integers(0, 3, 24) * (rng.random() < 0.3))
    angles = _angles(batch.F, unit_directions(state.m, state.capacity))
    region, angle = angles.argmin(axis=1), angles.min(axis=1)
    pbi, rows = np.linalg.norm(batch.F, axis=1) * (np.cos(angle) + theta * np.sin(angle)), []
    for row in range(batch.size):
        rows.append(row)
        if len(rows) > state.capacity:
            del rows[_moead_dd_s_leaver(batch.take(rows), region[rows], pbi[rows])]
    assert sorted(_kept("regions", state, batch, theta=theta)) == rows


@pytest.mark.parametrize("violation", [0, 2])
def test_regions_spares_a_dominated_point_that_is_alone(violation):
    state = make_state(m=2, n=2, population=3)
    state.archive = solutions([[0, 2], [0.1, 1.9], [1, 0]], [0, violation / 2, 0])
    assert sorted(_kept("regions", state, solutions([[9, 9]], [violation], first_serial=3))) == [0, 2, 3]


@given(contests())
def test_pruning_drops_the_most_crowded_of_the_last_front_singly(contest):
    state, batch = contest
    *settled, last = _fronts(batch, state.capacity)
    S = _unit(batch.F[last])
    while len(_joined(settled)) + len(last) > state.capacity:
        leaver = crowding(S).argmin()
        S, last = np.delete(S, leaver, axis=0), [*last[:leaver], *last[leaver + 1 :]]
    assert sorted(_kept("pruning", state, batch)) == sorted(_joined(settled) + last)


@pytest.mark.parametrize(
    ("child", "violation", "parent", "expected"),
    [
        ([1, 1], 0, 7, [5, 9]),
        ([2, 2], 0, 7, [5, 9]),
        ([2, 3], 0, 7, [5, 7]),
        ([1, 1], 1, 7, [5, 7]),
        ([1, 3], 0, 7, [5, 7, 9]),
        ([2, 3], 0, 6, [5, 7, 9]),
    ],
)
def test_a_child_meets_its_parent_if_that_is_still_a_member(child, violation, parent, expected):
    state, search = make_state(m=2, n=2, population=9), part("search", "trials")
    state.archive, state.searches = solutions([[2, 2], [8, 8]])._replace(serial=np.array([7, 5])), {0: search}
    batch = solutions([[9, 9], child], [0, violation], first_serial=8)
    search.learn(state, batch.take([1]), np.array([parent]))
    assert sorted(_kept("pruning", state, batch)) == sorted([*expected, 8])
    search.propose(state, None)
    assert not len(search.lineage)


def test_a_trial_vector_mixes_its_parent_with_a_mutant_of_three_others():
    state = make_state(n=6, members=5)
    X, (children, parents) = state.archive.X, part("search", "trials", f=0.7, cr=0.4).propose(state, 1500)
    triples = np.array(list(itertools.permutations(range(5), 3)))
    mutants, used = (X[triples[:, 0]] + 0.7 * (X[triples[:, 1]] - X[triples[:, 2]])).clip(-1, 3), set()
    crossed = children != X[parents]
    for child, parent, marks in zip(children, parents, crossed, strict=True):
        fits = np.isclose(mutants[:, marks], child[marks]).all(axis=1) & (triples != parent).all(axis=1)
        assert marks.any() and fits.any()
        used.add(fits.argmax())
    assert len(used) == 60 and crossed.mean() == pytest.approx(0.4 + 0.6 / 6, abs=0.02)
    assert part("search", "trials").propose(state, None).tags.tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(("locality", "pairs"), [(1.0, 8), (0.0, 20)])
def test_moead_dd_s_parents_are_two_members_of_neighbouring_regions(locality, pairs):
    state, search = (
        make_state(m=2, n=2, population=2),
        part("search", "sbx-neighbours", neighbours=1, locality=locality),
    )
    state.archive = solutions([[0, 1], [1, 0], [0, 2], [2, 0], [0, 3]])
    search.breed = lambda state, first, second: set(zip(first, second, strict=True))
    drawn = search.propose(state, 500)
    assert len(drawn) == pairs and all(a != b and (a % 2 == b % 2 or not locality) for a, b in drawn)


@given(contests())
def test_reference_vectors_is_rvea_s_selection_and_adapts_every_tenth(contest):
    (state, batch), archive = contest, part("archive", "reference-vectors")
    S = batch.F - batch.F.min(axis=0)
    even = directions = unit_directions(state.m, state.capacity)
    for state.evaluations in (90, 110, 190, 900):
        angles = _angles(np.where(S.any(axis=1, keepdims=True), S, directions[0]), directions)
        gaps, niche = np.sort(_angles(directions, directions), axis=1)[:, 1], angles.argmin(axis=1)
        penalty = state.m * (state.evaluations / 1000) ** 2 * angles.min(axis=1) / gaps[niche]
        order = np.lexsort(((1 + penalty) * np.linalg.norm(S, axis=1), batch.CV))
        expected = [order[niche[order] == j][0] for j in np.unique(niche)]
        assert archive.update(state, batch).serial.tolist() == expected
        if state.evaluations == 110 and len(expected) > 1:
            directions = even * np.ptp(S[expected], axis=0)


@pytest.mark.parametrize("name", ["indicator", "stochastic-ranking", "pruning"])
def test_with_one_objective_the_best_point_stays(name):
    state = make_state(m=1, n=1, population=4)
    state.archive = solutions([[5], [3], [9], [4]])
    kept = part("archive", name).update(state, solutions([[8], [1], [7], [3], [6]], first_serial=4))
    assert kept.size == 4 and kept.F.min() == 1


SCALARIZING = {
    "tchebycheff": lambda F, w: (F * np.maximum(w, 1e-4)).max(axis=1),
    "inverted-tchebycheff": lambda F, w: (F / w).max(axis=1),
    "weighted-sum": lambda F, w: F @ w,
    "pbi": lambda F, w: F @ w / np.linalg.norm(w) + 2 * np.linalg.norm(F - np.outer(F @ w / (w @ w), w), axis=1),
}


@pytest.mark.parametrize("name", SCALARIZING)
def test_incumbents_go_by_the_chosen_scalarizing_function(name):
    state, everyone, choice = make_state(), np.arange(12), {"scalarizing": name, "theta": 2.0}
    bests, moved = state.personal_best, state.swarm._replace(serial=12 + everyone)
    values = np.array([SCALARIZING[name](bests.joined(moved).F, weight) for weight in state.subproblems.weights])
    best_of_all = [min([j, *moved.serial], key=values[j].__getitem__) for j in everyone]
    better_of_two = [min([12 + j, j], key=values[j].__getitem__) for j in everyone]
    state.archive = bests
    assert _kept("per-weight", state, moved, **choice) == best_of_all
    for leader, expected in (
        (part("leader", "neighbourhood", locality=0.0, replacements=12, **choice), best_of_all),
        (part("leader", "ageing", **choice), better_of_two),
    ):
        state.personal_best = bests
        leader.guides(state, everyone), leader.remember(state, everyone, moved)
        assert state.personal_best.serial.tolist() == expected
