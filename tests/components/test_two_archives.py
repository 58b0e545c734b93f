import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from swarmkit.core.solutions import Solutions
from swarmkit.kernels.directions import weight_vectors
from tests.support import make_state, on_sphere, part, solutions


def _state(m, capacity, theirs=None):
    state = make_state(m=m, n=m, capacity=capacity)
    state.archive, state.partners = Solutions.empty(m, m), {"other": SimpleNamespace(archive=theirs)}
    return state


def _plain_subregions(F, capacity):
    weights = weight_vectors(F.shape[1], capacity)
    region = (F @ (weights / np.linalg.norm(weights, axis=1, keepdims=True)).T).argmax(axis=1)
    return region, (F / np.maximum(weights[region], 1e-4)).max(axis=1)


@pytest.mark.parametrize("seed", range(5))
def test_the_most_crowded_subregion_loses_the_worse_of_its_closest_pair(seed):
    F, capacity = on_sphere(np.random.default_rng(seed), 40, 3), 10
    (region, value), left = _plain_subregions(F, capacity), set(range(40))
    while len(left) > capacity:
        crowds = [[row for row in left if region[row] == r] for r in range(capacity)]
        closest = [
            min(itertools.combinations(crowd, 2), key=lambda pair: np.linalg.norm(F[pair[0]] - F[pair[1]]))
            for crowd in crowds
            if len(crowd) == max(map(len, crowds))
        ]
        left.remove(max(itertools.chain(*closest), key=value.__getitem__))
    assert set(part("archive", "convergence").update(_state(3, capacity), solutions(F)).serial) == left


def test_infeasible_points_fill_up_by_violation_and_tchebycheff_together():
    # The third has less violation than the last, but the second is better than it in both.
    points = solutions([[9, 9], [2, 2], [3, 3], [1, 1]], CV=[0, 1, 2, 5])
    assert set(part("archive", "convergence").update(_state(2, 3), points).serial) == {0, 1, 3}


def test_the_diversity_archive_fills_the_directions_that_the_other_leaves_thin():
    points = solutions([[1, 1], [2, 2], [3, 0], [2, 0], [4, 0], [0, 2]])
    state = _state(2, 3, solutions([[1, 1], [1, 1.1], [1.1, 1], [0, 1], [0, 2]]))
    assert set(part("archive", "diversity").update(state, points).serial) == {0, 3, 5}
    kept = part("archive", "diversity", complements="other").update(state, points).serial
    assert {2, 3} < set(kept) < {2, 3, 4, 5}


@pytest.mark.parametrize(("own_F", "own_first", "own_second"), [(0, 1, 0.5), (2, 0, 0)])
def test_parents_come_from_the_archives_by_their_non_dominated_shares(own_F, own_first, own_second):
    state = _state(2, 4, solutions(np.ones((4, 2))))
    state.archive, search = solutions(np.full((4, 2), own_F)), part("search", "sbx-two-archives", second="other")
    search.breed = lambda state, first, second, P: [(first < 4).mean(), (second < 4).mean()]
    assert search.propose(state, 4000) == pytest.approx([own_first, own_second], abs=0.03)


def test_the_tournament_prefers_feasible_points_and_does_not_rank_infeasible_ones():
    state, search = _state(2, 3), part("search", "sbx-two-archives")
    state.archive = solutions([[5, 5], [0, 0], [1, 1]], CV=[0, 1, 2])
    search.breed = lambda state, first, second, P: np.bincount(first % 3) / len(first)
    assert search.propose(state, 9000) == pytest.approx([5 / 9, 2 / 9, 2 / 9], abs=0.02)
