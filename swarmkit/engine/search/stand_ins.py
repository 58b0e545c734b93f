"""Objectives for points that have a violation only, since components compute with finite values."""

import numpy as np

from swarmkit.core.solutions import Solutions
from swarmkit.kernels.scaling import widen


class StandIns:
    """Such a point gets the worst values seen so far. Its violation, not these, decides every comparison."""

    saved = ("worst", "blind", "least_violation")

    def __init__(self, m: int) -> None:
        self._best, self.worst = np.full(m, np.inf), np.full(m, -np.inf)
        self.blind = False
        """Whether zeros were given out, because no objective had been seen yet."""
        self.least_violation = np.inf

    @property
    def outdated(self) -> bool:
        return self.blind and self.worst[0] > -np.inf

    def filled(self, batch: Solutions, complete: bool) -> Solutions:
        """`complete` promises that every point has its objectives."""
        lacking = None if complete else np.isnan(batch.F[:, 0])
        widen(batch.F if lacking is None else batch.F[~lacking], self._best, self.worst)
        if lacking is None or not lacking.any():
            return batch
        self.blind |= bool(self.worst[0] == -np.inf)
        self.least_violation = min(self.least_violation, float(batch.CV[lacking].min()))
        return batch._replace(F=np.where(lacking[:, None], np.nan_to_num(self.worst, neginf=0), batch.F))

    def removed(self, held: Solutions) -> Solutions:
        """NaN for all objectives that may be stand-ins."""
        return held._replace(F=np.where((held.CV >= self.least_violation)[:, None], np.nan, held.F))
