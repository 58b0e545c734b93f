import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from swarmkit.kernels.sorting import count_smaller, falling_order, rows_of

SEEDS, SIZES, LEVELS = st.integers(0, 999), st.integers(0, 300), st.sampled_from([1, 4, 100, 10**9])


@given(SEEDS, SIZES, LEVELS, st.sampled_from([0.0, np.inf, np.nan]))
def test_equal_scores_keep_their_order(seed, size, levels, special):
    scores = np.random.default_rng(seed).integers(0, levels, size) * 1.0
    scores[::40] += special
    assert np.array_equal(falling_order(scores), (-scores).argsort(kind="stable"))


@given(SEEDS, SIZES, LEVELS)
def test_smaller_values_are_counted(seed, size, levels):
    F = np.random.default_rng(seed).integers(0, levels, (size, 3)) * 1.0
    F[::50, 0] = -np.inf
    assert np.array_equal(count_smaller(F), (F < F[:, None]).sum(axis=1).T)


@given(st.lists(st.integers(-3, 30)), st.lists(st.integers(-3, 30)))
def test_each_value_s_first_row_is_found(wanted, among):
    rows = rows_of(np.array(wanted, np.int64), np.array(among, np.int64))
    assert rows.tolist() == [among.index(value) if value in among else -1 for value in wanted]
