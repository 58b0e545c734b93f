"""A stored run as a `Result`."""

import functools
import os
import re
from pathlib import Path

import numpy as np

from swarmkit.analysis.columns import Columns
from swarmkit.analysis.indicators import BEST
from swarmkit.analysis.result import Result
from swarmkit.analysis.view import View
from swarmkit.app.run.folder import RunFolder
from swarmkit.app.run.front_file import log_scaled_of_format_2, read_front, read_table, true_front


def load(folder: str | os.PathLike[str]) -> Result:
    """Read a run that the `swarmkit` command has made. None of the problem's code is needed or run.

    Parameters
    ----------
    folder : path
        The run's folder, or any file in it.

    Returns
    -------
    Result

    Examples
    --------
    After `swarmkit -m algorithm=nmpso evaluations=200 fitness=bfe,sde out=study`:

    >>> swarmkit.load(swarmkit.load_study("study").folder[0]).evaluations
    200
    """
    stored = RunFolder.named_by(Path(folder).expanduser().resolve())
    (columns, roles), record = read_front(stored), stored.record()
    X = np.empty((len(columns["cv"]), roles.variables))
    for d, values in zip(range(roles.variables), columns.values(), strict=False):
        texts = list(map(str, roles.choices.get(d, ())))
        gaps = np.array([d in roles.conditional and value is None and "None" not in texts for value in values], bool)
        X[gaps, d] = roles.conditional.get(d, np.nan)
        X[~gaps, d] = [texts.index(str(value)) for value in values[~gaps]] if texts else values[~gaps]
    history = functools.partial(_history, stored) if stored.evaluations.is_file() else None
    if history and record["format"] < 3:
        roles = roles._replace(log_scaled=log_scaled_of_format_2(stored))
    known = functools.partial(true_front, stored)
    about = problem_in(record["title"]), record["status"], roles
    convergence = record.get("curves", {}).get(BEST, [])
    view = View(*about, columns.copy, history, known, record["metrics"].copy, convergence.copy)
    facts = record["evaluations"], record["stopped_by"], record.get("failures", 0), record.get("first_traceback")
    return Result(X, roles.minimized(columns) * roles.senses, columns["cv"].astype(float), *facts, view)


def problem_in(title: str) -> str:
    return re.sub(r"^.*? on | \(m=\d+\), seed \d+$", "", title)


def _history(folder: RunFolder) -> Columns:
    """The file has the evaluations in the order of their results."""
    columns = read_table(folder, folder.evaluations)[0]
    order = np.argsort(list(columns.values())[-3].astype(np.int64))
    return {name: values[order] for name, values in columns.items()}
