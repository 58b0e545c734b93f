import pickle

import cloudpickle
import numpy as np
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.core.problem import ElementwiseProblem
from pymoo.parallelization.starmap import StarmapParallelization
from pymoo.problems import get_problem

import swarmkit
from swarmkit.problems.pymoo.adapter import as_problem


def test_a_wrapper_that_takes_the_constraints_away():
    plain = get_problem("bnh")
    result = swarmkit.minimize(ConstraintsAsObjective(plain), "nmpso", evaluations=40, population=20)
    F, G = plain.evaluate(result.X, return_values_of=["F", "G"])
    assert not result.CV.any() and np.allclose(result.F, np.column_stack([G.clip(0).sum(axis=1), F]))


def test_a_runner_gets_whole_batches_and_a_worker_does_without_it():
    class Line(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = [x[0], 1 - x[0]]

    sizes = []
    runner = StarmapParallelization(lambda f, rows: sizes.append(len(rows)) or [f(*row) for row in rows])
    problem = as_problem(Line(n_var=1, n_obj=2, xl=0, xu=1, elementwise_runner=runner))
    swarmkit.minimize(problem, "nmpso", evaluations=10, population=10)
    assert pickle.loads(cloudpickle.dumps(problem)).evaluate([0.25])[0].tolist() == [[0.25, 0.75]]
    assert sizes == [10]
