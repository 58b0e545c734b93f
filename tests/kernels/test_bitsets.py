"""The kernels that draw a front from a long history, against plain loops."""

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from swarmkit.kernels.bitsets import non_dominated_among_many, yield_to_dominators
from swarmkit.kernels.directions import layered_lattice
from swarmkit.kernels.dominance import non_dominated_of_two
from swarmkit.kernels.subsets import PLAIN_SHARE, spread_out
from tests.support import non_dominated_rows, on_sphere

seeds, digits = st.integers(0, 1000), st.sampled_from([0, 1, 2, 12])


@given(seeds, st.integers(1, 10), st.sampled_from([1, 40, 513, 3000]), digits, st.sampled_from([0, 0.05, 1]))
def test_the_non_dominated_rows_are_moocore_s(seed, m, size, digits, noise):
    rng = np.random.default_rng(seed)
    F = on_sphere(rng, size, m, noise).round(digits)
    F[rng.random(size) < 0.02, 0] = np.finfo(float).max
    expected = moocore.is_nondominated(np.column_stack([F, np.zeros(size)]), keep_weakly=True)
    assert np.array_equal(non_dominated_among_many(F), expected)


def test_a_point_falls_to_a_later_one_with_the_same_levels():
    F = np.ones((3000, 4))
    # Rows that the sample for the levels skips, with differences that no level shows.
    rows = np.arange(1, 3000, 3)
    F[rows, 0], F[rows, 1], F[rows[-1]] = np.linspace(0.1, 0.9, 1000), np.linspace(0.9, 0.1, 1000), [0, 0, 1, 1]
    assert non_dominated_among_many(F).nonzero()[0].tolist() == [rows[-1]]


@given(seeds, st.integers(1, 6), st.sampled_from([1, 40, 600]), digits)
def test_each_held_point_yields_to_its_dominators_in_turn(seed, m, size, digits):
    rng = np.random.default_rng(seed)
    held, F = (on_sphere(rng, count, m, 0.5).round(digits) for count in (size, 200))
    ids, expected, expected_ids = np.full(size, -1), held.copy(), np.full(size, -1)
    for id, f in enumerate(F):
        beaten = (f <= expected).all(axis=1) & (f < expected).any(axis=1)
        expected[beaten], expected_ids[beaten] = f, id
    yield_to_dominators(held, ids, F, np.arange(len(F)))
    assert np.array_equal(held, expected) and np.array_equal(ids, expected_ids)


@pytest.mark.parametrize(("size", "m", "count", "copies"), [(900, 4, 300, 1), (400, 10, 49, 1), (9, 5, 20, 3)])
def test_spreading_out_many_objectives_by_plain_loops(size, m, count, copies):
    F, chosen = np.tile(on_sphere(np.random.default_rng(0), size, m), (copies, 1)), [5, 2]
    nearest = np.full(len(F), np.inf)
    for turn in range(count):
        chosen += [nearest.argmax()] * (turn == len(chosen))
        steps = F[chosen[turn]] - F
        nearest = np.minimum(nearest, (np.maximum(steps, 0) ** 2 + PLAIN_SHARE * steps**2).sum(axis=1))
        nearest[chosen[turn]] = -1
    assert spread_out(F, np.array([5, 2]), count).tolist() == chosen


def test_one_objective_has_one_direction():
    assert layered_lattice(1, 100).tolist() == [[1.0]]


@given(seeds, st.integers(1, 2), digits)
def test_the_non_dominated_rows_of_one_or_two_objectives(seed, m, digits):
    F = on_sphere(np.random.default_rng(seed), 200, m, 0.3).round(digits)
    assert non_dominated_of_two(F, F[:, 0].argsort()).nonzero()[0].tolist() == non_dominated_rows(F)
