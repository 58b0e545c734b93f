"""Turning a result into indicators, curves, plots and a summary."""

import gc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from swarmkit.analysis.columns import rows_of
from swarmkit.analysis.findings import Findings
from swarmkit.analysis.indicators import REFERENCE_POINTS, Frame, Yardstick
from swarmkit.core.errors import warn
from swarmkit.core.files import csv_text, write_text

OWN_SCALE = "hv_own_scale"
"""The hypervolume of a problem with no known front. It shows progress, and compares with no other run's."""


def write_outputs(result: Findings, folder: Path, title: str, plots: bool) -> dict[str, Any]:
    """Write the front and the plots. Returns the entries of result.json that describe its quality."""
    columns, problem, F = result.columns(), result.spec.problem, result.feasible()
    write_text(folder / "front.csv", csv_text([columns, *rows_of(columns)]))
    known, fronts = result.spec.minimized_front(REFERENCE_POINTS), result.earlier_fronts()
    if known is None:
        _write_history(folder / "history.csv", [*fronts, (result.evaluations, F)], problem.m)
    if known is None and not len(F):
        yardstick = None
    else:
        yardstick = Yardstick(Frame.around(F) if known is None else Frame.of_benchmark(known), known)
    # moocore releases the interpreter lock, so matplotlib loads and draws meanwhile.
    with ThreadPoolExecutor(1) as background:
        measuring = background.submit(_quality, yardstick, fronts, F, result.evaluations)
        if plots:
            _draw(folder / "front.png", "front_figure", result.front.F * result.spec.signs, result.spec, False, title)
        quality = measuring.result()
    if plots and quality["curves"]:
        _draw(folder / "convergence.png", "convergence_figure", quality["curves"])
    return quality | {"roles": result.roles()._asdict()}


def _quality(yardstick: Yardstick | None, fronts: list[Any], F: Any, evaluations: int) -> dict[str, Any]:
    if yardstick is None:
        return {"metrics": {}, "convention": {}, "curves": {}}
    names = {"hv": OWN_SCALE} if yardstick.front is None else {}
    final = yardstick.measure(F)
    curves: dict[str, list[tuple[int, float]]] = {}
    for step, values in (
        *((step, yardstick.measure(front, ("hv", "igd"), quick=True)) for step, front in fronts),
        (evaluations, final),
    ):
        for name in values.keys() - {"igd_plus"}:
            curves.setdefault(names.get(name, name), []).append((step, values[name]))
    metrics = {names.get(name, name): value for name, value in final.items()}
    return {"metrics": metrics, "convention": yardstick.convention(F), "curves": dict(sorted(curves.items()))}


def _draw(file: Path, figure: str, *arguments: Any) -> None:
    # Importing matplotlib makes many objects and no garbage, so collections would only cost time.
    collecting = gc.isenabled()
    gc.disable()
    from swarmkit.analysis import plots

    if collecting:
        gc.enable()
    try:
        getattr(plots, figure)(*arguments).savefig(file, pil_kwargs={"compress_level": 1})
    except (ValueError, OverflowError, OSError) as error:
        warn(f"Could not draw {file}: {error}")


def _write_history(file: Path, fronts: list[Any], m: int) -> None:
    """With no known front, a report scores these against the front pooled from all runs."""
    rows = ([step, *point] for step, F in fronts for point in F.tolist())
    write_text(file, csv_text([["evaluations", *(f"minimized{k + 1}" for k in range(m))], *rows]))
