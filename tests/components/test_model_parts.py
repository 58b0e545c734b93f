"""The pieces of the search `model`, each against a plain version."""

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RBFInterpolator
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal

from swarmkit.components.search.model import gp, rbf
from swarmkit.components.search.model.acquisition import Acquisition, Rays, reach
from swarmkit.components.search.model.forecast import GP, Forecast, Recipes
from swarmkit.components.search.model.review import best_recipes
from swarmkit.components.search.model.training import MOST_CONSTRAINTS, training_set
from swarmkit.components.search.model.warps import LOG_ABOVE, WARPS, Warp
from swarmkit.core.log import Evaluations
from tests.support import on_sphere

RNG = np.random.default_rng(0)
U, NEW = RNG.random((40, 3)), RNG.random((9, 3))
Y = np.column_stack([np.sin(4 * U[:, 0]) + U[:, 1] * U[:, 2], np.exp(U.sum(axis=1))])
THETA = np.log([0.4, 0.9, 2.0, 1e-3])


def _training(F, G=None, X=None, CV=None, most=250, equalities=None):
    F = np.array(F, float)
    G = F[:, :0] if G is None else np.array(G, float)
    CV = np.maximum(G, 0).sum(axis=1) + 0 * F[:, 0] if CV is None else np.array(CV, float)
    found = Evaluations(np.arange(len(F)), np.zeros(len(F)), F if X is None else X, F, CV, G)
    return training_set(found, equalities or {}, most, np.random.default_rng(0))


@pytest.mark.parametrize(("tail", "degree"), [(rbf.LINEAR, 1), (rbf.QUADRATIC, 2)])
def test_the_rbf_is_scipy_s(tail, degree):
    assert np.allclose(rbf.Rbf(U, Y, tail)(NEW), RBFInterpolator(U, Y, kernel="cubic", degree=degree)(NEW), atol=1e-5)


def test_the_tail_of_squares_is_exact_for_a_sum_of_squares():
    def bowl(V):
        return (V - 0.3) ** 2 @ [[1], [5], [-2]]

    assert np.allclose(rbf.Rbf(U[:8], bowl(U[:8]), rbf.SQUARES)(NEW), bowl(NEW), atol=1e-4)


@pytest.mark.parametrize("tail", rbf.TAILS)
def test_the_rbf_s_shortcuts_match_refitting_and_differences(tail):
    model = rbf.Rbf(U, Y, tail)
    refitted = [rbf.Rbf(np.delete(U, i, 0), np.delete(Y, i, 0), tail)(U[[i]])[0] for i in range(len(U))]
    assert np.allclose(model.left_out(), refitted, atol=1e-5)
    slopes = [approx_fprime(u, lambda v: model(v[None])[0, 1], 1e-6) for u in NEW]
    assert np.allclose(model.gradient(NEW, 1), slopes, atol=1e-3)


@pytest.mark.parametrize("points", [U[:2], U[[0, 1, 2, 2, 2, 3]], U / U.sum(axis=1, keepdims=True)])
def test_few_repeated_or_coplanar_points_are_still_interpolated(points):
    values = np.sin(3 * points[:, :1])
    assert np.allclose(rbf.Rbf(points, values, rbf.QUADRATIC)(points), values, atol=1e-5)


def _matern(A, B):
    r = np.linalg.norm((A[:, None] - B) / np.exp(THETA[:-1]), axis=2)
    return (1 + 5**0.5 * r + 5 / 3 * r**2) * np.exp(-(5**0.5) * r)


def _plain_gp(points, y, new):
    inverse, k = np.linalg.inv(_matern(points, points) + 1e-3 * np.eye(len(y))), _matern(new, points)
    return k @ inverse @ y, np.sqrt(y @ inverse @ y / len(y) * (1 - np.diag(k @ inverse @ k.T)))


def test_the_process_is_the_textbook_s():
    model, (mean, deviation) = gp.Gp(U, Y[:, 0], THETA), _plain_gp(U, Y[:, 0], NEW)
    assert np.allclose(model(NEW), mean) and np.allclose(model(NEW, -2), mean - 2 * deviation)
    refitted = [_plain_gp(np.delete(U, i, 0), np.delete(Y[:, 0], i), U[[i]])[0][0] for i in range(len(U))]
    assert np.allclose(model.left_out(), refitted)


def test_the_posterior_is_the_normal_density_s(monkeypatch):
    y, K = Y[:, 0], _matern(U, U) + 1e-3 * np.eye(len(U))
    slopes = approx_fprime(THETA, lambda theta: gp.negative_log_posterior(theta, U, y)[0], 1e-6)
    assert np.allclose(gp.negative_log_posterior(THETA, U, y)[1], slopes, atol=1e-3)
    monkeypatch.setattr(gp, "_APART", np.inf)
    monkeypatch.setattr(gp, "_TOGETHER", np.inf)
    density = multivariate_normal(cov=K * (y @ np.linalg.solve(K, y)) / len(y)).logpdf(y)
    assert gp.negative_log_posterior(THETA, U, y)[0] == pytest.approx(-density - len(y) / 2 * np.log(2 * np.pi * np.e))


@given(st.lists(st.integers(-(10**6), 10**6), min_size=1, max_size=20), st.sampled_from(WARPS))
def test_a_warp_keeps_the_order_can_be_undone_and_knows_no_units(values, kind):
    y = np.sort(np.array(values, float))
    warp = Warp(y, kind)
    assert np.array_equal(np.sign(np.diff(warp.values)), np.sign(np.diff(y)))
    assert np.allclose(warp.undone(warp.values), y, atol=1e-5)
    assert np.allclose(Warp(1e-9 * y + 1e-4, kind).values, warp.values, atol=1e-5)


def test_each_output_gets_the_model_that_suits_it():
    def outputs(V):
        return np.column_stack([V[:, 0] * V[:, 1] - V[:, 2] ** 2, np.sin(9 * V[:, 0]), np.exp(20 * V[:, 1])])

    training = _training(outputs(U), X=U)
    recipes = best_recipes(Recipes.first(4, 3), training, training.X, refit=True)
    assert recipes.kinds[:2].tolist() == [rbf.QUADRATIC, GP] and recipes.warps[2] == LOG_ABOVE
    assert recipes.thetas[1, 0] + 2 < recipes.thetas[1, 1:3].min()
    hopes = outputs(NEW) - Forecast(recipes, training, training.X)(NEW)[:, :3]
    assert np.abs(hopes[:, 0]).max() < 1e-5 and 0 < hopes[:, 1].mean() < 0.1


def test_the_training_points_are_the_best_and_the_latest():
    F = [[0, 0], [1, 2], [2, 1], [3, 3], [4, 4], [5, 5], [9, 9], [np.nan] * 2, [8, 8]]
    training = _training(F, G=[[1]] + [[-1]] * 8, most=6)
    assert set(training.id[:2]) == {1, 2} and training.id[2:].tolist() == [3, 8, 6, 7]
    assert sorted(training.front.tolist()) == [[1, 2], [2, 1]] and (training.Y[:, 2] > 0).tolist() == [0] * 5 + [1]


def test_of_many_constraints_those_that_bind_are_modelled_and_the_rest_count_as_failures():
    G = -np.ones((4, 500))
    G[:2, -MOST_CONSTRAINTS:] = G[2, 0] = 1
    training = _training(np.eye(4), G)
    assert training.outputs[5:].tolist() == list(range(505 - MOST_CONSTRAINTS, 505))
    assert training.id[training.Y[:, 4] > 0].tolist() == [2]


def test_reach_by_hand():
    S = np.array([[0.7, 0.6], [-0.1, 5], [0.2, 1.5], [1, 0]])
    assert np.allclose(reach(S, np.array([[0.0, 1], [1, 0]])), [0.3, 0.1, -0.2, 0])


@pytest.mark.parametrize("m", [2, 3, 5])
def test_the_rays_measure_the_hypervolume(m):
    rng, reference = np.random.default_rng(m), np.full(m, 1.3)
    front, S = on_sphere(rng, 6, m), 0.7 * on_sphere(rng, 4, m)
    ratios = [moocore.hypervolume([*front, s], ref=reference) / moocore.hypervolume(front, ref=reference) for s in S]
    assert np.allclose(Rays(front, reference, 100_000, rng).gains(S), np.array(ratios) - 1, rtol=0.05)


def test_acquisition_orders_gains_then_dominated_points_then_violations():
    acquisition = Acquisition(_training([[0, 1], [1, 0]], G=[[-1], [-2]]), np.random.default_rng(0))
    rows = [[0.1, 0.1, -1], [0.6, 0.6, 0], [1.1, 1.1, -1], [50, 50, -1], [0, 0, 0.1], [0, 0, 3]]
    forecasts = np.insert(rows, 2, -1, axis=1)
    assert (np.diff(acquisition(forecasts)) < 0).all() and (acquisition(forecasts) > 0).tolist() == [1, 1, 0, 0, 0, 0]
    acquisition.expect(forecasts[4:])
    assert acquisition(forecasts)[1] > 0
    acquisition.expect(forecasts[:1])
    assert acquisition(forecasts)[1] < 0


def test_a_constraint_that_only_tells_its_violations_gets_room_where_it_holds():
    training = _training(np.eye(3), G=[[0, np.nan, 0], [0, np.nan, -1], [2, 4, 3]], CV=[0, 0, 9])
    assert np.allclose(training.Y[training.id.argsort(), 4:], [[-1.4, -2.8, 0], [-1.4, -2.8, -1], [2, 4, 3]])
