import numpy as np
import pytest

import swarmkit
from swarmkit.core.series import MOST_POINTS, Series
from tests.support import in_process, records


def test_a_long_series_is_thinned_evenly_and_keeps_its_ends():
    series = Series()
    for step in range(0, 70_010, 10):
        series.add("w", step, step / 2)
    steps, values = np.transpose(series.curves()["w"])
    assert MOST_POINTS / 2 <= len(steps) <= MOST_POINTS and (steps[0], steps[-1]) == (0, 70_000)
    assert len(set(np.diff(steps[:-1]))) == 1 and np.array_equal(values, steps / 2)


@pytest.mark.parametrize("value", ["high", [1, 2], None])
def test_only_numbers_can_be_logged(value):
    with pytest.raises(swarmkit.InputError, match="takes a name and one number"):
        Series().add("w", 0, value)


def test_logged_values_reach_the_record_across_a_resume():
    @swarmkit.register("mutation", "counting")
    class Counting:
        def perturb(self, state, X):
            state.log("generation", state.generation)
            state.log("nothing", np.nan)

    words = "algorithm=smpso", "mutation=counting", "population=10", "tracking=none", "plots=false"
    in_process(*words, "evaluations=25", "out=run")
    in_process("resume", "run", "evaluations=50")
    assert records("run")["run"]["logged"] == {"generation": [[10, 0], [20, 1], [30, 2], [40, 3]], "nothing": []}
