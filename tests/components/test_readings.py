"""The components that only the readings of NMPSO's and HMOPSO-ARA's tables use."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from swarmkit.components.fitness.bfe import plain_draft
from swarmkit.engine.config.compose import compose
from swarmkit.kernels.scaling import unit_scaled
from tests.support import make_state, on_sphere, part, rows_of


def plain_insertion(F, members, capacity, seen, floor):
    span, reach = np.ptp(F[:members], axis=0), np.ptp(seen, axis=0)
    S = (F - F[:members].min(axis=0)) / np.maximum(span, floor * reach * (span / reach).max())
    kept = np.arange(members)
    for row in range(members, len(F)):
        if not (F[kept] <= F[row]).all(axis=1).any():
            kept = np.append(kept[(F[kept] < F[row]).any(axis=1)], row)
            kept = np.delete(kept, plain_draft(S[kept]).argmin()) if len(kept) > capacity else kept
    return kept


@given(st.integers(0, 999), st.integers(3, 60), st.integers(2, 7))
def test_the_draft_s_scores_match_numpy(seed, size, m):
    rng = np.random.default_rng(seed)
    S = unit_scaled(on_sphere(rng, size, m, 0.6))
    assert np.allclose(part("fitness", "bfe-draft").score(S, rng), plain_draft(S), rtol=1e-9, atol=1e-12)


@given(st.integers(0, 999), st.integers(6, 30), st.integers(3, 7), st.sampled_from([0.0, 0.2, 1.0]))
def test_the_draft_inserts_in_a_scale_that_remembers_earlier_batches(seed, capacity, m, floor):
    rng, estimator = np.random.default_rng(seed), part("fitness", "bfe-draft", floor=floor)
    units = 10.0 ** rng.integers(-3, 6, m)
    earlier = on_sphere(rng, 9, m) * rng.uniform(1, 50, m) * units
    F = np.vstack([on_sphere(rng, capacity, m) * 1.1, on_sphere(rng, 40, m, 0.3)]) * units
    estimator.insert(earlier, 0, capacity, rng)
    expected = plain_insertion(F, capacity, capacity, np.vstack([earlier, F]), floor)
    assert np.array_equal(estimator.insert(F, capacity, capacity, rng), expected)


def test_the_draft_survives_penalties_and_a_constant_objective():
    rng = np.random.default_rng(0)
    F = np.column_stack([on_sphere(rng, 40, 3), np.ones(40)])
    F[[3, 20], :2] = [[1e308, -1e308], [-1e308, 1e308]]
    assert len(part("fitness", "bfe-draft").insert(F, 10, 10, rng)) == 10


@pytest.mark.parametrize(("name", "expected"), [("sbx", list(range(10))), ("sbx-onto-mate", [0] * 10)])
def test_whose_variables_stay_where_nothing_crosses(name, expected):
    state = make_state(members=10)
    children = part("search", name, mates=0.1, order="stored", probability=0.0, mutated=0.0).propose(state, None)
    assert rows_of(children, state.archive.X) == expected


def test_clones_go_by_the_share_of_the_gain_among_those_cloned():
    state = make_state(members=40)
    state.subproblems.gains()
    state.subproblems.gain[[0, 11, 4, 5, 6]] = 0.4, 0.24, 0.12, 0.12, 0.12
    children = part("search", "clonal", by="improvement", probability=0.0, mutated=0.0).propose(state, None)
    best = state.subproblems.best_by_tchebycheff()[[0, 11]]
    assert rows_of(children, state.archive.X) == best.repeat([8, 4]).tolist()


@pytest.mark.parametrize(("count", "copies"), [(20, [2] * 10), (13, [1] * 7 + [2] * 3), (4, [0] * 6 + [1] * 4)])
def test_hmopso_clones_every_member_equally(count, copies):
    state, settings = make_state(members=10), compose(["algorithm=hmopso"])["search"]["clonal"]
    search = part("search", "clonal", by=settings["by"], probability=0.0, mutated=0.0)
    counts = [np.bincount(rows_of(search.propose(state, count), state.archive.X), minlength=10) for _ in range(30)]
    assert (np.sort(counts) == copies).all() and (np.max(counts, axis=0) == copies[-1]).all()


def test_a_checkpoint_keeps_the_draft_s_scale():
    def front(evaluations, **more):
        problem = swarmkit.get_problem("dtlz1", m=4)
        settings = {"population": 20, "overrides": ["fitness.floor=1"]}
        return swarmkit.minimize(problem, "nmpso-draft", evaluations=evaluations, **settings, **more).F

    front(200, checkpoint="run.npz")
    assert np.array_equal(front(3000, checkpoint="run.npz"), front(3000))
