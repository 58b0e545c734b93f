import numpy as np
import pytest

import swarmkit


@pytest.mark.with_model
@pytest.mark.filterwarnings("ignore::swarmkit.SwarmkitWarning")
def test_good_objectives_lead_the_model_out_of_a_local_minimum_of_the_violation():
    def function(x):
        near = np.square(x - 0.6).sum()
        violation = -1 if near < 0.16 else 0.5 + np.square(x - 0.1).sum()
        return {"f1": near + 0.01 * x[0], "f2": near - 0.01 * x[0], "constraints": [violation]}

    problem = swarmkit.Problem(function, [0] * 6, [1] * 6)
    assert sum(swarmkit.minimize(problem, evaluations=30, seed=seed).status == "completed" for seed in range(10)) >= 6


@pytest.mark.parametrize(("preset", "takes_part"), [("auto", False), ("auto-classic", True)])
def test_the_model_rests_from_the_budget_that_its_preset_names(preset, takes_part):
    optimizer = swarmkit.Optimizer(swarmkit.get_problem("zdt1", n=3), preset, evaluations=20_000)
    assert bool(optimizer._run.algorithm.stages_needing_history()) == takes_part  # noqa: SLF001
