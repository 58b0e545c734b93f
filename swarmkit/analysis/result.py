"""What a run returns."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from swarmkit.analysis import choosing
from swarmkit.analysis.columns import Columns, frame_of
from swarmkit.analysis.findings import Findings
from swarmkit.analysis.view import View
from swarmkit.core.errors import InputError, real_number, unknown
from swarmkit.kernels import Array
from swarmkit.problems.calling.labels import by_label, in_order

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The non-dominated points that a run has found, ordered by the first objective.

    Attributes
    ----------
    X : ndarray
        A row of variables for each point. A choice appears as its index in the list of choices.
    F : ndarray
        The objectives, in your own signs.
    CV : ndarray
        The summed violations; all 0 unless nothing feasible was found.
    status : str
        "completed", "infeasible" (these are the least-violating points), "interrupted" or "running".
    evaluations, failures : int
        How many evaluations were spent, and how many of them failed.
    stopped_by : str or None
        Why the run ended, such as "evaluations" or "time"; None while it goes on.
    first_traceback : str or None
        The traceback of the first evaluation that raised.

    Examples
    --------
    >>> result = swarmkit.minimize(swarmkit.get_problem("zdt1", n=2), "nmpso", evaluations=2000)
    >>> result.status, result.F.shape
    ('completed', (100, 2))
    """

    X: Array
    F: Array
    CV: Array
    evaluations: int
    stopped_by: str | None
    failures: int
    first_traceback: str | None
    _view: View

    @property
    def status(self) -> str:
        return self._view.status

    def __repr__(self) -> str:
        return f"<Result {self.status}: {len(self.F)} points after {self.evaluations} evaluations>"

    def to_dataframe(self) -> "pandas.DataFrame":
        """The front as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each point: the variables, the objectives, `cv`, and any extras. For a noisy problem, the
            objectives are estimates, and their standard errors follow as `NAME_se`, with the constraints and theirs.

        Examples
        --------
        >>> result = swarmkit.minimize(swarmkit.get_problem("zdt1", n=2), "nmpso", evaluations=2000)
        >>> list(result.to_dataframe())
        ['x1', 'x2', 'f1', 'f2', 'cv']
        """
        return frame_of(self._view.columns(), self._view.roles)

    def history(self) -> "pandas.DataFrame":
        """Every evaluation, in the order proposed. A benchmark keeps them only with "history=true".

        Returns
        -------
        pandas.DataFrame
            Beside the front's columns, each constraint's value, `id`, `stage` and `error`. Failures have NaNs.
            A withdrawn trial keeps its values, and its `error` is "withdrawn".

        Examples
        --------
        >>> problem = swarmkit.Problem(lambda x: (x[0], 1 - x[0]), [0], [1])
        >>> swarmkit.minimize(problem, "nmpso", evaluations=150).history().shape
        (150, 7)
        """
        return frame_of(self._history_or_error(), self._view.roles)

    def importance(self, plot: str | os.PathLike[str] | None = None) -> "pandas.DataFrame":
        """Which variables drive each objective, by a Gaussian process that is fitted to the history.

        It warns if there are too few points to tell, or if the model fits poorly.

        Parameters
        ----------
        plot : path, optional
            Where to save a bar chart of the table.

        Returns
        -------
        pandas.DataFrame
            A row for each variable and a column for each objective. A value is the share of the objective's variance
            in which the variable has a part, from 0 to 1 (its total Sobol index). `attrs["r2"]` says for each
            objective how well the model predicts points that it has not seen, where 1 is perfect, and
            `attrs["points"]` how many points it was fitted to.

        Examples
        --------
        >>> problem = swarmkit.Problem(lambda x: (x[0], 2 * x[1] - x[0]), [0, 0, 0], [1, 1, 1])
        >>> table = swarmkit.minimize(problem, "nmpso", evaluations=100).importance()
        >>> table["f2"].round(1).to_dict(), table.attrs["r2"]["f2"] > 0.99
        ({'x1': 0.2, 'x2': 0.8, 'x3': 0.0}, True)
        """
        from swarmkit.analysis.importance import importance_table

        table = importance_table(self._history_or_error(), self._view.roles)
        if plot is not None:
            from swarmkit.analysis import plots

            plots.importance_figure(table).savefig(plot)
        return table

    def indicators(self) -> dict[str, float]:
        """The quality of the feasible points, as a run's result.json has it.

        Returns
        -------
        dict
            `hv`, `igd`, `igd_plus`, `igd_normalized`, `gd` and `spread`. Without a true front there is only
            `hv_own_scale`, and without a feasible point there are no distances. One objective has
            `best_minimized` in their place, and `optimality_gap` if its optimum is known. Indicators that you have
            registered follow, under their names.

        Examples
        --------
        >>> result = swarmkit.minimize(swarmkit.get_problem("zdt1", n=2), "nmpso", evaluations=2000)
        >>> 0.65 < result.indicators()["hv"] < 0.73
        True
        """
        return self._view.indicators()

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the front: a scatter plot for 2 or 3 objectives, else parallel coordinates.

        For one objective, it draws the best value over the evaluations.

        Parameters
        ----------
        path : path, optional
            Where to save it. Without one, the figure belongs to pyplot, which can show it.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> result = swarmkit.minimize(swarmkit.get_problem("zdt1", n=2), "nmpso", evaluations=2000)
        >>> result.plot("front.png").axes[0].get_title()
        'zdt1'
        """
        from swarmkit.analysis import plots

        figure = plots.front_figure(self._view, managed=path is None)
        if path is not None:
            figure.savefig(path)
        return figure

    def best(self, objective: str | None = None) -> "pandas.Series":
        """The design with the best value of the objective. If nothing was feasible, its `cv` is above 0.

        Parameters
        ----------
        objective : str, optional
            Its name, which is needed if there are several. `knee` and `pick` weigh them against each other.

        Returns
        -------
        pandas.Series
            A row of `to_dataframe()`.

        Examples
        --------
        >>> problem = swarmkit.Problem(lambda x: (x[0] - 2) ** 2, [0], [5], objectives=["cost"])
        >>> print(round(swarmkit.minimize(problem, evaluations=500).best()["x1"]))
        2
        """
        names = self._view.objectives()
        if objective is None and len(names) > 1:
            raise InputError(
                f"With {len(names)} objectives, no design is best in all. Name one, as in best({names[0]!r}), "
                "or use knee() or pick(weights)."
            )
        if objective is not None and objective not in names:
            raise unknown("objective", objective, names)
        column = 0 if objective is None else names.index(objective)
        return self._row(int(self._minimized_or_error()[:, column].argmin()))

    def knee(self) -> "pandas.Series":
        """The point at the front's knee; if it has none, the most balanced point.

        Returns
        -------
        pandas.Series
            A row of `to_dataframe()`.

        Examples
        --------
        >>> result = swarmkit.minimize(swarmkit.get_problem("zdt1", n=2), "nmpso", evaluations=2000)
        >>> print(0.1 < result.knee()["f1"] < 0.4)
        True
        """
        return self._row(choosing.knee(self._minimized_or_error()))

    def pick(self, weights: Sequence[float] | Mapping[str, float]) -> "pandas.Series":
        """The point that best meets your weights.

        Parameters
        ----------
        weights : sequence or mapping of float
            For the objectives, in order or by name. A larger weight matters more.

        Returns
        -------
        pandas.Series
            A row of `to_dataframe()`.

        Examples
        --------
        >>> result = swarmkit.minimize(swarmkit.get_problem("zdt1", n=2), "nmpso", evaluations=2000)
        >>> print(result.pick({"f1": 9, "f2": 1})["f1"] < result.pick([1, 9])["f1"])
        True
        """
        names = self._view.objectives()
        if (labelled := by_label(weights)) is not None:
            weights = in_order(labelled, names, "the weights", missing=0)
        values = np.array([real_number("Each weight", weight, 0) for weight in weights])
        if len(values) != len(names) or not values.any():
            raise InputError(f"pick needs {len(names)} weights, not all zero, got {list(weights)}.")
        return self._row(choosing.by_weights(self._minimized_or_error(), values))

    def explore(self, path: str | os.PathLike[str] = "front.html") -> Path:
        """Write a page on which to filter the front, and compare and export designs. It needs no server or network.

        Parameters
        ----------
        path : path
            The HTML file.

        Returns
        -------
        pathlib.Path

        Examples
        --------
        >>> result = swarmkit.minimize(swarmkit.get_problem("zdt1", n=2), "nmpso", evaluations=2000)
        >>> result.explore().name
        'front.html'
        """
        from swarmkit.analysis.explore import write_page

        self._minimized_or_error()
        title = f"{self._view.name}, {self.evaluations:,} evaluations"
        return write_page(Path(path), title, self._view.columns(), self._view.roles)

    def _row(self, row: int) -> "pandas.Series":
        """Beside floats, pandas would make floats of the integers too."""
        frame = self.to_dataframe()
        return (frame if all(dtype.kind == "f" for dtype in frame.dtypes) else frame.astype(object)).iloc[row]

    def _history_or_error(self) -> Columns:
        if self._view.history is None:
            raise InputError('This run kept no history. Start it with overrides=["history=true"].')
        return self._view.history()

    def _minimized_or_error(self) -> Array:
        if not len(self.F):
            raise InputError("There is no solution to choose from yet.")
        return self._view.minimized()


def result_of(findings: Findings) -> Result:
    front, facts = findings.front, (findings.evaluations, findings.stopped_by, findings.failures)
    arrays = front.X.copy(), front.F * findings.spec.signs, front.CV.copy()
    return Result(*arrays, *facts, findings.first_traceback, findings.view())
