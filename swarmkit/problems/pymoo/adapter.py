"""pymoo's problem objects as problems, recognised without importing pymoo."""

from typing import Any

import numpy as np

from swarmkit.core.errors import InputError
from swarmkit.kernels import Array
from swarmkit.problems.problem import Problem

PYMOO = "pymoo-"
"""What the names of pymoo's problems and algorithms start with."""


class PymooProblem(Problem):
    def __init__(self, source: Any, with_front: bool = False) -> None:
        self._with_front = with_front
        self._source, self._mixed = source, getattr(source, "vars", None)
        if self._mixed:
            described = {str(name): _described(variable) for name, variable in self._mixed.items()}
        elif source.xl is None or source.xu is None:
            raise InputError("The pymoo problem has no bounds. Set its xl and xu.")
        else:
            kind = np.dtype(source.vtype).kind if source.vtype is not None else "f"
            bounds = zip(np.asarray(source.xl, float).tolist(), np.asarray(source.xu, float).tolist(), strict=True)
            described = {f"x{d + 1}": {"integer": b} if kind in "iub" else b for d, b in enumerate(bounds)}
        # A runner of the user's spreads the points of a batch over its own workers, so it needs whole batches.
        runner = type(getattr(source, "elementwise_runner", None)).__name__
        one_by_one = getattr(source, "elementwise", False) and runner in ("LoopedElementwiseEvaluation", "NoneType")
        vectorized, name = not one_by_one, type(source).__name__
        super().__init__(self._values, m=source.n_obj, variables=described, vectorized=vectorized, name=name)
        self._spec.source = source
        self._spec.constrained = bool(source.n_ieq_constr or source.n_eq_constr)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """pymoo's runners leave their pool behind when they are pickled. So a worker evaluates its points itself."""
        vars(self).update(state)
        if "__getstate__" in vars(type(getattr(self._source, "elementwise_runner", None))):
            from pymoo.core.problem import LoopedElementwiseEvaluation

            self._source.elementwise_runner = LoopedElementwiseEvaluation()

    def _values(self, given: Array) -> dict[str, Any]:
        X = np.atleast_2d(given)
        if self._mixed:
            X = np.array([dict(zip(self._mixed, row, strict=True)) for row in X])
        elif X.dtype == object:
            X = X.astype(self._source.vtype)
        # pymoo's wrappers, such as ConstraintsAsObjective, need all three to be asked for, and may return fewer.
        found = self._source.evaluate(X, return_values_of=["F", "G", "H"], return_as_dictionary=True)
        values = dict(zip(self.objectives, found["F"].T, strict=True))
        kinds = {"constraints": found.get("G"), "equalities": found.get("H")}
        return values | {kind: given for kind, given in kinds.items() if given is not None and given.size}

    def _front(self, points: int) -> Array | None:
        from swarmkit.problems.pymoo.fronts import offline_front

        return offline_front(self._source, points) if self._with_front else None


def _described(variable: Any) -> Any:
    kinds = [cls.__name__ for cls in type(variable).__mro__]
    if "Choice" in kinds or "Binary" in kinds:
        return {"choices": list(getattr(variable, "options", [False, True]))}
    return {"integer": variable.bounds} if "Integer" in kinds else variable.bounds


def as_problem(given: Any, with_front: bool = False) -> Problem:
    if isinstance(given, Problem):
        return given
    if all(hasattr(given, attribute) for attribute in ("n_obj", "xl", "xu", "evaluate")):
        return PymooProblem(given, with_front)
    raise InputError(
        f"Expected a swarmkit.Problem, a result of swarmkit.get_problem or a pymoo problem, got {given!r:.100}."
    )
