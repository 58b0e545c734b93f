import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from swarmkit.components.fitness import bfe, crowding, grid, niche, probability, sde
from swarmkit.core.contracts import Fitness
from swarmkit.kernels.scaling import unit_scaled
from tests.support import on_sphere, part

PLAIN = {own.__name__.rpartition(".")[2]: own.plain for own in (sde, bfe, crowding, niche, probability)}


class Plain(Fitness):
    def __init__(self, name):
        self.name = name

    def score(self, F, rng):
        return PLAIN[self.name](F)


def _estimator(name):
    return part("fitness", name, **({"jitter": 0.0} if name == "bfe" else {}))


@pytest.mark.parametrize("name", PLAIN)
@given(st.integers(0, 999), st.integers(3, 60), st.integers(2, 7))
def test_scores_match_numpy(name, seed, size, m):
    rng = np.random.default_rng(seed)
    S = unit_scaled(on_sphere(rng, size, m, 0.3))
    assert np.allclose(_estimator(name).score(S, rng), PLAIN[name](S), rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("name", ["sde", "crowding", "probability"])
def test_scores_with_ties_match_numpy(name):
    S = np.random.default_rng(0).integers(0, 5, (40, 3)) / 4
    assert np.allclose(_estimator(name).score(S, np.random.default_rng(0)), PLAIN[name](S))


@pytest.mark.parametrize("name", PLAIN)
@given(st.integers(0, 999), st.integers(6, 40), st.integers(2, 7), st.sampled_from([0.0, 0.3]), st.booleans())
def test_incremental_insertion_matches_recomputing(name, seed, capacity, m, noise, start_full):
    rng = np.random.default_rng(seed)
    members = capacity if start_full else 0
    F = np.vstack([on_sphere(rng, members, m) * 1.1, on_sphere(rng, 90, m, noise)]) * 10.0 ** rng.integers(-3, 6, m)
    F[-1] = F[-5]
    assert np.array_equal(
        _estimator(name).insert(F, members, capacity, rng), Plain(name).insert(F, members, capacity, rng)
    )


@given(st.integers(0, 999), st.sampled_from([5, 63, 64, 150]), st.integers(2, 12))
def test_crowding_inserts_tied_values_as_recomputing_does(seed, capacity, m):
    rng = np.random.default_rng(seed)
    F = np.round(on_sphere(rng, 2 * capacity + 62, m, 0.05) * 32) / 32
    # A far point makes these differences vanish in the scaled values.
    F += 1e-15 * rng.integers(0, 3, F.shape)
    F[0] = [-1000.0] * (m - 1) + [2.0]
    assert np.array_equal(*(own.insert(F, 0, capacity, rng) for own in (_estimator("crowding"), Plain("crowding"))))


@given(st.integers(0, 999), st.integers(6, 40), st.integers(3, 7), st.integers(6, 120))
def test_an_earlier_insertion_changes_nothing_for_niche(seed, capacity, m, earlier):
    rng, used = np.random.default_rng(seed), _estimator("niche")
    used.insert(on_sphere(rng, earlier + 5, m), earlier, earlier, rng)
    F = on_sphere(rng, capacity + 60, m)
    assert np.array_equal(*(own.insert(F, capacity, capacity, rng) for own in (used, Plain("niche"))))


@pytest.mark.parametrize("name", ["sde", "bfe"])
@pytest.mark.parametrize("scored", ["members", "fewer", "more", "others", "reordered"])
@given(st.integers(0, 999), st.integers(6, 24), st.integers(2, 9), st.sampled_from([0.0, 0.3]))
def test_what_was_scored_before_changes_no_insertion(name, scored, seed, size, m, noise):
    rng = np.random.default_rng(seed)
    F = np.vstack([on_sphere(rng, size, m) * (1 + noise / 2), on_sphere(rng, 40, m, noise)])
    S, fresh, used = unit_scaled(F[:size]), _estimator(name), _estimator(name)
    sets = {"members": S, "fewer": S[:-1], "more": np.vstack([S, S[0] + 0.01]), "others": S**2, "reordered": S[::-1]}
    used.score(sets[scored].copy(), rng)
    assert np.array_equal(*(own.insert(F, size, size, np.random.default_rng(1)) for own in (fresh, used)))


@pytest.mark.parametrize("name", ["sde", "bfe"])
@pytest.mark.parametrize("factor", [0.5, 2.0])
def test_dominance_is_seen_after_many_newcomers_without_any(name, factor):
    rng = np.random.default_rng(2)
    F = np.vstack([on_sphere(rng, 40, 3), np.full(3, factor * 3**-0.5)])
    kept = _estimator(name).insert(F, 20, 20, rng)
    assert np.array_equal(kept, Plain(name).insert(F, 20, 20, rng)) and (len(kept) < 19) == (factor < 1)


@pytest.mark.parametrize("name", ["sde", "crowding", "niche"])
def test_a_newcomer_far_outside_renews_the_scale(name):
    rng = np.random.default_rng(1)
    F = np.vstack([on_sphere(rng, 20, 3) * [1, 1, 1e-17], on_sphere(rng, 40, 3)])
    assert np.array_equal(_estimator(name).insert(F, 10, 10, rng), Plain(name).insert(F, 10, 10, rng))


@pytest.mark.parametrize("printed", [False, True])
def test_bfe_with_its_random_weights(printed):
    S = unit_scaled(on_sphere(np.random.default_rng(0), 80, 5, 0.4))
    alphas, betas = 0.6 + 0.7 * np.random.default_rng(1).random((3, 88))[:2, :80]
    scores = part("fitness", "bfe", printed=printed, slope=0.8).score(S, np.random.default_rng(1))
    assert np.allclose(scores, bfe.plain(S, alphas, betas, printed, 0.8))


def test_the_repaired_bfe_matches_numpy_and_spreads_better_on_zdt1():
    S = unit_scaled(on_sphere(np.random.default_rng(0), 80, 5, 0.4))
    scores = part("fitness", "bfe", by_mean=True, jitter=0.0).score(S, np.random.default_rng(1))
    assert np.allclose(scores, bfe.plain(S, by_mean=True)) and not np.allclose(scores, bfe.plain(S))
    F = swarmkit.minimize(
        swarmkit.get_problem("zdt1"), "nmpso", evaluations=25_000, overrides=["fitness=bfe-repaired"], seed=0
    ).F
    # A hundred points of the true front score 0.720, and the preset about 0.69.
    assert moocore.hypervolume(F / 1.1, ref=[1, 1]) > 0.714


def test_probability_by_hand():
    S = np.array([[0, 0, 0], [1, 1, 1], [0.2, 0.6, 0.6], [0.6, 0.2, 0.2]])
    assert np.allclose(-part("fitness", "probability").score(S, None), [0, 41.4465, 2.6027, 1.9095], atol=1e-4)


def test_niche_can_hand_two_objectives_to_crowding():
    estimator, rng = part("fitness", "niche", crowding_for_two=True), np.random.default_rng(0)
    two, three = on_sphere(rng, 9, 2), on_sphere(rng, 9, 3)
    assert np.allclose(estimator.score(two, rng), crowding.plain(two)) and np.allclose(
        estimator.score(three, rng), niche.plain(three)
    )


def test_the_grid_s_scores_match_numpy_but_for_its_tie_breaks():
    S = unit_scaled(on_sphere(rng := np.random.default_rng(0), 70, 3))
    assert np.array_equal(np.floor(part("fitness", "grid", divisions=4).score(S, rng)), grid.plain(S, 4))
