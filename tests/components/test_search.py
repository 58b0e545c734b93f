import numpy as np
import pytest
from scipy import stats

from swarmkit.components.fitness.crowding import plain as crowding
from swarmkit.components.fitness.sde import plain as sde
from swarmkit.components.search.clonal import clones
from swarmkit.kernels.scaling import unit_scaled
from tests.support import make_state, part, rows_of

EXACT = {"mutated": 0.0, "eta": 1000.0}
"""Children then copy each variable from one parent or the other, nearly."""


def _sources(children, state):
    """For each variable of each child, the member that it came from."""
    return np.abs(children[:, None] - state.archive.X).argmin(axis=1)


def _spaced_state(**more):
    state = make_state(n=40, members=10, **more)
    state.archive.X[:] = np.linspace(-0.5, 2.5, 10)[:, None]
    return state


@pytest.mark.parametrize("order", ["fitness", "stored"])
def test_sbx_gives_each_member_a_child_with_a_leading_mate(order):
    state, search = _spaced_state(), part("search", "sbx", mates=0.3, order=order, **EXACT)
    mates = set()
    for _ in range(10):
        for member, sources in enumerate(_sources(search.propose(state, None), state)):
            assert member in sources and len(set(sources)) <= 2
            mates |= set(sources) - {member}
    assert mates == set(np.argsort(-sde(unit_scaled(state.archive.F)))[:3] if order == "fitness" else range(3))


def test_pairs_cross_at_their_probability():
    state = _spaced_state()
    children = part("search", "sbx", mates=1.0, probability=0.6, mutated=0.0).propose(state, 4000)
    assert (np.ptp(children, axis=1) > 0).mean() == pytest.approx(0.6 * 0.9, abs=0.03)


@pytest.mark.parametrize(
    ("score", "counts"),
    [([5, 3, 2], [5, 3, 2]), ([np.inf, 2, 1], [6, 3, 1]), ([np.inf] * 3, [4, 4, 2]), ([-1, -2, -4], [6, 4, 0])],
)
def test_clone_counts_by_hand(score, counts):
    assert np.bincount(clones(np.arange(3), np.array(score, float), 10), minlength=3).tolist() == counts


@pytest.mark.parametrize(("by", "score"), [("sparsity", sde), ("crowding", crowding), ("improvement", crowding)])
def test_clonal_breeds_only_the_sparsest(by, score):
    state = _spaced_state()
    children = part("search", "clonal", by=by, share=0.25, **EXACT).propose(state, None)
    expected = np.argsort(-score(unit_scaled(state.archive.F)), kind="stable")[:3]
    assert len(children) == 12 and set(_sources(children, state).flat) == set(expected)


def test_clonal_by_improvement_breeds_the_best_of_the_improved():
    state = _spaced_state()
    state.subproblems.gains()
    state.subproblems.baseline[4] *= 2
    state.generation = 20
    children = part("search", "clonal", by="improvement", **EXACT).propose(state, None)
    assert set(_sources(children, state).flat) == {
        (state.archive.F / state.subproblems.weights[4]).max(axis=1).argmin()
    }


def test_els_takes_one_truncated_normal_step():
    state = make_state(members=1)
    state.archive.X[:] = 0
    assert len(part("search", "els").propose(state, None)) == 1
    children = part("search", "els").propose(state, 4000)
    assert ((children != 0).sum(axis=1) == 1).all() and (children != 0).sum(axis=0).min() > 900
    assert stats.kstest(children.sum(axis=1), stats.truncnorm(-0.25, 0.75, scale=4).cdf).pvalue > 0.01
    clamped = part("search", "els", outside="clamp").propose(state, 4000)
    assert (clamped == -1).sum() / 4000 == pytest.approx(stats.norm.cdf(-0.25), abs=0.03)
    fine = np.abs(part("search", "els", sigma=0.01, finest=1e-6).propose(state, 4000)).sum(axis=1)
    assert np.log10(fine / 0.04).mean() == pytest.approx(-3 - 0.276, abs=0.1)


def test_de_adds_a_weighted_difference():
    state = make_state(members=6)
    X = state.archive.X
    X *= 0.2
    differences = np.array([0.5 * (X[a] - X[b]) for a in range(6) for b in range(6) if a != b]).round(9)
    steps = part("search", "de", cr=1.0, mutated=0.0).propose(state, None) - X
    assert len(rows_of(steps.round(9), differences)) == 6
    assert ((part("search", "de", cr=0.0, mutated=0.0).propose(state, None) != X).sum(axis=1) == 1).all()


def test_local_de_takes_the_nearest_member():
    state = make_state(members=6)
    X, S = state.archive.X, unit_scaled(state.archive.F)
    X *= 0.2
    nearest = np.linalg.norm(S - S[:, None], axis=2).argsort(axis=1)[:, 1]
    children = part("search", "de", cr=1.0, mutated=0.0, locality=100).propose(state, None)
    assert np.allclose(children, X + 0.5 * (X[nearest] - X))
