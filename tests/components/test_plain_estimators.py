import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from swarmkit.components.fitness import sde
from swarmkit.core.contracts import Fitness
from swarmkit.core.errors import SwarmkitWarning
from tests.support import on_sphere


class Counting(Fitness):
    def __init__(self, together=1):
        self.newcomers_per_score, self.calls = together, 0

    def score(self, F, rng):
        self.calls += 1
        return sde.plain(F)


def test_of_two_close_points_only_one_goes():
    f1 = np.array([0, 1, 0.3, 0.7, 0.301, 0.71])
    assert sorted(f1[Counting(8).insert(np.column_stack([f1, 1 - f1]), 4, 4, None)].round(1)) == [0, 0.3, 0.7, 1]


@given(st.integers(0, 999), st.integers(1, 40), st.integers(2, 5), st.integers(2, 100))
def test_groups_fill_the_archive_with_distinct_non_dominated_points(seed, capacity, m, together):
    F = on_sphere(np.random.default_rng(seed), 60, m, 0.2).round(1)
    kept, front = Counting(together).insert(F, 0, capacity, None), moocore.filter_dominated(F)
    assert len(np.unique(F[kept], axis=0)) == len(kept) == min(capacity, len(front))
    assert moocore.is_nondominated(F, keep_weakly=True)[kept].all() and (np.diff(kept) > 0).all()


def test_groups_need_far_fewer_scores_for_nearly_the_same_front():
    F, estimators = on_sphere(np.random.default_rng(0), 400, 3), (Counting(), Counting(64))
    singly, grouped = (moocore.hypervolume(F[own.insert(F, 100, 100, None)], ref=[1.1] * 3) for own in estimators)
    assert estimators[0].calls == 300 and estimators[1].calls < 20 and grouped > 0.99 * singly


@pytest.mark.parametrize(("together", "notices"), [(1, 1), (64, 0)])
def test_slow_insertion_names_the_remedy_once(together, notices, monkeypatch, recwarn):
    @swarmkit.register("fitness", "mine")
    class Mine:
        newcomers_per_score = together

        def score(self, F, rng):
            return sde.plain(F)

    monkeypatch.setattr("swarmkit.core.state.SECONDS_OF_SLOW_INSERTION", 0.0)
    swarmkit.minimize(
        swarmkit.get_problem("dtlz2"), "nmpso", evaluations=300, population=20, overrides=["fitness=mine"]
    )
    assert sum(own.category is SwarmkitWarning and "newcomers_per" in str(own.message) for own in recwarn) == notices
