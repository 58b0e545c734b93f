import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from swarmkit.kernels.dominance import dominates, front_ranks
from swarmkit.kernels.signatures import signatures
from tests.support import plain_dominates


def _tied_points(seed, size, m, constrained):
    rng = np.random.default_rng(seed)
    return rng.integers(0, 5, (size, m)).astype(float), rng.integers(0, 3 if constrained else 1, size).astype(float)


@given(st.integers(0, 999), st.integers(1, 50), st.integers(2, 6), st.booleans())
def test_ranks_match_peeling_off_fronts(seed, size, m, constrained):
    F, CV = _tied_points(seed, size, m, constrained)
    expected, left, rank = np.empty(size, int), set(range(size)), 0
    while left:
        front = {i for i in left if not any(plain_dominates(F[j], CV[j], F[i], CV[i]) for j in left)}
        expected[list(front)], left, rank = rank, left - front, rank + 1
    assert np.array_equal(front_ranks(F, CV), expected)


@given(st.integers(0, 999), st.integers(1, 50), st.sampled_from([1e-320, 1e-9, 1.0, 1e307, np.inf]))
def test_a_chain_is_ranked_at_any_scale_and_number_of_objectives(seed, m, scale):
    rng = np.random.default_rng(seed)
    steps, order = rng.integers(0, 2, (30, m)), rng.permutation(30)
    steps[:, -1] = 1
    F = (steps.cumsum(axis=0) - 15.0) * min(scale, 1e307)
    F[0], F[-1] = (-scale, scale) if scale == np.inf else (F[0], F[-1])
    assert np.array_equal(front_ranks(F[order], np.zeros(30)), order)


def test_signatures_keep_every_dominating_pair_and_few_others():
    F = np.random.default_rng(0).random((200, 10))
    *words, spare = signatures(F, 20).view(np.int64)
    suspects = ((np.array(words)[:, None] | spare) - words) & spare == spare
    no_worse = (F <= F[:, None]).all(axis=2)
    assert suspects[no_worse].all() and suspects.sum() < 2 * no_worse.sum()


@given(st.integers(0, 999))
def test_pairwise_dominance(seed):
    (F, CV), (G, other) = _tied_points(seed, 40, 2, True), _tied_points(seed + 1, 40, 2, True)
    assert dominates(F, CV, G, other).tolist() == list(map(plain_dominates, F, CV, G, other))
