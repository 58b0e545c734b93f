"""Each paper's own way of computing hypervolume and IGD."""

import functools
import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.analysis.indicators import hypervolume, igd
from swarmkit.components.fitness.crowding import Crowding
from swarmkit.core.errors import InputError
from swarmkit.core.files import read_text
from swarmkit.core.limits import MAX_CSV_BYTES
from swarmkit.kernels import Array
from swarmkit.problems.from_config import problem_from_config
from swarmkit.problems.problem import Problem

_DENSE = 50_000


def measure(F: Array, problem: dict[str, Any], how: dict[str, Any]) -> float:
    """`problem` is the config's node."""
    reference = _reference(json.dumps([problem, how]))
    if len(F) > how.get("at_most", len(F)):
        F = F[Crowding().insert(F, 0, how["at_most"], np.random.default_rng(0))]
    if how["indicator"] == "igd":
        return igd(F, reference) if len(F) else np.inf
    volume = hypervolume(F / reference)
    # Rounding can pass 1. Negative objectives truly do: AgMOPSO's paper prints 1.20 for ZDT3.
    if (F >= 0).all():
        volume = min(volume, 1.0)
    return volume * (1.0 if how.get("divided", True) else float(np.prod(reference)))


@functools.lru_cache(maxsize=512)
def _reference(request: str) -> Array:
    """IGD's set of points or the hypervolume's one, which can take longer to make than a run."""
    node, how = json.loads(request)
    problem = problem_from_config(node)
    if how["indicator"] == "igd":
        return _reference_set(problem, how)
    named = {"front": lambda: _front(problem, 10_000).max(axis=0), "wfg": lambda: 2.0 * np.arange(1, problem.m + 1)}
    point = named[how["point"]]() if isinstance(how["point"], str) else np.broadcast_to(how["point"], problem.m)
    return point * how.get("times", 1.0)


def front_file(folder: Path, problem: str, m: int) -> Path:
    """The reference front under jMetal's file name. DTLZ5 shares DTLZ6's."""
    stem = problem.replace("dtlz5", "dtlz6").replace("-", "_")
    files = {file.name.lower(): file for file in folder.glob("*")}
    for name in (f"{problem}.{m}d.pf", f"{stem}.{m}d.pf", f"{stem}.pf"):
        if name in files:
            read_front_file(files[name], m)
            return files[name].resolve()
    raise InputError(f"{folder} has no reference front {stem.upper()}.{m}D.pf or {stem.upper()}.pf.")


def read_front_file(file: Path, m: int) -> Array:
    points = []
    for number, line in enumerate(read_text(file, MAX_CSV_BYTES).splitlines(), 1):
        if cells := re.findall(r"[^\s,;]+", line):
            try:
                points.append(np.asarray_chkfinite(cells, float).reshape(m))
            except ValueError:
                raise InputError(f"{file}, line {number}: expected {m} numbers with decimal points.") from None
    if not points:
        raise InputError(f"{file} has no points.")
    return np.array(points)


def _reference_set(problem: Problem, how: dict[str, Any]) -> Array:
    if "file" in how:
        return read_front_file(Path(how["file"]), problem.m)
    if not how.get("even_in_f1") or len(dense := _front(problem, _DENSE)) <= how["points"]:
        return _front(problem, how["points"])
    dense = dense[dense[:, 0].argsort()]
    steps = np.diff(dense[:, 0], prepend=dense[0, 0])
    travelled = np.cumsum(np.where(steps > 50 * np.ptp(dense[:, 0]) / len(dense), 0, steps))
    return dense[np.searchsorted(travelled, np.linspace(0, travelled[-1], how["points"]))]


def _front(problem: Problem, points: int) -> Array:
    front = problem.front(points)
    assert front is not None
    return front
