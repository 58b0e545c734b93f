"""What a run returns."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from swarmkit.analysis import choosing
from swarmkit.analysis.columns import frame_of
from swarmkit.analysis.findings import Findings
from swarmkit.analysis.view import View
from swarmkit.core.errors import InputError, real_number
from swarmkit.kernels import Array
from swarmkit.problems.labels import by_label, in_order

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The non-dominated points, ordered by the first objective. F is in the user's own signs."""

    X: Array
    F: Array
    CV: Array
    evaluations: int
    stopped_by: str | None
    """Why the run ended, as docs/evaluation.md lists; None while it goes on."""
    failures: int
    first_traceback: str | None
    _view: View

    @property
    def status(self) -> str:
        """ "completed", "infeasible" (these are the least-violating points), "interrupted" or "running"."""
        return self._view.status

    def __repr__(self) -> str:
        return f"<Result {self.status}: {len(self.F)} points after {self.evaluations} evaluations>"

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row per solution: the variables, the objectives, `cv`, and any extras."""
        return frame_of(self._view.columns(), self._view.roles)

    def history(self) -> "pandas.DataFrame":
        """One row per evaluation, in the order proposed. A failure has NaN objectives.

        Beside the front's columns there are each constraint's value, `id`, `stage` and `error`.
        """
        if self._view.history is None:
            raise InputError('This run kept no history. Start it with overrides=["history=true"].')
        return frame_of(self._view.history(), self._view.roles)

    def indicators(self) -> dict[str, float]:
        """`hv`, `igd`, `igd_plus`, `igd_normalized`, `gd` and `spread` of the feasible points, as in result.json.

        Without a true front there is only `hv_own_scale`, and without a feasible point there are no distances.
        """
        return self._view.indicators()

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """A scatter plot for 2 or 3 objectives, else parallel coordinates. With `path`, it is also saved."""
        from swarmkit.analysis import plots

        figure = plots.front_figure(self._view, managed=path is None)
        if path is not None:
            figure.savefig(path)
        return figure

    def knee(self) -> "pandas.Series":
        """The row of `to_dataframe()` at the front's knee; if it has none, the most balanced row."""
        return self._row(choosing.knee(self._minimized_or_error()))

    def pick(self, weights: Sequence[float] | Mapping[str, float]) -> "pandas.Series":
        """The row that best meets the weights, given in order or by name. A larger weight matters more."""
        names = self._view.objectives()
        if (labelled := by_label(weights)) is not None:
            weights = in_order(labelled, names, "the weights", missing=0)
        values = np.array([real_number("Each weight", weight, 0) for weight in weights])
        if len(values) != len(names) or not values.any():
            raise InputError(f"pick needs {len(names)} weights, not all zero, got {list(weights)}.")
        return self._row(choosing.by_weights(self._minimized_or_error(), values))

    def explore(self, path: str | os.PathLike[str] = "front.html") -> Path:
        """Write a page on which to filter the front and read off a design. It needs no server and no network."""
        from swarmkit.analysis.explore import write_page

        self._minimized_or_error()
        return write_page(Path(path), self._view.name, self._view.columns(), self._view.roles)

    def _row(self, row: int) -> "pandas.Series":
        """Beside floats, pandas would make floats of the integers too."""
        frame = self.to_dataframe()
        return (frame if all(dtype.kind == "f" for dtype in frame.dtypes) else frame.astype(object)).iloc[row]

    def _minimized_or_error(self) -> Array:
        if not len(self.F):
            raise InputError("There is no solution to choose from yet.")
        return self._view.minimized()


def result_of(findings: Findings) -> Result:
    front, facts = findings.front, (findings.evaluations, findings.stopped_by, findings.failures)
    arrays = front.X.copy(), front.F * findings.spec.signs, front.CV.copy()
    return Result(*arrays, *facts, findings.first_traceback, findings.view())
