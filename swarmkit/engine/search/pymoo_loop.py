"""pymoo's algorithms behind the same loop, so that they share problems, budget and logging."""

import importlib
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, optional_module
from swarmkit.core.solutions import Solutions
from swarmkit.engine.search.loop import starting_rows
from swarmkit.engine.storage.proposal import Arrival, Proposal
from swarmkit.kernels import Array
from swarmkit.kernels.directions import weight_vectors
from swarmkit.problems.spec import Spec

_FAILED = 1e30


class PymooLoop:
    """Each algorithm keeps pymoo's default operators."""

    overlaps = False

    def __init__(self, name: str, spec: Spec, population: int, budget: int, seed: int) -> None:
        optional_module("pymoo", "pymoo")
        from pymoo.core.problem import Problem as Shell

        problem, self.stage_names = spec.problem, [name]
        if name == "moead" and (spec.constrained or (spec.screen and spec.screen.precheck)):
            raise InputError("pymoo's MOEA/D does not handle constraints.")
        self._constrained = name != "moead" and (spec.constrained or spec.benchmark is None)
        self.population = self.capacity = population
        self._n, self._m = problem.n, problem.m
        kind = getattr(importlib.import_module(f"pymoo.algorithms.moo.{name}"), name.upper())
        # pymoo wants exact zeros where the lattice has them.
        directions = np.where((weights := weight_vectors(problem.m, population)) > 1e-6, weights, 0)
        self._algorithm = kind(pop_size=population) if name == "nsga2" else kind(ref_dirs=directions)
        lower, upper = spec.space.box()
        shell = Shell(n_var=problem.n, n_obj=problem.m, n_ieq_constr=int(self._constrained), xl=lower, xu=upper)
        self._setup = {"problem": shell, "termination": ("n_eval", max(budget, 2 * population)), "seed": seed}
        self._moves_points = spec.screen is not None
        self._asked: Any = None

    def first_points(self, initial: Array, known: int) -> Array:
        self._algorithm.setup(**self._setup)
        X = self.propose()[0].X
        return np.vstack([initial, X[len(initial) + known :]])

    def start(self, batch: Solutions, evaluations: int) -> None:
        members = batch.take(starting_rows(batch, len(self._asked)))
        self._asked.set("X", members.X)
        self._tell(self._asked, members.F, members.CV, evaluations)

    def propose(self) -> list[Proposal]:
        self._asked = self._algorithm.ask()
        if self._asked is None:
            raise InputError("pymoo's algorithm finds no new point to evaluate.")
        return [Proposal(0, np.array(self._asked.get("X"), float, ndmin=2))]

    def absorb(self, proposal: Proposal, arrival: Arrival, evaluations: int) -> None:
        """pymoo takes in its own points only."""
        from pymoo.core.population import Population

        if proposal.stage == 0:
            size, batch = len(proposal.X), arrival.batch
            good = np.arange(size) if arrival.rows is None else arrival.rows
            F, CV, rows = np.full((size, self._m), _FAILED), np.full(size, _FAILED), np.union1d(good, arrival.failed)
            F[good], CV[good] = batch.F, batch.CV
            told = self._asked[rows] if isinstance(self._asked, Population) else Population.create(self._asked)
            if self._moves_points:
                told.set("X", proposal.X[rows])
            self._tell(told, F[rows], CV[rows], evaluations)

    def _tell(self, told: Any, F: Array, CV: Array, evaluations: int) -> None:
        nothing = np.empty((len(F), 0))
        told.set("F", F, "G", CV[:, None] if self._constrained else nothing, "H", nothing, "violation", CV)
        self._algorithm.evaluator.n_eval = evaluations
        # MOEA/D asks for one individual rather than a population.
        self._algorithm.tell(infills=told if isinstance(self._asked, np.ndarray) else self._asked)

    def close(self, final: bool) -> None:
        """pymoo has ended its generation on being told."""

    def rescore(self, F: Array) -> None:
        """pymoo compares infeasible points by their violation alone."""

    def held(self) -> Solutions:
        if not self._algorithm.is_initialized:
            return Solutions.empty(self._n, self._m)
        X, F, CV = (np.array(values, float) for values in self._algorithm.pop.get("X", "F", "violation"))
        return Solutions(X, F, CV, np.arange(len(X))).take((CV < _FAILED).nonzero()[0])

    def owners(self) -> dict[str, Any]:
        return {}
