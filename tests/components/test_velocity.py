import numpy as np
import pytest

import swarmkit
from tests.support import make_state, part, twin

MOVERS = np.array([0, 1, 3, 4, 6, 7, 10, 11])
SIZE = len(MOVERS)


def _inertia(rng):
    return rng.uniform(0.1, 0.5, (SIZE, 1))


def _strength(rng, most=2.5):
    c, r = rng.random((SIZE, 2, 1)).transpose(1, 0, 2)
    return (1.5 + (most - 1.5) * c) * r


def classic(rng, x, v, p, g, t, d1):
    return np.clip(0.4 * v + 1.5 * rng.random(x.shape) * (p - x) + 1.5 * rng.random(x.shape) * (g - x), -2, 2)


def smpso(rng, x, v, p, g, t, d1):
    w, (c1, c2), (r1, r2) = _inertia(rng), rng.uniform(1.5, 2.5, (2, SIZE, 1)), rng.random((2, SIZE, 1))
    chi = [[2 / (2 - phi - np.sqrt(phi**2 - 4 * phi)) if phi > 4 else 1] for phi in (c1 + c2).ravel()]
    return np.clip(chi * (w * v + c1 * r1 * (p - x) + c2 * r2 * (g - x)), -2, 2)


def mmopso(rng, x, v, p, g, t, d1):
    w, follows_own = _inertia(rng), rng.random((SIZE, 1)) < 0.9
    return w * v + _strength(rng, 2.0) * (np.where(follows_own, p, g) - x)


def nmpso(rng, x, v, p, g, t, d1):
    return np.clip(
        _inertia(rng) * v + _strength(rng) * (p - x) + _strength(rng) * (g - x) + _strength(rng) * (g - p), -2, 2
    )


def nmpso_constricted(rng, x, v, p, g, t, d1):
    w, c, r = _inertia(rng), rng.uniform(1.5, 2.5, (3, SIZE, 1)), rng.random((3, SIZE, 1))
    chi = [[2 / (2 - phi - np.sqrt(phi**2 - 4 * phi)) if phi > 4 else 1] for phi in (c[0] + c[1]).ravel()]
    return np.clip(chi * (w * v + (c * r * [p - x, g - x, g - p]).sum(axis=0)), -2, 2)


def cmpso(rng, x, v, p, g, t, d1):
    r1, r2, r3 = rng.random((3, *x.shape))
    return np.clip((0.9 - 0.5 * 0.25) * v + 4 / 3 * (r1 * (p - x) + r2 * (g - x) + r3 * (t - x)), -0.8, 0.8)


def agmopso(rng, x, v, p, g, t, d1):
    return _inertia(rng) * v + np.minimum(d1, 1) * (p - x) + 0.5 * (t - g)


def mocsop(rng, x, v, p, g, t, d1):
    return _inertia(rng) * v + _strength(rng) * (g - x)


def hmopso_ara(rng, x, v, p, g, t, d1):
    return _inertia(rng) * v + _strength(rng) * (p - x) + _strength(rng) * (t - g) + _strength(rng) * (g - p)


def omopso(rng, x, v, p, g, t, d1):
    return _inertia(rng) * v + _strength(rng, 2.0) * (p - x) + _strength(rng, 2.0) * (g - x)


def cmopso(rng, x, v, p, g, t, d1):
    return rng.random(x.shape) * v + rng.random(x.shape) * (g - x)


def lmocso(rng, x, v, p, g, t, d1):
    r1, r2 = rng.random((2, SIZE, 1))
    new = r1 * v + r2 * (g - x)
    return new, new + r1 * (new - v)


def difference(rng, x, v, p, g, t, d1):
    return 0.5 * (t - g)


@pytest.mark.parametrize(("cr", "share"), [(0.0, 1 / 4), (0.6, 0.7)])
def test_a_difference_moves_one_variable_and_each_other_with_probability_cr(cr, share):
    zero, one = np.zeros((2000, 4)), np.ones((2000, 4))
    guides = swarmkit.Guides(zero, zero, one, zero)
    V = part("velocity", "difference", f=2.0, cr=cr).update(make_state(), np.arange(2000), zero, one, guides)
    assert set(V.flat) == {0, 2} and V.any(axis=1).all() and V.mean() / 2 == pytest.approx(share, abs=0.02)


@pytest.mark.parametrize("name", [name for name in swarmkit.components()["velocity"] if name != "choice"])
@pytest.mark.parametrize("seed", range(3))
def test_equation_matches_numpy(name, seed):
    state, rng = make_state(seed=seed), np.random.default_rng(seed)
    x, v, p, g, t = rng.uniform(-1, 3, (5, SIZE, state.n))
    personal_F = 1.3 * rng.random((SIZE, state.m))
    weights = state.subproblems.weights[MOVERS]
    d1 = (personal_F * weights).sum(axis=1, keepdims=True) / np.linalg.norm(weights, axis=1, keepdims=True)
    expected = globals()[name.replace("-", "_")](twin(state), x, v, p, g, t, d1)
    assert np.allclose(
        part("velocity", name).update(state, MOVERS, x, v, swarmkit.Guides(p, g, t, personal_F)), expected
    )
