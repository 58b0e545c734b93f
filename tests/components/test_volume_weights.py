import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from swarmkit.components.fitness.sde import plain
from tests.support import part


def _simplex(seed, size, m):
    return np.random.default_rng(seed).dirichlet(np.ones(m), size)


def _kept(name, F, members):
    return part("fitness", name).insert(F, members, members, np.random.default_rng(0)).tolist()


@given(st.integers(0, 1000), st.integers(5, 9))
def test_on_an_inverted_front_the_least_distance_times_volume_goes(seed, m):
    F = (1 - _simplex(seed, 41, m)) * np.arange(1, m + 1)
    S = (F - F[:40].min(axis=0)) / np.ptp(F[:40], axis=0)
    scores = plain(S) * (1.1 - S.clip(0, 1.09)).prod(axis=1) ** 0.4
    scores[F.argmin(axis=0)] = np.inf
    assert _kept("sde-volume", F, 40) == np.delete(np.arange(41), scores.argmin()).tolist()


@pytest.mark.parametrize(
    ("F", "same"), [(_simplex(0, 90, 6), True), (-_simplex(0, 90, 4), True), (-_simplex(0, 90, 6), False)]
)
def test_regular_fronts_and_few_objectives_are_left_to_sde(F, same):
    assert (_kept("sde-volume", F, 30) == _kept("sde", F, 30)) == same
