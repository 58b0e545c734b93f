"""Fronts that another tool has written, as runs of a report."""

import re
from pathlib import Path

import numpy as np

from swarmkit.analysis.pareto_front import comparable
from swarmkit.app.run.front_file import read_front
from swarmkit.app.study.report.runs import Params, Run
from swarmkit.core.errors import InputError, warn
from swarmkit.kernels.dominance import non_dominated
from swarmkit.problems.tables.points import found_points

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".pf", ".xlsx")
_SIZES = {"problem.m": "m", "problem.n": "[nd]", "evaluations": "e"}


def foreign_runs(request: str, our_runs: list[Run]) -> list[Run]:
    """For NAME=FOLDER. Each file is one run, and its path says on which of the report's problems."""
    name, _, place = request.partition("=")
    folder = Path(place).expanduser()
    if not name or not place or not folder.is_dir():
        raise InputError(f"--fronts takes a name and a folder that exists, as in RVEA=fronts/rvea, got '{request}'.")
    files = [file for file in sorted(folder.rglob("[!.~]*")) if file.suffix.lower() in _SUFFIXES and file.is_file()]
    models = {tuple(run.instance.items()): run for run in reversed(our_runs)}
    runs: list[Run] = []
    unmatched = []
    for file in files:
        words = _words(f"{folder.resolve().name}/{file.relative_to(folder).with_suffix('')}")
        found = [run for run in models.values() if _names(words, run.instance)]
        longest = max((len(_words(run.instance.get("problem", ""))) for run in found), default=0)
        found = [run for run in found if len(_words(run.instance.get("problem", ""))) == longest]
        if len(found) > 1:
            raise InputError(
                f"{file} fits several rows of the report. Put sizes into its name, as in dtlz2-m3-n12-e5000."
            )
        if found:
            runs.append(_run(file, name, found[0], sum(run.instance == found[0].instance for run in runs)))
        else:
            unmatched.append(file)
    if not runs:
        example = our_runs[0].instance.get("problem", "dtlz2")
        raise InputError(f"No file in {folder} names a problem of this report, as {example}-run1.csv would.")
    if unmatched:
        warn(f"{len(unmatched)} files in {folder} name no problem of this report, such as {unmatched[0].name}.")
    return runs


def _words(text: str) -> str:
    return " " + " ".join(re.findall(r"[^\W_]+", text.casefold())) + " "


def _names(words: str, instance: Params) -> bool:
    """Whether they hold the problem's name, and contradict none of its sizes."""
    name = _words(instance.get("problem", "").removeprefix("pymoo-"))
    stated = {key: re.findall(rf" {letter} ?(\d+)(?= )", words.replace(name, " ")) for key, letter in _SIZES.items()}
    return name in words and all(instance.get(key, size) == size for key, sizes in stated.items() for size in sizes)


def _run(file: Path, name: str, model: Run, count: int) -> Run:
    if (folder := model.folder()) is None:
        raise InputError(f"Cannot fetch the files of run {model.id}; was the store moved?")
    columns, roles = read_front(folder)
    F, CV = found_points(file, list(columns)[roles.variables :][: len(roles.senses)])
    F = F[CV <= 0] * roles.senses
    F = F[non_dominated(comparable(F), np.zeros(len(F)))]
    return Run("", count + 1, model.instance, {"algorithm": name}, {}, len(F) > 0, F=np.unique(F, axis=0))
