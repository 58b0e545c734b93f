"""pymoo's algorithms behind the same loop, so that they share problems, budget and logging."""

import copy
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, optional_module
from swarmkit.core.solutions import Solutions
from swarmkit.engine.search.loop import starting_rows
from swarmkit.engine.storage.proposal import Arrival, Proposal
from swarmkit.kernels import Array
from swarmkit.problems.spec import Spec

_FAILED = 1e30


class PymooLoop:
    overlaps = False

    def __init__(self, name: str, settings: Any, spec: Spec, population: int, budget: int, seed: int) -> None:
        optional_module("pymoo", "pymoo")
        from swarmkit.engine.search.pymoo_algorithms import created

        self._n, self._m, self.stage_names = spec.problem.n, spec.problem.m, [name]
        self._moves_points = spec.screen is not None
        self._asked: Any = None
        try:
            self._algorithm = created(name, settings or {}, self._m, population)
            self._setup = {"termination": ("n_eval", max(budget, 2 * population)), "seed": seed}
            self._choose_shell(spec, name)
            self.population, self._takes_parts = copy.deepcopy(self).rehearse()
            self.capacity = self.population
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"pymoo's {name} does not run as it is set: {type(error).__name__}: {error}") from error

    def _choose_shell(self, spec: Spec, name: str) -> None:
        """The problem that pymoo sees. It has a constraint if the real one may turn out to, and pymoo allows it."""
        from pymoo.core.problem import Problem as Shell

        declared, (lower, upper) = spec.constrained or (spec.screen and spec.screen.precheck), spec.space.box()
        shells = [Shell(n_var=self._n, n_obj=self._m, n_ieq_constr=count, xl=lower, xu=upper) for count in (0, 1)]
        self._constrained = bool(declared or spec.benchmark is None)
        if self._constrained:
            try:
                copy.deepcopy(self._algorithm).setup(shells[1], **self._setup)
            except AssertionError:
                copy.deepcopy(self._algorithm).setup(shells[0], **self._setup)
                if declared:
                    raise InputError(f"pymoo's {name} does not handle constraints.") from None
                self._constrained = False
        self._setup["problem"] = shells[self._constrained]

    def rehearse(self) -> tuple[int, bool]:
        """Take steps on made-up values, so that what is unsuitable shows before any evaluation.

        Returns the population's size, and whether the algorithm can take a batch that the budget cuts short.
        """

        def refuse(*arguments: Any, **options: Any) -> None:
            raise InputError(f"pymoo's {self.stage_names[0]} evaluates points by itself, outside the budget.")

        def tell(told: Any) -> None:
            # Each point dominates the later ones, which keeps the costly kinds of selection short.
            spent = self._algorithm.evaluator.n_eval
            F = spent + np.arange(len(told))[:, None] + rng.random((len(told), self._m))
            self._tell(told, F, np.zeros(len(told)), spent + len(told))

        rng, size = np.random.default_rng(0), len(self.first_points(np.empty((0, self._n)), 0))
        self._algorithm.evaluator.eval = refuse
        tell(self._asked)
        for cut_short in (False, True):
            self._asked = self._algorithm.ask()
            if self._asked is None:
                self._algorithm.tell()
                break
            try:
                tell(self._as_population()[: 1 if cut_short else None])
            except Exception:
                if cut_short:
                    return size, False
                raise
        return size, True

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
        if proposal.stage == 0:
            size, batch = len(proposal.X), arrival.batch
            good = np.arange(size) if arrival.rows is None else arrival.rows
            F, CV, rows = np.full((size, self._m), _FAILED), np.full(size, _FAILED), np.union1d(good, arrival.failed)
            F[good], CV[good] = batch.F, batch.CV
            rows = rows if self._takes_parts else np.arange(size)
            told = self._as_population()[rows]
            if self._moves_points:
                told.set("X", proposal.X[rows])
            self._tell(told, F[rows], CV[rows], evaluations)

    def _as_population(self) -> Any:
        from pymoo.core.population import Population

        return self._asked if isinstance(self._asked, Population) else Population.create(self._asked)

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
        # A swarm, which has no mating, keeps its best points in an archive.
        members = self._algorithm.pop if hasattr(self._algorithm, "mating") else self._algorithm.opt
        X, F, CV = (np.array(values, float) for values in members.get("X", "F", "violation"))
        return Solutions(X, F, CV, np.arange(len(X))).take((CV < _FAILED).nonzero()[0])

    def owners(self) -> dict[str, Any]:
        return {}
