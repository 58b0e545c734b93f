import numpy as np
import pytest

import swarmkit
from swarmkit.analysis.indicators import Yardstick
from swarmkit.core.solutions import Solutions
from swarmkit.kernels.directions import unit_directions
from tests.support import make_state, part, solutions


def _plain_gains(old, new, count):
    """By serial, for the points that stay."""
    pool = old.joined(new)
    S = pool.F / (old if old.size else new).F.max(axis=0)
    stripe, total, gains = (S @ unit_directions(S.shape[1], count).T).argmax(axis=1), S.sum(axis=1), {}
    for rows in (np.flatnonzero(stripe == j) for j in set(stripe)):
        for CV in (pool.CV, np.zeros(pool.size)):
            ranked = sorted(rows, key=lambda row: (CV[row], total[row], row))
            best, before = ranked[0], next((row for row in ranked if row < old.size), ranked[0])
            gain = 1 - CV[best] / CV[before] if CV[best] < CV[before] else min(total[before] - total[best], 1)
            gains[pool.serial[best]] = max(gains.get(pool.serial[best], 0), gain)
    return gains


@pytest.mark.parametrize(("m", "count"), [(2, 24), (3, 28), (4, 20), (6, 24)])
def test_winners_and_gains_match_a_plain_version(m, count):
    rng, state, archive = np.random.default_rng(m), make_state(m=m, n=m, capacity=56), part("archive", "stripes")
    state.archive = Solutions.empty(m, m)
    for turn in range(4):
        old = state.archive
        new = solutions(rng.random((40, m)), rng.normal(size=40).clip(0), first_serial=40 * turn)
        state.archive = archive.update(state, new)
        found = dict(zip(state.archive.serial, archive.gains(state, old), strict=True))
        assert found == pytest.approx(_plain_gains(old, new, count)) and len(found) <= 2 * count


def test_the_reserve_keeps_auto_from_collapsing_onto_the_first_feasible_region():
    problem = swarmkit.get_problem("pymoo-dascmop1", difficulty=2)
    yardstick = Yardstick.of_benchmark(problem.front(200))
    plain, reserve = (swarmkit.minimize(problem, name, evaluations=20_000).F for name in ("auto-classic", "auto"))
    assert yardstick.measure(reserve)["hv"] > 1.5 * yardstick.measure(plain)["hv"]
