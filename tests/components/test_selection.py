"""The archives of the genetic and decomposition algorithms, each against a plain version."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from swarmkit.components.archive.fronts import Contenders
from swarmkit.components.fitness.crowding import plain as crowding
from swarmkit.kernels.directions import unit_directions, weight_vectors
from swarmkit.kernels.scaling import unit_scaled
from tests.support import make_state, on_sphere, part, plain_dominates, solutions


@st.composite
def contests(draw):
    """A state, and a batch to offer its empty archive: one front or many, with or without violations."""
    rng, m = np.random.default_rng(draw(st.integers(0, 9999))), draw(st.integers(2, 5))
    size, capacity = draw(st.integers(1, 45)), draw(st.integers(2, 24))
    F = on_sphere(rng, size, m, draw(st.sampled_from([0, 0.1, 3]))) * rng.uniform(1, 3, m)
    CV = rng.integers(0, 3, size) * (rng.random(size) < draw(st.sampled_from([0, 0.6])))
    state = make_state(m=m, n=m, population=capacity, fitness="crowding")
    state.archive = state.archive.take(np.arange(0))
    return state, solutions(F, CV)


def _kept(name, state, batch, **settings):
    return part("archive", name, **settings).update(state, batch).serial.tolist()


def _dominance(batch):
    points = list(zip(batch.F, batch.CV, strict=True))
    return np.array([[plain_dominates(*a, *b) for b in points] for a in points])


def _fronts(batch, capacity):
    """Those that it takes to reach the capacity."""
    beats, left, fronts = _dominance(batch), list(range(batch.size)), []
    while left and batch.size - len(left) < capacity:
        fronts.append([i for i in left if not beats[left, i].any()])
        left = [i for i in left if i not in fronts[-1]]
    return fronts


def _joined(fronts):
    return [row for front in fronts for row in front]


def _distances(S, shifted):
    steps = S - S[:, None]
    return np.linalg.norm(np.maximum(steps, 0) if shifted else steps, axis=2) + np.diag(np.full(len(S), np.inf))


def _truncated(distances, rows, count):
    rows = list(rows)
    while len(rows) > count:
        rows.remove(min(rows, key=lambda i: sorted(distances[i, rows])))
    return rows


@given(contests())
def test_fronts_is_nsga2_s_selection_best_first(contest):
    state, batch = contest
    fronts = [
        [front[i] for i in np.argsort(-crowding(unit_scaled(batch.F[front])), kind="stable")]
        for front in _fronts(batch, state.capacity)
    ]
    assert _kept("fronts", state, batch) == _joined(fronts)[: state.capacity]


@given(contests())
def test_truncation_is_spea2_s_on_the_last_front(contest):
    state, batch = contest
    *settled, last = fronts = _fronts(batch, state.capacity)
    first, all_F = batch.F[fronts[0]], batch.F[_joined(fronts)]
    span = np.ptp(first, axis=0) if len(first) > 1 else all_F.max(axis=0) - first[0]
    distances = _distances(batch.F / np.where(span > 0, span, 1), False)
    expected = _joined(settled) + _truncated(distances, last, state.capacity - len(_joined(settled)))
    assert sorted(_kept("truncation", state, batch)) == sorted(expected)


def test_truncation_breaks_ties_by_the_next_distance_and_drops_repeats_first():
    state = make_state(m=2, n=2, population=4)
    state.archive = solutions([[0, 8], [3, 5], [4, 4], [6, 2], [8, 0], [0, 8]])
    kept = part("archive", "truncation").update(state, solutions([[0, 8]]))
    assert sorted(kept.F[:, 0]) == [0, 3, 6, 8]


@given(contests(), st.sampled_from([1, 3, None]))
def test_strength_is_spea2_with_shifted_distances_best_first(contest, neighbour):
    state, batch = contest
    beats, distances = _dominance(batch), _distances(batch.F, True)
    k = max(min(neighbour or int(batch.size**0.5), batch.size - 1), 1)
    fitness = beats.sum(axis=1) @ beats + 1 / (2 + np.sort(distances, axis=1)[:, k - 1])
    order = fitness.argsort(kind="stable").tolist()
    best = [i for i in order if fitness[i] < 1]
    expected = _truncated(distances, best, state.capacity) if len(best) > state.capacity else order[: state.capacity]
    assert _kept("strength", state, batch, neighbour=neighbour) == expected


def _angles(A, B):
    A, B = (rows / np.linalg.norm(rows, axis=1, keepdims=True) for rows in (A, B))
    return np.arccos(np.minimum(A @ B.T, 1))


def _vaea(batch, count):
    *settled, _ = fronts = _fronts(batch, count)
    rows, kept = _joined([sorted(_joined(settled)), fronts[-1]]), list(range(len(_joined(settled))))
    if len(rows) <= count:
        return rows
    S, CV, m = unit_scaled(batch.F[rows]), batch.CV[rows], batch.F.shape[1]
    sums, S = S.sum(axis=1), np.where(S.any(axis=1, keepdims=True), S, 1)
    angles = _angles(S, S)
    kept = kept or list(dict.fromkeys([*_angles(S, np.eye(m)).argmin(axis=0), *sums.argsort()[:m]]))[:count]
    while len(kept) < count:
        left = [i for i in range(len(rows)) if i not in kept]
        kept.append(max(left, key=lambda i: angles[i, kept].min()))
        angle, rival, holder = min((angles[i, j], i, j) for i in left if i != kept[-1] for j in kept)
        if angle < np.pi / 2 / (count + 1) and sums[rival] < sums[holder] and CV[rival] <= CV[holder]:
            kept[kept.index(holder)] = rival
    return [rows[i] for i in kept]


@given(contests())
def test_angles_is_vaea_s_selection(contest):
    state, batch = contest
    assert sorted(_kept("angles", state, batch)) == sorted(_vaea(batch, state.capacity))


@pytest.mark.parametrize(("violation", "expected"), [(0, [0, 2]), (1, [0, 1])])
def test_angles_gives_no_place_up_to_a_nearer_point_that_violates_more(violation, expected):
    state = make_state(m=2, n=2, population=2)
    contenders = Contenders(np.array([[0, 1], [1, 0], [0.8, 0.01]]), np.array([0.0, 0, violation]), np.zeros(3), 1)
    assert sorted(part("archive", "angles").thin(state, contenders)) == expected


@given(contests(), st.sampled_from([0, 250, 1000]))
def test_angle_penalty_keeps_each_direction_s_best(contest, evaluations):
    (state, batch), expected = contest, []
    state.evaluations = evaluations
    beats = _dominance(solutions(np.column_stack([batch.F, batch.CV])))
    rows, directions = np.flatnonzero(~beats.any(axis=0)), unit_directions(state.m, state.capacity)
    S = batch.F[rows] - batch.F[rows].min(axis=0)
    angles = _angles(np.where(S.any(axis=1, keepdims=True), S, directions[0]), directions)
    gaps = np.sort(_angles(directions, directions), axis=1)[:, 1]
    for own in np.unique(angles.argmin(axis=1)):
        value = (1 + state.m * (evaluations / 1000) ** 2 * angles[:, own] / gaps[own]) * np.linalg.norm(S, axis=1)
        expected.append(min((batch.CV[rows[i]], value[i], rows[i]) for i in np.flatnonzero(angles.argmin(1) == own))[2])
    assert _kept("angle-penalty", state, batch) == expected


def tchebycheff(points, weight):
    return list(zip(points.CV, (points.F * np.maximum(weight, 1e-4)).max(axis=1), strict=True))


@given(contests())
def test_per_weight_keeps_the_best_of_each_incumbent_and_the_batch(contest):
    state, batch = contest
    first, later = batch.take(np.arange(0, batch.size, 2)), batch.take(np.arange(1, batch.size, 2))
    state.archive = part("archive", "per-weight").update(state, first)
    values = (tchebycheff(batch, weight) for weight in weight_vectors(state.m, state.capacity))
    assert _kept("per-weight", state, later) == [own.index(min(own)) for own in values]
