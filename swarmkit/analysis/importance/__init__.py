"""Which variables drive each objective: the total Sobol indices of a model of the history."""

from typing import TYPE_CHECKING

import numpy as np

from swarmkit.analysis.columns import Columns, Roles
from swarmkit.analysis.importance.model import Model, spread_rows
from swarmkit.analysis.importance.space import Space
from swarmkit.core.errors import InputError, warn
from swarmkit.core.text import printable
from swarmkit.kernels import Array

if TYPE_CHECKING:
    import pandas

_MOST_VARIABLES = 100
_MOST_CANDIDATES, _MOST_FITTED, _FEWEST_FITTED = 10_000, 400, 2
_POINTS_PER_COORDINATE, _FEWEST_TRUSTED = 5, 15
GOOD_FIT = 0.8
_SAMPLES = 2048


def importance_table(history: Columns, roles: Roles) -> "pandas.DataFrame":
    import pandas

    variables, objectives = list(history)[: roles.variables], roles.objectives(history)
    F = roles.minimized_history(history)
    rows = _thinned(np.flatnonzero(np.isfinite(F).all(axis=1)))
    space = Space([history[name][rows] for name in variables], roles.choices, roles.log_scaled)
    if len(space.varied) > _MOST_VARIABLES:
        raise InputError(
            f"importance takes up to {_MOST_VARIABLES} variables, and this run varied {len(space.varied):,}."
        )
    U = space.coordinates(space.seen)
    fitted = spread_rows(U, _MOST_FITTED)
    table = pandas.DataFrame(np.nan, pandas.Index(variables, name="variable"), objectives)
    r2 = dict.fromkeys(objectives, np.nan)
    if len(fitted) >= _FEWEST_FITTED:
        table[:] = 0.0
        everywhere = space.coordinates(space.drawn(np.random.default_rng(0).random((len(space.varied), _SAMPLES))))
        for k, y in enumerate(F[rows[fitted]].T):
            if y.min() < y.max():
                model = Model(U[fitted], y)
                table.iloc[space.varied, k], r2[objectives[k]] = _total_indices(model, space), model.r2(everywhere)
    table.attrs = {"r2": r2, "points": len(fitted)}
    if doubt := _reason_for_doubt(r2, len(fitted), U.shape[1]):
        warn(doubt)
    return table


def _thinned(rows: Array) -> Array:
    """Early evaluations cover the most ground, so more of those are kept."""
    if len(rows) <= _MOST_CANDIDATES:
        return rows
    return rows[np.unique(np.geomspace(1, len(rows), _MOST_CANDIDATES).astype(np.int64) - 1)]


def _total_indices(model: Model, space: Space) -> Array:
    from scipy import stats

    found = stats.sobol_indices(
        func=lambda shares: model(space.coordinates(space.drawn(shares))),
        n=_SAMPLES,
        dists=[stats.uniform()] * len(space.varied),
        random_state=0,
    )
    return np.clip(np.reshape(found.total_order, -1), 0, 1)


def _reason_for_doubt(r2: dict[str, float], points: int, coordinates: int) -> str:
    """Why the table cannot be trusted, if so."""
    enough = max(_POINTS_PER_COORDINATE * coordinates, _FEWEST_TRUSTED)
    if points < min(enough, _MOST_FITTED):
        return (
            f"There are too few points to tell which variables matter: {points} distinct ones have a result, "
            f"and these variables need about {enough}."
        )
    if poor := [f"{printable(name)} (R² = {value:.2f})" for name, value in r2.items() if value < GOOD_FIT]:
        return (
            f"The model fits poorly for {', '.join(poor)}, so do not rely on the importances there. Either {points} "
            "points are too few to tell, or too clustered, or the objective has noise, jumps or extreme values."
        )
    return ""
