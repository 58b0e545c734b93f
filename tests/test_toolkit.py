import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import kstest

from swarmkit import InputError, toolkit
from tests.support import plain_dominates

POINTS, OTHERS = np.random.default_rng(0).integers(1, 9, (2, 11, 3))
CALLS = {
    "non_dominated_sort": lambda form, rng: toolkit.non_dominated_sort(form(POINTS), form(OTHERS[:, 0] // 4)),
    "crowding_distance": lambda form, rng: toolkit.crowding_distance(form(POINTS)),
    "associate": lambda form, rng: toolkit.associate(form(POINTS), form(OTHERS)),
    "sbx": lambda form, rng: toolkit.sbx(form(POINTS), form(OTHERS), form(np.arange(3)), form(np.full(3, 7)), rng),
    "mutation": lambda form, rng: toolkit.polynomial_mutation(form(POINTS), form(np.arange(3)), 7, rng),
    "tournament": lambda form, rng: toolkit.tournament(form(POINTS[:, 0]), 9, rng, CV=form(OTHERS[:, 0] // 4)),
}


def _rng(seed=0):
    return np.random.default_rng(seed)


def _read_only(values):
    return np.broadcast_to(values.astype(float), values.shape)


@pytest.mark.parametrize("name", CALLS)
def test_any_array_like_gives_the_same_and_is_left_alone(name):
    handed = []

    def as_floats(values):
        handed.append((values.astype(float), values))
        return handed[-1][0]

    expected = CALLS[name](as_floats, _rng())
    assert all(np.array_equal(*pair) for pair in handed)
    strided = lambda values: np.repeat(values.astype(float), 2, axis=-1)[..., ::2]  # noqa: E731
    for form in (np.ndarray.tolist, np.int8, np.float32, np.asfortranarray, strided, _read_only):
        assert np.array_equal(CALLS[name](form, _rng()), expected)
    is_random = not np.array_equal(CALLS[name](np.array, _rng(1)), expected)
    assert is_random == (name in ("sbx", "mutation", "tournament"))


@pytest.mark.parametrize("nothing", [[], np.empty((0, 2))])
def test_empty_sets_give_empty_results(nothing):
    box = [0, 0], [1, 1], _rng()
    assert toolkit.non_dominated_sort(nothing, []).shape == toolkit.crowding_distance(nothing).shape == (0,)
    assert np.shape(toolkit.associate(nothing, np.eye(2))) == (2, 0) and toolkit.tournament([], 0, _rng()).shape == (0,)
    assert toolkit.sbx(nothing, nothing, *box).shape == toolkit.polynomial_mutation(nothing, *box).shape == (0, 2)
    assert toolkit.sbx(nothing, nothing, *box, bounded=True).shape == toolkit.reference_directions(2, 0).shape == (0, 2)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("non_dominated_sort", ([1, 2],), r"F must have shape \(rows, columns\), got \(2,\)"),
        ("non_dominated_sort", ([[], []],), "F must have shape"),
        ("non_dominated_sort", ([[1, 2], [3]],), "rows of equal length"),
        ("non_dominated_sort", ([[1, 2]], [0, 0]), r"CV must have shape \(1,\)"),
        ("non_dominated_sort", ([[1, 2]], [-1]), "CV must not be negative"),
        ("crowding_distance", ([[1, np.inf]],), "NaN or infinite"),
        ("reference_directions", (1, 5), "m must be a whole number from 2"),
        ("associate", ([[1, 2, 3]], np.eye(2)), r"F must have shape \(rows, 2\)"),
        ("associate", ([[1, 2]], [[0, 0]]), "no row of zeros"),
        ("associate", ([[1, 2]], []), "at least one row"),
        ("sbx", ([[1]], [[1], [2]], 0, 3, _rng()), "got 1 and 2 rows"),
        ("sbx", ([[1]], [[1, 2]], 0, 3, _rng()), r"B must have shape \(rows, 1\)"),
        ("sbx", ([[1]], [[1]], 0, 3, 7), "rng must be a numpy.random.Generator"),
        ("polynomial_mutation", ([[1, 2]], [0], [3, 3], _rng()), r"have shape \(2,\)"),
        ("polynomial_mutation", ([[1, 2]], 3, 0, _rng()), "lower must not exceed upper"),
        ("tournament", ([], 1, _rng()), "at least one point"),
        ("tournament", ([[1, 2]], 1, _rng()), "one number for each"),
        ("tournament", ([np.nan], 1, _rng()), "must not hold NaN"),
    ],
)
def test_bad_arguments_are_refused_by_name(name, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(toolkit, name)(*arguments)


@given(st.integers(0, 999), st.integers(1, 4))
def test_a_point_s_front_follows_its_dominators(seed, m):
    F, CV = _rng(seed).integers(0, 4, (20, m)), _rng(seed + 1).integers(0, 2, 20)
    fronts = toolkit.non_dominated_sort(F, CV)
    for i in range(20):
        above = [fronts[j] for j in range(20) if plain_dominates(F[j], CV[j], F[i], CV[i])]
        assert fronts[i] == max(above, default=-1) + 1


@pytest.mark.parametrize("unit", [1, 1e200, 1e-200])
def test_association_is_by_perpendicular_distance(unit):
    F, W = np.vstack([_rng().random((30, 4)), np.zeros(4)]), _rng(1).random((9, 4))
    feet = (F @ W.T / (W**2).sum(axis=1))[:, :, None] * W
    distances = np.linalg.norm(F[:, None] - feet, axis=2)
    nearest, distance = toolkit.associate(F * unit, W * unit)
    assert np.array_equal(nearest, distances.argmin(axis=1)) and np.allclose(distance / unit, distances.min(axis=1))


def test_directions_are_the_lattice_and_the_caller_s_to_change():
    toolkit.reference_directions(3, 10)[:] = 0
    thirds = {tuple(row) for row in (3 * toolkit.reference_directions(3, 10)).round(4)}
    assert thirds == {(a, b, 3 - a - b) for a in range(4) for b in range(4 - a)}


def test_sbx_s_spread_has_deb_s_distribution():
    A, B = np.full((8000, 1), -1), np.full((8000, 1), 1)
    children = toolkit.sbx(A, B, -99, 99, _rng(), eta=3, probability=0.6)
    spread = np.abs(children[children != -1])
    assert len(spread) / 8000 == pytest.approx(0.3, abs=0.02)
    assert kstest(spread, lambda beta: np.where(beta < 1, beta**4 / 2, 1 - beta**-4 / 2)).pvalue > 0.01
    on_bound = [(toolkit.sbx(A, B, -1, 1, _rng(), bounded=bounded) == 1).mean() for bounded in (False, True)]
    assert on_bound == pytest.approx([1 / 8, 0], abs=0.02)


def test_the_mutation_s_step_has_deb_s_distribution():
    X = toolkit.polynomial_mutation(np.full((4000, 2), -5), 0, 2, _rng(), eta=3, probability=0.5)
    # From a bound, half of the steps would lead outside, and have length 0.
    steps = X[X > 0] / 2
    assert len(steps) / X.size == pytest.approx(0.25, abs=0.02) and X.min() == 0
    assert kstest(steps, lambda delta: 1 - (1 - delta) ** 4).pvalue > 0.01


@pytest.mark.parametrize(
    ("entrants", "CV", "shares"), [(1, None, [9, 9, 9]), (3, None, [4, 4, 19]), (2, [0, 0, 1], [12, 12, 3])]
)
def test_tournaments_are_won_by_violation_and_then_by_score(entrants, CV, shares):
    winners = toolkit.tournament([2, 2, np.inf], 20_000, _rng(), entrants=entrants, CV=CV)
    assert np.bincount(winners) / 20_000 == pytest.approx(np.divide(shares, 27), abs=0.015)
