import numpy as np

from swarmkit.components.fitness.probability import plain as probability
from swarmkit.components.fitness.sde import plain as sde
from swarmkit.kernels.scaling import unit_scaled
from tests.support import make_state, part, rows_of, solutions

ALL = np.arange(12)


def _many(leader, state, times=60):
    """The guides of many generations, stacked."""
    calls = [leader.guides(state, ALL) for _ in range(times)]
    return {name: np.array([getattr(guides, name) for guides in calls]) for name in ("personal", "best", "third")}


def _rows(points, among):
    return np.reshape(rows_of(points.reshape(-1, points.shape[-1]), among.X), points.shape[:-1])


def test_elite_draws_from_the_best_tenth_rounded_up():
    state = make_state(members=25)
    guides = _many(part("leader", "elite"), state)
    assert set(_rows(guides["best"], state.archive).flat) == set(np.argsort(-sde(unit_scaled(state.archive.F)))[:3])
    assert (guides["personal"] == state.personal_best.X).all()
    assert len(set(_rows(guides["third"], state.archive).flat)) == 25


def test_feasible_members_lead_before_fitter_infeasible_ones():
    state = make_state(members=10)
    worst = sde(unit_scaled(state.archive.F)).argmin()
    state.archive = state.archive._replace(CV=np.where(np.arange(10) == worst, 0.0, 1.0))
    assert set(_rows(_many(part("leader", "elite"), state)["best"], state.archive).flat) == {worst}


def test_tournament_winners_follow_the_binary_law():
    state = make_state(members=4)
    winners = _rows(_many(part("leader", "tournament"), state, 500)["best"], state.archive)
    shares = np.bincount(winners.ravel())[np.argsort(-sde(unit_scaled(state.archive.F)))] / winners.size
    assert np.allclose(shares, np.array([7, 5, 3, 1]) / 16, atol=0.025)


def test_a_personal_best_stays_only_if_it_dominates():
    state = make_state(m=2, n=2, population=4)
    state.personal_best = solutions([[1, 1]] * 4, CV=[0, 0, 0, 0])
    moved = solutions([[2, 2], [0, 2], [0, 0]], CV=[0, 0, 1])
    assert part("leader", "elite").remember(state, np.array([0, 2, 3]), moved) is moved
    assert state.personal_best.F.tolist() == [[1, 1], [1, 1], [0, 2], [1, 1]]


def test_per_objective_swarms():
    state, leader = make_state(m=2, n=2, population=4), part("leader", "per-objective")
    state.personal_best = solutions([[3, 0], [2, 9], [0, 5], [9, 4]])
    assert leader.guides(state, np.arange(4)).best.tolist() == [[2, 9], [2, 9], [9, 4], [9, 4]]
    offered = leader.remember(state, np.arange(4), solutions([[1, 99], [2, 0], [99, 4], [0, 0]], CV=[0, 0, 0, 1]))
    assert offered.F.tolist() == state.personal_best.F.tolist() == [[1, 99], [2, 9], [99, 4], [9, 4]]


def test_subproblem_guides():
    state = make_state()
    U, F = state.subproblems.directions, state.archive.F
    along = F @ U.T
    best = (along + 5 * np.sqrt((F**2).sum(axis=1)[:, None] - along**2)).argmin(axis=0)
    guides, weights = _many(part("leader", "subproblem", neighbours=3), state), state.subproblems.weights
    assert (_rows(guides["personal"], state.archive) == best).all()
    for i, local in enumerate(_rows(guides["third"], state.archive).T):
        distances = np.linalg.norm(weights - weights[i], axis=1)
        assert {best[i]} <= set(local) <= set(best[distances <= np.sort(distances)[2] + 1e-9])
    assert len(set(_rows(guides["best"], state.archive).flat)) == 15


def test_improving_follows_the_subproblem_that_gained_most():
    state, leader = make_state(members=60), part("leader", "improving")
    weights, F = state.subproblems.weights, state.archive.F
    values = (F[:, None] / weights).max(axis=2)
    assert len(set(_rows(_many(leader, state)["best"], state.archive).flat)) > 50
    state.subproblems.baseline[7] *= 2
    state.generation = 19
    assert not state.subproblems.gains().any()
    state.generation = 20
    guides = _many(leader, state)
    assert np.allclose(state.subproblems.gains(), 0.5 * (ALL == 7))
    assert (_rows(guides["personal"], state.archive) == values.argmin(axis=0)).all()
    assert set(_rows(guides["best"], state.archive).flat) == {values[:, 7].argmin()}


def test_winner_pool_leads_and_rests():
    state, leader = make_state(fitness="probability"), part("leader", "winner-pool")
    pool = set(np.argsort(-probability(state.swarm.F), kind="stable")[:2])
    assert set(_rows(_many(leader, state)["best"], state.swarm).flat) == pool
    assert set(leader.guides(state, ALL).resting.nonzero()[0]) == pool
