"""The rules that end a run before its budget is spent."""

import numpy as np

from swarmkit.analysis.indicators import Frame, hypervolume
from swarmkit.core.errors import EvaluationError, InputError
from swarmkit.engine.algorithm.base import Algorithm
from swarmkit.engine.ledger.batch import EVALUATED, Batch
from swarmkit.engine.ledger.ledger import Ledger
from swarmkit.kernels.dominance import non_dominated
from swarmkit.problems.calling.limits import MissingOutput

_LEAST_PROGRESS = 1e-3
_LEAST_CHANGE = 1e-6
"""Of a single objective, as a share of its value. It is small, because that value may be mostly a constant."""
FAILURES_BEFORE_GIVING_UP = 200
_FEWEST_FAILURES = 50
_FAILURES_FOR_A_WRONG_NAME = 5
"""After so many, a limit whose output has never been returned is taken to be misspelt."""
_SUCCESSES_EXPECTED = 20


class Stagnation:
    """Every `window` evaluations, it checks that the hypervolume has grown, or the least violation shrunk, by 0.1%."""

    def __init__(self, window: int | None) -> None:
        self._window = window
        self.F, self.violation, self.due, self.reached = np.empty((0, 0)), 0.0, 0, False

    def observe(self, algorithm: Algorithm, evaluations: int) -> None:
        if self._window is None or evaluations < self.due:
            return
        members = algorithm.members()
        F, violation = members.F[non_dominated(members.F, members.CV)], float(members.CV.min())
        if len(self.F) and self.violation > 0:
            self.reached = violation > (1 - _LEAST_PROGRESS) * self.violation
        elif self.F.shape[1] == 1:
            self.reached = bool(F.min() >= self.F.min() - _LEAST_CHANGE * abs(self.F.min()))
        elif len(self.F):
            frame = Frame.around(np.vstack([self.F, F]))
            before, now = (hypervolume(frame.scaled(front), quick=True) for front in (self.F, F))
            self.reached = now < (1 + _LEAST_PROGRESS) * before
        self.F, self.violation, self.due = F, violation, evaluations + self._window


class FailureStreak:
    """Counts the evaluations that have failed in a row, in the order proposed."""

    def __init__(self) -> None:
        self.length = 0

    def observe(self, batch: Batch) -> None:
        failed = np.isnan(batch.CV[batch.status == EVALUATED])
        self.length = self.length + len(failed) if failed.all() else int(failed[::-1].argmin())

    def is_too_long(self, ledger: Ledger, budget: int, population: int) -> bool:
        """A function that has worked must fail for two populations, and for longer than bad luck can explain."""
        if isinstance(ledger.first_error, MissingOutput) and ledger.failures == ledger.evaluations:
            return self.length >= _FAILURES_FOR_A_WRONG_NAME
        if self.length < _FEWEST_FAILURES:
            return False
        if not (successes := ledger.evaluations - ledger.failures):
            return self.length >= FAILURES_BEFORE_GIVING_UP
        expected = self.length * successes / (ledger.evaluations - self.length)
        least = max(min(FAILURES_BEFORE_GIVING_UP, budget // 4), 2 * population)
        return self.length >= least and expected >= _SUCCESSES_EXPECTED

    def error(self, ledger: Ledger) -> Exception:
        """What to raise when the run gives up."""
        if ledger.failures == ledger.evaluations:
            return error_without_success(ledger)
        last = ledger.last_error
        cause = "They gave NaN, inf or None." if last is None else f"The last error: {type(last).__name__}: {last}"
        error = EvaluationError(
            f"The last {self.length:,} evaluations have all failed, so the run stops after {ledger.evaluations:,}. "
            f"A checkpoint keeps the results so far. {cause}"
        )
        error.__cause__ = last
        return error


def error_without_success(ledger: Ledger) -> Exception:
    """What to raise when a run ends and no evaluation has succeeded."""
    if ledger.rejected and not ledger.evaluations:
        causes = (
            f"{name} by {excess:.4g}" if excess > 0 else f"{name}, which failed" for name, excess in ledger.closest
        )
        return InputError(
            f"None of {ledger.rejected:,} points was fit to evaluate. The closest one violates {', '.join(causes)}."
        )
    return ledger.first_error or EvaluationError(
        f"All {ledger.evaluations:,} points failed: they gave NaN, inf or None, or raised."
    )
