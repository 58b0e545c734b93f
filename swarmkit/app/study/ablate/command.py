"""`swarmkit ablate A B`: run each algorithm with each differing part of the other, and compare."""

import argparse
import re
import shlex
from pathlib import Path

from swarmkit.app.run.identity import Work
from swarmkit.app.run.job import Job
from swarmkit.app.run.launch import add_config_arguments, add_stale_argument
from swarmkit.app.run.task import Task
from swarmkit.app.study.ablate.parts import differing_parts, with_part
from swarmkit.app.study.ablate.table import Exchange, ablation_table
from swarmkit.app.study.report import formats, latex, local, user_indicators
from swarmkit.app.study.report.grouping import group
from swarmkit.app.study.report.runs import LARGER_IS_BETTER, prepared, score
from swarmkit.app.study.report.tables import Comparison, Method
from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import InputError, real_number, unknown
from swarmkit.core.files import csv_text, make_folder, write_text
from swarmkit.core.registry import INDICATORS
from swarmkit.core.text import without_controls
from swarmkit.engine.config.compose import Composer, Config, key_of, parse, with_paths_quoted
from swarmkit.engine.config.hybrid_file import write_hybrid
from swarmkit.engine.config.overrides import quoted
from swarmkit.engine.config.partners import ALGORITHM_KEYS
from swarmkit.engine.config.sweeping import expand

_USUAL_SEEDS = "seed=range(1,12)"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("algorithms", nargs=2, metavar="ALGORITHM", help="two presets or YAML files")
    add_config_arguments(parser, doc=f"the problems, budgets and seeds, as for a sweep (default: '{_USUAL_SEEDS}')")
    add("--indicator", default="hv", help="what to compare (default: hv)")
    add("--holm", action="store_true", help="correct the p-values by Holm's method")
    add("--alpha", type=float, default=0.05, help="the level of significance (default: 0.05)")
    add_stale_argument(parser, "rerun after an edit, and keep after an upgrade of swarmkit")
    add("--out", type=Path, default=Path("ablation"), help="for the hybrids' files and the table (default: ablation)")


def run(arguments: argparse.Namespace) -> int:
    method = Method(holm=arguments.holm, alpha=real_number("--alpha", arguments.alpha, 1e-12, 0.999))
    overrides = with_paths_quoted(arguments.overrides)
    _check_words(arguments.algorithms, overrides)
    composer = Composer(overrides, arguments.config_dir)
    first, second = (_on_each_problem(composer, algorithm, overrides) for algorithm in arguments.algorithms)
    if arguments.indicator not in (known := [*LARGER_IS_BETTER, *INDICATORS]):
        raise unknown("indicator", arguments.indicator, known)
    exchanges, files = _write_hybrids(first, second, arguments.out)
    swept = ",".join(map(quoted, (*arguments.algorithms, *files)))
    task = Task(composer, arguments.stale, None)
    seeds = [] if "seed" in map(key_of, overrides) else [_USUAL_SEEDS]
    status = task.carry_out([f"algorithm={swept}", *overrides, *seeds], ["--multirun"])
    assert task.list_of_runs is not None
    _report(task.list_of_runs, exchanges, arguments.indicator, method, arguments.out)
    return status


def _check_words(algorithms: list[str], overrides: list[str]) -> None:
    if any("=" in word and not Path(word).is_file() for word in algorithms):
        raise InputError("Name two algorithms first, as in `swarmkit ablate nmpso cmpso problem=zdt1`.")
    for override in parse(overrides):
        key = override.key_or_group
        if key.partition(".")[0] in ("algorithm", "partners", *SLOTS):
            raise InputError(f"{key} would change both algorithms and every exchange. Set it in a YAML file for one.")
        if override.is_sweep_override() and key.partition(".")[0] not in ("problem", "evaluations", "seed"):
            raise InputError(f"Only problems, budgets and seeds may be lists here, but {key} is one.")


def _on_each_problem(composer: Composer, algorithm: str, overrides: list[str]) -> list[Config]:
    words = [f"algorithm={quoted(algorithm)}", *(word for word in overrides if key_of(word) != "seed")]
    configs = [config for _, config in expand(composer, words)]
    if configs[0]["algorithm"]["pymoo"]:
        raise InputError(f"{algorithm} runs in pymoo, so it has no parts to exchange.")
    for config in configs:
        Job(config).new_run()
        if any(config.get(key) != configs[0].get(key) for key in ALGORITHM_KEYS):
            raise InputError(f"The settings of {algorithm} depend on the problem. Ablate it on one problem at a time.")
    return configs


def _write_hybrids(first: list[Config], second: list[Config], folder: Path) -> tuple[list[Exchange], list[Path]]:
    """Each argument is one algorithm on every problem. Returns the exchanges, and the files of those that can run."""
    names = [str(configs[0]["algorithm"]["name"]) for configs in (first, second)]
    parts = differing_parts(first[0], second[0])
    if all(_sizes(a) == _sizes(b) for a, b in zip(first, second, strict=True)):
        parts.pop("population", None)
    if not parts:
        raise InputError(f"{names[0]} and {names[1]} differ in no part.")
    if len({_file_name(name) for name in names}) == 1:
        raise InputError(f"Both algorithms are called {names[0]}. Give one of them another `algorithm.name`.")
    exchanges, files = [], []
    for part, keys in parts.items():
        for base, donor, (name, other) in ((first, second, names), (second, first, names[::-1])):
            hybrids = [with_part(config, donor[0], keys) for config in base]
            exchanges.append(Exchange(part, name, other, f"{name}-with-{part}-of-{other}", _refusal(hybrids)))
            if exchanges[-1].refusal is None:
                files.append(make_folder(folder).resolve() / f"{_file_name(exchanges[-1].hybrid)}.yaml")
                write_hybrid(files[-1], hybrids[0], exchanges[-1].hybrid, "Written by `swarmkit ablate`.")
    return exchanges, files


def _sizes(config: Config) -> tuple[int, int]:
    work = Work(config)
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
    if not runs:
        raise InputError("None of these runs has finished.")
    remarks += user_indicators.settle(runs, [indicator]) + score(runs, [indicator])
    remarks += [f"{e.base} cannot run with the {e.part} of {e.donor}: {e.refusal}" for e in exchanges if e.refusal]
    table = ablation_table(Comparison(group(runs), indicator, method), exchanges)
    write_text(make_folder(folder) / "ablation.csv", csv_text([table.header, *table.rows]))
    write_text(folder / "ablation.tex", latex.floats(table))
    print(without_controls("\n".join(["", formats.as_text(table), *remarks])))
    print(f"Written to {folder}: ablation.csv, ablation.tex and each hybrid's file.")
    print(f"Each problem's values: swarmkit report {shlex.quote(str(list_of_runs))}")
