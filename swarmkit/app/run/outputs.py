"""Turning a result into indicators, curves, plots and a summary."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from swarmkit.analysis.columns import rows_of
from swarmkit.analysis.findings import Findings, Moment
from swarmkit.analysis.indicators import REFERENCE_POINTS, Curve, Yardstick, with_user_indicators
from swarmkit.app.run.explore import renew_page
from swarmkit.core.errors import warn
from swarmkit.core.files import csv_text, digest, write_text
from swarmkit.core.registry import INDICATORS, REGISTERED_IN
from swarmkit.core.user_indicator import UserIndicator
from swarmkit.kernels import Array
from swarmkit.problems.catalog import is_built_in
from swarmkit.problems.user_code.fingerprint import source_parts

Stages = dict[str, dict[str, Curve]]
"""Under "spent" and "front", each stage's evaluations and its points in the front."""


def write_outputs(result: Findings, folder: Path, title: str, plots: bool) -> dict[str, Any]:
    """Write the front and the plots. Returns the entries of result.json that describe them."""
    columns, spec, moments = result.columns(), result.spec, result.moments()
    write_text(folder / "front.csv", csv_text([columns, *rows_of(columns)]))
    renew_page(folder, title, result)
    known, fronts = spec.minimized_front(REFERENCE_POINTS), [(moment.evaluations, moment.F) for moment in moments]
    names = [f"minimized{k + 1}" for k in range(spec.problem.m)]
    if known is None:
        # A report scores these against the front pooled from all runs.
        rows = ([step, *point] for step, F in fronts for point in F.tolist())
        write_text(folder / "history.csv", csv_text([["evaluations", *names], *rows]))
    elif not is_built_in(spec.benchmark):
        # So that reading the run needs none of the user's code.
        write_text(folder / "true_front.csv", csv_text([names, *known.tolist()]))
    stages = stage_curves(result.stages, moments)
    # moocore releases the interpreter lock, so matplotlib loads and draws meanwhile.
    with ThreadPoolExecutor(1) as background:
        measuring = background.submit(_quality, Yardstick.for_run(known, moments[-1].F), fronts)
        if plots:
            _draw_front_and_stages(result, folder, title, stages)
        quality = measuring.result()
    if plots and quality["curves"] and spec.problem.m > 1:
        from swarmkit.analysis.plots import convergence_figure

        _draw(folder / "convergence.png", 16, lambda: convergence_figure(quality["curves"]))
    quality["metrics"] = with_user_indicators(quality["metrics"], moments[-1].F, known)
    if INDICATORS:
        quality["user_indicators"] = {name: _described(indicator) for name, indicator in INDICATORS.items()}
    return quality | {"stages": stages, "logged": result.logged}


def stage_curves(stages: list[str], moments: list[Moment]) -> Stages:
    """Empty for a run that began before stages were counted."""
    if any(len(moment.spent) != len(stages) + 1 for moment in moments) or not moments[-1].evaluations:
        return {}
    columns = list(enumerate([*stages, "start"]))
    return {
        "spent": {name: [(at.evaluations, int(at.spent[k])) for at in moments] for k, name in columns},
        "front": {name: [(at.evaluations, int(at.in_front[k])) for at in moments] for k, name in columns},
    }


def _quality(yardstick: Yardstick | None, fronts: list[tuple[int, Array]]) -> dict[str, Any]:
    if yardstick is None:
        return {"metrics": {}, "convention": {}, "curves": {}}
    metrics = yardstick.measure(F := fronts[-1][1])
    return {"metrics": metrics, "convention": yardstick.convention(F), "curves": yardstick.curves(fronts, metrics)}


def _described(indicator: UserIndicator) -> dict[str, Any]:
    """What a report must know to do without the user's code."""
    files = [Path(file) for file in [REGISTERED_IN[indicator]] if file]
    parts = source_parts(files, [getattr(indicator.definition, "__name__", "")])
    return {"larger_is_better": indicator.larger_is_better, "code": digest(sorted(parts.values()))}


def _draw_front_and_stages(result: Findings, folder: Path, title: str, stages: Stages) -> None:
    from swarmkit.analysis.plots import front_figure, stages_figure

    name = "front.png" if result.spec.problem.m > 1 else "convergence.png"
    _draw(folder / name, 12, lambda: front_figure(result.view(), title=title))
    if stages:
        _draw(folder / "stages.png", 32, lambda: stages_figure(stages))


def _draw(file: Path, colours: int, figure: Callable[[], Any]) -> None:
    from swarmkit.analysis.plots import save_small

    try:
        save_small(figure(), file, colours)
    except (ValueError, OverflowError, OSError) as error:
        warn(f"Could not draw {file}: {error}")
