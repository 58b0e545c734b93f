"""Objectives for points that have a violation only, since components compute with finite values."""

import numpy as np

from swarmkit.core.solutions import Solutions
from swarmkit.kernels import Array
from swarmkit.kernels.scaling import widen


class Imputer:
    """Such a point gets the worst values seen so far. Its violation, not these, decides every comparison."""

    def __init__(self, m: int) -> None:
        self._best, self.worst = np.full(m, np.inf), np.full(m, -np.inf)
        self.used_zeros = False
        """Whether it has given out zeros, because no objective had been seen yet."""
        self.least_violation = np.inf
        """Of the points that it has filled in."""

    def filled(self, solutions: Solutions, all_finite: bool) -> Solutions:
        if all_finite or not (lacking := np.isnan(solutions.F[:, 0])).any():
            widen(solutions.F, self._best, self.worst)
            return solutions
        widen(solutions.F[~lacking], self._best, self.worst)
        self.used_zeros |= bool(self.worst[0] == -np.inf)
        self.least_violation = min(self.least_violation, float(solutions.CV[lacking].min()))
        return solutions._replace(F=np.where(lacking[:, None], np.nan_to_num(self.worst, neginf=0), solutions.F))

    def first_real_values(self) -> Array | None:
        """Once, when the first objectives have been seen: the values that should replace the zeros given out before."""
        if not self.used_zeros or self.worst[0] == -np.inf:
            return None
        self.used_zeros = False
        return self.worst

    def removed(self, solutions: Solutions) -> Solutions:
        """With NaN for all objectives that may have been filled in."""
        return solutions._replace(F=np.where((solutions.CV >= self.least_violation)[:, None], np.nan, solutions.F))
