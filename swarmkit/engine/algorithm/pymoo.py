"""pymoo's algorithms behind `ask` and `tell`, so that they share problems, budget and logging with ours."""

import copy
from typing import Any

import numpy as np

from swarmkit.core.errors import InputError, optional_module
from swarmkit.core.solutions import Solutions
from swarmkit.engine.algorithm.base import PopulationAlgorithm, starting_rows
from swarmkit.engine.config.schema import AlgorithmSettings
from swarmkit.engine.ledger.batch import Batch
from swarmkit.kernels import Array
from swarmkit.problems.spec import Spec

_FAILED = 1e30


class PymooAlgorithm(PopulationAlgorithm):
    asks_ahead = False

    def __init__(
        self,
        name: str,
        first_stage: int,
        settings: AlgorithmSettings,
        spec: Spec,
        population: int,
        budget: int,
        seed: int,
    ) -> None:
        optional_module("pymoo", "pymoo")
        from swarmkit.engine.algorithm.pymoo_classes import created

        super().__init__(name, first_stage, spec.problem.n, spec.problem.m)
        label = str(settings.pymoo)
        self._n, self._m, self.stage_names = spec.problem.n, spec.problem.m, [label]
        self._moves_points = spec.screen is not None
        self._asked: Any = None
        try:
            self._algorithm = created(label, settings.settings or {}, self._m, population)
            self._setup = {"termination": ("n_eval", max(budget, 2 * population)), "seed": seed}
            self._choose_problem(spec, label)
            self.population, self._takes_parts = copy.deepcopy(self).dry_run()
            self.capacity = self.population
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"pymoo's {label} does not run as it is set: {type(error).__name__}: {error}") from error

    def _choose_problem(self, spec: Spec, name: str) -> None:
        """The problem that pymoo sees. It has a constraint if the real one may turn out to, and pymoo allows it."""
        from pymoo.core.problem import Problem

        declared = spec.constrained or spec.function.reader.limits or (spec.screen and spec.screen.precheck)
        lower, upper = spec.space.box()
        problems = [Problem(n_var=self._n, n_obj=self._m, n_ieq_constr=count, xl=lower, xu=upper) for count in (0, 1)]
        self._constrained = bool(declared or spec.benchmark is None)
        if self._constrained:
            try:
                copy.deepcopy(self._algorithm).setup(problems[1], **self._setup)
            except AssertionError:
                copy.deepcopy(self._algorithm).setup(problems[0], **self._setup)
                if declared:
                    raise InputError(f"pymoo's {name} does not handle constraints.") from None
                self._constrained = False
        self._setup["problem"] = problems[self._constrained]

    def dry_run(self) -> tuple[int, bool]:
        """Take steps on made-up values, so that what is unsuitable shows before any evaluation.

        Returns the population's size, and whether the algorithm can take a batch that the budget cuts short.
        """

        def refuse(*arguments: Any, **options: Any) -> None:
            raise InputError(f"pymoo's {self.stage_names[0]} evaluates points by itself, outside the budget.")

        def tell(population: Any) -> None:
            # Each point dominates the later ones, which keeps the costly kinds of selection short.
            spent = self._algorithm.evaluator.n_eval
            F = spent + np.arange(len(population))[:, None] + rng.random((len(population), self._m))
            self._tell(population, F, np.zeros(len(population)), spent + len(population))

        rng, size = np.random.default_rng(0), len(self._first_points(0))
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

    def _first_points(self, given: int) -> Array:
        self._algorithm.setup(**self._setup)
        return self.ask()[0].X[given:]

    def _start(self, solutions: Solutions) -> None:
        members = solutions.take(starting_rows(solutions, len(self._asked)))
        self._asked.set("X", members.X)
        self._tell(self._asked, members.F, members.CV, self.evaluations)

    def ask(self) -> list[Batch]:
        self._asked = self._algorithm.ask()
        if self._asked is None:
            raise InputError("pymoo's algorithm finds no new point to evaluate.")
        X = np.array(self._asked.get("X"), float, ndmin=2)
        return [Batch(self.name, self.first_stage, X, (np.arange(len(X)),))]

    def _learn(self, solutions: Solutions, succeeded: Batch, failed: Batch | None) -> None:
        asked, (rows,) = self._as_population(), succeeded.carried
        F, CV = np.full((len(asked), self._m), _FAILED), np.full(len(asked), _FAILED)
        F[rows], CV[rows] = solutions.F, solutions.CV
        for part in filter(None, (succeeded, failed)):
            rows = np.union1d(rows, part.carried[0])
            if self._moves_points:
                asked[part.carried[0]].set("X", part.X)
        rows = rows if self._takes_parts else np.arange(len(asked))
        self._tell(asked[rows], F[rows], CV[rows], self.evaluations)

    def _as_population(self) -> Any:
        from pymoo.core.population import Population

        return self._asked if isinstance(self._asked, Population) else Population.create(self._asked)

    def _tell(self, population: Any, F: Array, CV: Array, evaluations: int) -> None:
        nothing = np.empty((len(F), 0))
        population.set("F", F, "G", CV[:, None] if self._constrained else nothing, "H", nothing, "violation", CV)
        self._algorithm.evaluator.n_eval = evaluations
        # MOEA/D asks for one individual rather than a population.
        self._algorithm.tell(infills=population if isinstance(self._asked, np.ndarray) else self._asked)

    def members(self) -> Solutions:
        if not self._algorithm.is_initialized:
            return Solutions.empty(self._n, self._m)
        # A swarm, which has no mating, keeps its best points in an archive.
        members = self._algorithm.pop if hasattr(self._algorithm, "mating") else self._algorithm.opt
        X, F, CV = (np.array(values, float) for values in members.get("X", "F", "violation"))
        return Solutions(X, F, CV, np.arange(len(X))).take((CV < _FAILED).nonzero()[0])
