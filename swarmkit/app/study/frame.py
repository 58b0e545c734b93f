"""A stored study as a data frame."""

import contextlib
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from swarmkit.analysis.columns import free_name
from swarmkit.analysis.indicators import LARGER_IS_BETTER
from swarmkit.app.run.loading import problem_in
from swarmkit.core.errors import warn

if TYPE_CHECKING:
    import pandas


def load_study(folder: str | os.PathLike[str]) -> "pandas.DataFrame":
    """Read the finished runs of the sweeps in a folder.

    Parameters
    ----------
    folder : path
        A sweep's folder, or one that holds several.

    Returns
    -------
    pandas.DataFrame
        A row for each run: `algorithm`, `problem`, `m`, `seed`, the swept keys, the indicators as a report has them,
        `seconds`, `feasible`, `cut_short`, `current` (whether today's code made it), and the `folder` for `load`.

    Examples
    --------
    After `swarmkit -m algorithm=nmpso evaluations=200 fitness=bfe,sde out=study`:

    >>> swarmkit.load_study("study").fitness.tolist()
    ['bfe', 'sde']
    """
    import pandas

    from swarmkit.app.study.report import local, user_indicators
    from swarmkit.app.study.report.grouping import group
    from swarmkit.app.study.report.runs import applicable_indicators, prepared, score

    runs, remarks = prepared(local.runs_of(local.entries_in(Path(folder).expanduser())))
    of_user = user_indicators.names_in(runs)
    for remark in remarks + user_indicators.harmonize(runs, of_user) + score(runs, LARGER_IS_BETTER):
        warn(remark)
    grid, rows = group(runs), []
    indicators = dict.fromkeys([*applicable_indicators(LARGER_IS_BETTER, runs), *of_user, "seconds"])
    keys = dict.fromkeys([*(key for run in runs for key in run.swept), *grid.factors, *grid.row_keys])
    for (row, _), cell_runs in grid.cells.items():
        m = int(grid.sizes(row)[0])
        for run in cell_runs:
            params, stored = run.instance | run.configuration, run.folder_or_error()
            title = stored.record()["title"]
            names = {"algorithm": params["algorithm"], "problem": params.get("problem") or problem_in(title)}
            swept = {key: _value(run.swept.get(key, params.get(key))) for key in keys if key not in (*names, "seed")}
            values = {free_name(name, swept): run.value(name) for name in indicators}
            facts = {"feasible": run.feasible, "cut_short": run.cut, "current": not run.changed}
            rows.append(names | {"m": m, "seed": run.seed} | swept | values | facts | {"folder": str(stored.path)})
    return pandas.DataFrame(rows)


def _value(text: Any) -> Any:
    with contextlib.suppress(ValueError, TypeError):
        return json.loads(text)
    return text
