"""The ledger's parts against plain lists and dicts, with limits so small that every overflow happens."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarmkit
from swarmkit.analysis import pareto_front
from swarmkit.core import table
from swarmkit.core.log import Log
from swarmkit.core.outcome import Outcome
from swarmkit.engine.ledger import index
from swarmkit.kernels.subsets import PLAIN_SHARE, spread_out
from tests.support import bowl, bowl_problem, non_dominated_rows, on_sphere

seeds = st.integers(0, 1000)


@given(seeds)
def test_a_table_is_an_array(seed):
    rng, plain, own = np.random.default_rng(seed), np.empty((0, 3)), table.Table(3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "BYTES_IN_MEMORY", 500)
        for _ in range(12):
            own.append(rows := rng.random((rng.integers(1, 15), 3)))
            plain = np.vstack([plain, rows])
            places = rng.permutation(len(plain))[:4]
            plain[places] = rows = rng.random((len(places), 3))
            own.put(places, rows)
            start, stop = sorted(rng.integers(len(plain) + 1, size=2))
            assert np.array_equal(own.read(start, stop), plain[start:stop])
            places = rng.integers(len(plain), size=9)
            assert np.array_equal(own.take(places), plain[places])
        assert np.array_equal(np.vstack(list(own.widened(4).pieces()))[:, :3], plain)


@given(seeds, st.booleans())
def test_the_index_is_a_dict(seed, colliding):
    def claim(slots, bits, salt, *more):
        return real(slots, bits * (np.arange(bits.shape[1]) <= salt), salt, *more)

    rng, plain, log, real = np.random.default_rng(seed), {}, Log(3, 2), index.claim
    own = index.Index(log)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(index, "claim", claim if colliding else real)
        for turn in range(6):
            points = rng.integers(-6, 6, (300, 3)) * rng.choice([-1.0, 1.0], (300, 3))
            before, (ids, rows) = log.size, own.ids_of(points, 0)
            assert all(plain.setdefault(tuple(point), id) == id for point, id in zip(points, ids, strict=True))
            assert log.size == len(plain) and ids[rows].tolist() == list(range(before, log.size))
            if turn == 3 and not colliding:
                own = index.Index(log)
                own.rebuild(lambda ids: ids)


def test_a_full_index_starts_afresh(monkeypatch):
    monkeypatch.setattr(index, "MOST_POINTS", 4)
    own, points = index.Index(Log(1, 2)), np.array([[1.0], [2], [1]])
    assert [own.ids_of(points, 0)[0].tolist() for _ in range(2)] == [[0, 1, 0], [2, 3, 2]]


@pytest.mark.parametrize("size, m, in_order", [(80, 3, False), (1500, 2, True), (1500, 3, True), (700, 2, False)])
def test_spreading_out_by_plain_loops(size, m, in_order):
    F, chosen = on_sphere(np.random.default_rng(0), size, m), [5]
    F = F[F[:, 0].argsort()] if in_order else F
    nearest = np.full(size, np.inf)
    for _ in range(size // 8):
        steps = F[chosen[-1]] - F
        nearest = np.minimum(nearest, (np.maximum(steps, 0) ** 2 + PLAIN_SHARE * steps**2).sum(axis=1))
        chosen.append(nearest.argmax())
    assert spread_out(F, np.array([5]), len(chosen)).tolist() == chosen


@given(seeds, st.integers(2, 4), st.integers(1, 12), st.sampled_from([0, 0.02, 1]), st.booleans())
def test_the_leading_points_of_a_log(seed, m, places, noise, breakthrough):
    rng, log = np.random.default_rng(seed), Log(1, m)
    F, CV = on_sphere(rng, 400, m, noise).round(2), rng.choice([0, 0, 0, 1.5], 400)
    if breakthrough:
        F[-2], CV[-2] = 0.02, 0
    F[rng.random(400) < 0.05] = np.nan
    followed = pareto_front.ParetoFront(log, places)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pareto_front, "_IDS_AT_ONCE", 32)
        patch.setattr(pareto_front, "_candidates_per_place", lambda m: 10)
        for ids in np.array_split(np.arange(400), 7):
            log.add(F[ids, :1], 0)
            log.complete(ids, F[ids], np.where(np.isnan(F[ids, 0]), np.nan, CV[ids]), Outcome(F[ids], CV[ids]))
            found = followed.ids()
        assert np.array_equal(found, pareto_front.ParetoFront(log, places).ids())
    feasible = ((CV == 0) & ~np.isnan(F[:, 0])).nonzero()[0]
    front = feasible[non_dominated_rows(F[feasible])]
    assert set(found) <= set(front) and 0 < len(found) <= places


def test_points_that_were_let_go_return_when_the_front_shrinks(monkeypatch):
    monkeypatch.setattr(pareto_front, "_IDS_AT_ONCE", 200)
    monkeypatch.setattr(pareto_front, "_candidates_per_place", lambda m: 10)
    log, line = Log(1, 2), np.arange(200.0)
    F = np.vstack([np.column_stack([line, 199 - line]), [[3, -1]]])
    log.add(F[:, :1], 0)
    log.complete(np.arange(201), F, np.zeros(201), Outcome(F, np.zeros(201)))
    assert pareto_front.ParetoFront(log, 10).ids().tolist() == [0, 1, 2, 200]


@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
def test_a_run_is_the_same_when_its_ledger_leaves_memory(monkeypatch):
    def run(**more):
        problem = bowl_problem(lambda x: bowl(x) if x[0] < 0.9 else 1 / 0, constraints=lambda x: x[1] - 0.9)
        return swarmkit.minimize(problem, **more, overrides=["horizon=900"])

    usual = run(evaluations=900)
    monkeypatch.setattr(table, "BYTES_IN_MEMORY", 1000)
    run(evaluations=500, checkpoint="saved")
    spilled = run(evaluations=900, checkpoint="saved")
    assert spilled.history().equals(usual.history()) and np.array_equal(spilled.X, usual.X)
