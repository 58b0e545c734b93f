"""The papers' presets take the very steps that they took in version 0.1.0."""

import numpy as np
import pytest

import swarmkit
from tests.support import DATA, needs_the_fixtures_arithmetic

with np.load(DATA / "golden-fronts.npz") as stored:
    FRONTS = dict(stored)


@needs_the_fixtures_arithmetic
@pytest.mark.parametrize("case", FRONTS)
def test_the_front_is_unchanged(case):
    preset, name, m = case.split()
    result = swarmkit.minimize(swarmkit.get_problem(name, m=int(m)), preset, evaluations=3001, population=24, seed=5)
    assert np.array_equal(result.F, FRONTS[case])
