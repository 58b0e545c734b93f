"""`swarmkit ablate A [B]`: run A without each of its parts, or A and B with each part of the other, and compare."""

import argparse
import itertools
import os
import re
import shlex
from pathlib import Path

from swarmkit.analysis.indicators import BEST, LABELS, OF_ONE_OBJECTIVE
from swarmkit.app.run.identity import Work
from swarmkit.app.run.job import Job
from swarmkit.app.run.launch import add_config_arguments, add_stale_argument
from swarmkit.app.run.task import Task
from swarmkit.app.study.ablate.parts import differing_parts, omissions, with_part
from swarmkit.app.study.ablate.table import Exchange, ablation_table
from swarmkit.app.study.report import formats, latex, local, user_indicators
from swarmkit.app.study.report.command import add_test_arguments, checked_alpha
from swarmkit.app.study.report.grouping import group
from swarmkit.app.study.report.runs import LARGER_IS_BETTER, prepared, score
from swarmkit.app.study.report.tables import Comparison, Method
from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import InputError, unknown
from swarmkit.core.files import csv_text, make_folder, write_text
from swarmkit.core.registry import INDICATORS
from swarmkit.core.text import without_controls
from swarmkit.engine.config.compose import Composer, Config, key_of, parse, with_paths_quoted
from swarmkit.engine.config.hybrid_file import write_hybrid
from swarmkit.engine.config.overrides import quoted
from swarmkit.engine.config.partners import ALGORITHM_KEYS
from swarmkit.engine.config.sweeping import expand

_USUAL_SEEDS = "seed=range(1,12)"
Hybrids = dict[Exchange, list[Config]]
"""Each changed algorithm, on every problem."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "algorithm",
        metavar="ALGORITHM [OTHER]",
        help="a preset or YAML file; one runs without each part, two exchange parts",
    )
    add_config_arguments(parser, doc=f"the problems, budgets and seeds, as for a sweep (default: '{_USUAL_SEEDS}')")
    add("--indicator", help=f"the indicator to compare (default: hv, or {BEST} for one objective)")
    add_test_arguments(parser)
    add_stale_argument(parser, default=None)
    add("--out", type=Path, default=Path("ablation"), help="the folder for the table and hybrids (default: ablation)")


def run(arguments: argparse.Namespace) -> int:
    method = Method(holm=arguments.holm, alpha=checked_alpha(arguments))
    words = [arguments.algorithm, *arguments.overrides]
    algorithms = list(itertools.takewhile(_names_an_algorithm, words))
    overrides = with_paths_quoted(words[len(algorithms) :])
    _check_words(algorithms, overrides)
    composer = Composer(overrides, arguments.config_dir)
    works = [_on_each_problem(composer, algorithm, overrides) for algorithm in algorithms]
    indicator = _checked_indicator(arguments.indicator, works[0])
    exchanges, files = _write_hybrids(_exchanged(*works) if works[1:] else _left_out(works[0]), arguments.out)
    swept = ",".join(map(quoted, (*algorithms, *files)))
    task = Task(composer, arguments.stale, None)
    seeds = [] if "seed" in map(key_of, overrides) else [_USUAL_SEEDS]
    status = task.run([f"algorithm={swept}", *overrides, *seeds], ["--multirun"])
    assert task.list_of_runs is not None
    _report(task.list_of_runs, exchanges, indicator, method, arguments.out)
    return status


def _names_an_algorithm(word: str) -> bool:
    return ("=" not in word and not word.startswith("~")) or os.path.isfile(word)


def _check_words(algorithms: list[str], overrides: list[str]) -> None:
    if len(algorithms) not in (1, 2):
        raise InputError("Name one or two algorithms first, as in `swarmkit ablate nmpso cmpso problem=zdt1`.")
    for override in parse(overrides):
        key = override.key_or_group
        if key.partition(".")[0] in ("algorithm", "partners", *SLOTS):
            raise InputError(f"{key} would change both sides of every comparison. Set it in a YAML file.")
        if override.is_sweep_override() and key.partition(".")[0] not in ("problem", "evaluations", "seed"):
            raise InputError(f"Only problems, budgets and seeds may be lists here, but {key} is one.")


def _checked_indicator(name: str | None, works: list[Work]) -> str:
    name = name or (BEST if works[0].problem.m == 1 else "hv")
    if name not in (known := [*LARGER_IS_BETTER, *INDICATORS]):
        raise unknown("indicator", name, known)
    for_one = name in OF_ONE_OBJECTIVE
    if name in LABELS.keys() - INDICATORS.keys() and all((work.problem.m == 1) != for_one for work in works):
        raise InputError(f"{name} needs a problem with {'one objective' if for_one else 'several objectives'}.")
    return name


def _on_each_problem(composer: Composer, algorithm: str, overrides: list[str]) -> list[Work]:
    words = [f"algorithm={quoted(algorithm)}", *(word for word in overrides if key_of(word) != "seed")]
    configs = [config for _, config in expand(composer, words)]
    if configs[0]["algorithm"]["pymoo"]:
        raise InputError(f"{algorithm} runs in pymoo, so it has no parts to exchange.")
    jobs = list(map(Job, configs))
    for job in jobs:
        job.new_run()
        if any(job.work.config.get(key) != configs[0].get(key) for key in ALGORITHM_KEYS):
            raise InputError(f"The settings of {algorithm} depend on the problem. Ablate it on one problem at a time.")
    return [job.work for job in jobs]


def _left_out(works: list[Work]) -> Hybrids:
    name, without = str(works[0].algorithm.name), [omissions(work.config) for work in works]
    return {Exchange(part, name, None): [each[part] for each in without] for part in without[0]}


def _exchanged(first: list[Work], second: list[Work]) -> Hybrids:
    """Each argument is one algorithm on every problem."""
    names = [str(works[0].algorithm.name) for works in (first, second)]
    parts = differing_parts(first[0].config, second[0].config)
    if all(_sizes(a) == _sizes(b) for a, b in zip(first, second, strict=True)):
        parts.pop("population", None)
    if not parts:
        raise InputError(f"{names[0]} and {names[1]} differ in no part.")
    if len({_file_name(name) for name in names}) == 1:
        raise InputError(f"Both algorithms are called {names[0]}. Give one of them another `algorithm.name`.")
    return {
        Exchange(part, name, other): [with_part(work.config, donor[0].config, keys) for work in base]
        for part, keys in parts.items()
        for base, donor, (name, other) in ((first, second, names), (second, first, names[::-1]))
    }


def _write_hybrids(hybrids: Hybrids, folder: Path) -> tuple[list[Exchange], list[Path]]:
    """Returns the exchanges with their refusals, and the files of those that can run."""
    exchanges, files = [], []
    for exchange, configs in hybrids.items():
        exchanges.append(exchange._replace(refusal=_refusal(configs)))
        if exchanges[-1].refusal is None:
            files.append(make_folder(folder).resolve() / f"{_file_name(exchange.hybrid)}.yaml")
            write_hybrid(files[-1], configs[0], exchange.hybrid, "Written by `swarmkit ablate`.")
    return exchanges, files


def _sizes(work: Work) -> tuple[int, int]:
    return work.algorithm.sizes(work.settings, work.problem.m, work.problem.n)


def _file_name(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name.lower())


def _refusal(configs: list[Config]) -> str | None:
    try:
        for config in configs:
            Job(config | {"chosen": []}).new_run()
    except InputError as error:
        return str(error)
    return None


def _report(list_of_runs: Path, exchanges: list[Exchange], indicator: str, method: Method, folder: Path) -> None:
    runs, remarks = prepared(local.runs_of(local.entries_in(list_of_runs)))
    remarks += user_indicators.harmonize(runs, [indicator]) + score(runs, [indicator])
    remarks += [f"{e.base} cannot run {e.change}: {e.refusal}" for e in exchanges if e.refusal]
    table = ablation_table(Comparison(group(runs), indicator, method), exchanges)
    write_text(make_folder(folder) / "ablation.csv", csv_text([table.header, *table.rows]))
    write_text(folder / "ablation.tex", latex.floats(table))
    print(without_controls("\n".join(["", formats.as_text(table), *remarks])))
    print(f"Written to {folder}: ablation.csv, ablation.tex and each hybrid's file.")
    print(f"Each problem's values: swarmkit report {shlex.quote(str(list_of_runs))}")
