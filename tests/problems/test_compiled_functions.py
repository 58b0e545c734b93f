import numba
import numpy as np
import pytest

import swarmkit
from swarmkit.problems.problem import spec_of

X = np.random.default_rng(0).random((50, 3))


def as_tuple(x):
    if x[1] > 0.8:
        raise ValueError("too high")
    first, x[0] = x[0], -1.0
    return first, np.nan if x[2] > 0.9 else 1 - first + x[1]


def as_array(x):
    if x[1] > 0.8:
        raise ValueError("too high")
    values = np.empty(2)
    values[0], values[1] = x[0], 1 - x[0] + x[1]
    return values


def _compiled(fn):
    fn = numba.njit(fn)
    fn(np.zeros(3))
    return fn


def _attempt(fn, m=2):
    return spec_of(swarmkit.Problem(fn, [0] * 3, [1] * 3, m=m)).attempt(X)


@pytest.mark.parametrize("plain", [as_tuple, as_array])
def test_a_compiled_function_gives_what_python_gives(plain):
    fn, before, expected = _compiled(plain), X.copy(), _attempt(plain)
    found = _attempt(fn)
    assert np.array_equal(found.F, expected.F, equal_nan=True) and np.array_equal(X, before)
    assert np.array_equal(found.CV, expected.CV, equal_nan=True)
    assert found.notes == expected.notes and len(found.notes) == np.count_nonzero(X[:, 1] > 0.8) > 0


def test_a_wrong_number_of_objectives_is_refused_as_for_any_function():
    with pytest.raises(swarmkit.InputError) as expected:
        _attempt(as_array, 3)
    with pytest.raises(swarmkit.InputError) as found:
        _attempt(_compiled(as_array), 3)
    assert str(found.value) == str(expected.value)


def test_other_results_than_floats_are_read_too():
    assert _attempt(_compiled(lambda x: (x[0], 7))).F.tolist() == [[x[0], 7] for x in X]
