"""Turning a result into indicators, curves, plots and a summary."""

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
            _draw(
                folder / ("front.png" if spec.problem.m > 1 else "convergence.png"),
                12,
                "front_figure",
                result.view(),
                False,
                title,
            )
        if plots and stages:
            _draw(folder / "stages.png", 32, "stages_figure", stages)
        quality = measuring.result()
    if plots and quality["curves"] and spec.problem.m > 1:
        _draw(folder / "convergence.png", 16, "convergence_figure", quality["curves"])
    quality["metrics"] = with_user_indicators(quality["metrics"], moments[-1].F, known)
    if INDICATORS:
        quality["user_indicators"] = {name: _described(indicator) for name, indicator in INDICATORS.items()}
    return quality | {"stages": stages, "logged": result.logged}


def stage_curves(stages: list[str], moments: list[Moment]) -> Stages:
    """Empty for a run that began before stages were counted."""
    if any(len(moment.spent) != len(stages) + 1 for moment in moments) or not moments[-1].evaluations:
        return {}
    names = [*stages, "start"]
    return {
        "spent": {
            name: [(moment.evaluations, int(moment.spent[k])) for moment in moments] for k, name in enumerate(names)
        },
        "front": {
            name: [(moment.evaluations, int(moment.leading[k])) for moment in moments] for k, name in enumerate(names)
        },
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


def _draw(file: Path, colours: int, figure: str, *arguments: Any) -> None:
    from swarmkit.analysis import plots

    try:
        plots.save_small(getattr(plots, figure)(*arguments), file, colours)
    except (ValueError, OverflowError, OSError) as error:
        warn(f"Could not draw {file}: {error}")
