"""Fronts that another tool has written, as runs of a report: which files are runs, and on which problems."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from swarmkit.analysis.pareto_front import comparable
from swarmkit.app.run.front_file import read_front
from swarmkit.app.study.report.foreign_file import runs_in
from swarmkit.app.study.report.runs import Params, Run
from swarmkit.core.errors import InputError, warn
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import non_dominated

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".pf", ".xlsx")
_SIZES = {"problem.m": "m", "problem.n": "[nd]", "evaluations": "e"}
_JMETAL_FRONT = re.compile(r" fun\d* ")
_JMETAL_COPY = re.compile(r" (best|median) .*fun\d* ")
_NO_RUN = re.compile(r" (vars?|variables|decs?|x|ps|time|reference|true)\d* | referencefronts? ")
_MOST_DOMINATED = 0.25


def foreign_runs(request: str, our_runs: list[Run]) -> tuple[list[Run], list[str]]:
    """The runs for NAME=FOLDER, and remarks that say how the files were read."""
    name, _, place = request.partition("=")
    folder = Path(place).expanduser()
    if not name or not place or not folder.is_dir():
        raise InputError(f"--fronts takes a name and a folder that exists, as in RVEA=fronts/rvea, got '{request}'.")
    runs, counts, skipped = [], Counter[Path](), []
    for example_run, files in _files_by_problem(folder, our_runs).items():
        words = {file: _words_beside_problem(file.relative_to(folder), example_run.instance) for file in files}
        fronts = _fronts_among(words, example_run.instance)
        _check_one_algorithm({file: words[file] for file in fronts})
        skipped += [file for file in files if file not in fronts]
        found = [(file, F) for file in fronts for F in _read(file, example_run, alone=len(fronts) == 1)]
        counts.update(file for file, _ in found)
        for seed, (_, F) in enumerate(found, 1):
            runs.append(Run("", seed, example_run.instance, {"algorithm": name}, {}, len(F) > 0, F=F))
    left_out = ""
    if skipped:
        left_out = f" Left out as variables, copies or reference fronts: {len(skipped):,}, such as {skipped[0].name}."
    if not runs:
        example = our_runs[0].instance.get("problem", "dtlz2")
        raise InputError(
            f"No file of a run in {folder} names a problem of this report, as {example}-run1.csv would.{left_out}"
        )
    remark = f"{name} has {len(runs):,} runs from files, whose budgets and settings are taken on trust."
    if (most := counts.most_common(1)[0])[1] > 1:
        remark += f" {most[0].name} is read as {most[1]:,} runs."
    return runs, [remark + left_out]


def _files_by_problem(folder: Path, our_runs: list[Run]) -> dict[Run, list[Path]]:
    """Each problem's files, under one of our runs on it. They are in the order of the numbers in their names."""
    example_runs = {tuple(run.instance.items()): run for run in reversed(our_runs)}
    files: dict[Run, list[Path]] = {}
    unmatched: list[Path] = []
    for file in sorted(filter(_is_table, folder.rglob("[!.~]*")), key=_natural_order):
        words = _words(f"{folder.resolve().name}/{_without_suffix(file.relative_to(folder))}")
        found = [run for run in example_runs.values() if _names_problem(words, run.instance)]
        longest = max((len(_problem_words(run.instance)) for run in found), default=0)
        found = [run for run in found if len(_problem_words(run.instance)) == longest]
        if len(found) > 1:
            raise InputError(
                f"{file} fits several rows of the report. Put sizes into its name, as in dtlz2-m3-n12-e5000."
            )
        (files.setdefault(found[0], []) if found else unmatched).append(file)
    if files and unmatched:
        warn(f"{len(unmatched)} files in {folder} name no problem of this report, such as {unmatched[0].name}.")
    return files


def _is_table(file: Path) -> bool:
    """jMetal also writes fronts with no suffix, such as FUN.0."""
    bare = file.name.startswith("FUN") and not re.fullmatch(r"\.[a-z]{2,4}", file.suffix)
    return (bare or file.suffix.lower() in _SUFFIXES) and file.is_file()


def _natural_order(file: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(file))


def _without_suffix(file: Path) -> Path:
    return file.with_suffix("") if file.suffix.lower() in _SUFFIXES else file


def _words(text: object) -> str:
    return " " + " ".join(re.findall(r"[^\W_]+", str(text).casefold())) + " "


def _problem_words(instance: Params) -> str:
    return _words(instance.get("problem", "").removeprefix("pymoo-"))


def _words_beside_problem(file: Path, instance: Params) -> str:
    return _words(_without_suffix(file)).replace(_problem_words(instance), " ")


def _names_problem(words: str, instance: Params) -> bool:
    """Whether they hold the problem's name, and contradict none of its sizes."""
    name = _problem_words(instance)
    stated = {key: re.findall(rf" {letter} ?(\d+)(?= )", words.replace(name, " ")) for key, letter in _SIZES.items()}
    return name in words and all(instance.get(key, size) == size for key, sizes in stated.items() for size in sizes)


def _fronts_among(words: dict[Path, str], instance: Params) -> list[Path]:
    """Where jMetal's FUN files are present, all others are variables, indicators, copies or reference fronts."""
    names = {file: _words_beside_problem(Path(file.name), instance) for file in words}
    if jmetal := [file for file, name in names.items() if _JMETAL_FRONT.search(name)]:
        return [file for file in jmetal if not _JMETAL_COPY.match(names[file])]
    return [file for file in words if not _NO_RUN.search(words[file])]


def _check_one_algorithm(words: dict[Path, str]) -> None:
    """The paths of one algorithm's runs differ by a number. Files that break this pattern may be something else."""
    series: dict[str, list[Path]] = {}
    for file, text in words.items():
        without_sizes = re.sub(r" [mnde]\d+(?= )", "", text)
        series.setdefault(re.sub(r"\d+(?=\D*$)", "#", without_sizes), []).append(file)
    numbered = [files[0] for pattern, files in series.items() if "#" in pattern and len(files) > 1]
    unnumbered = [files[0] for pattern, files in series.items() if "#" not in pattern and numbered]
    folders = {re.sub(r"[0-9a-f]{6,}|\d+", "", str(file.parent)): file for file in reversed(words)}
    for examples in (numbered + unnumbered, sorted(folders.values())):
        if len(examples) > 1:
            raise InputError(
                f"{examples[0]} and {examples[1]} are for the same problem, but may not be runs of one algorithm. "
                "Give --fronts one algorithm's folder, with the fronts of a problem named alike but for a number."
            )


def _read(file: Path, example_run: Run, alone: bool) -> list[Array]:
    """The feasible, non-dominated points of each run in the file, minimized."""
    columns, roles = read_front(example_run.folder_or_error())
    objectives = roles.objectives(columns)
    found = [np.unique(F * roles.senses, axis=0) for F in runs_in(file, objectives, list(columns), alone)]
    fronts = [F[non_dominated(comparable(F), np.zeros(len(F)))] for F in found]
    if (dropped := sum(map(len, found)) - sum(map(len, fronts))) > _MOST_DOMINATED * sum(map(len, found)):
        warn(f"{dropped:,} points of {file} are dominated. If it holds several runs, number them in a column `run`.")
    return fronts
