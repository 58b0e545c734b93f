"""The pages on commands, components, presets and config keys, which scripts/reference.py writes."""

import argparse
import importlib
import inspect
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from swarmkit.app.cli import _COMMANDS
from swarmkit.app.listing import _first_comment
from swarmkit.core.contracts import SLOTS
from swarmkit.core.parameters import defaults, settings
from swarmkit.core.registry import BUILT_IN
from swarmkit.engine.config.source import CONF
from swarmkit.engine.run.starting import library_config
from swarmkit.problems.catalog import BENCHMARKS

_SLOT_JOBS = {
    "leader": "The leader gives each particle its three guides, the points that attract it: a personal, a global and "
    "a third one. Most papers define only two, but any velocity must work with any leader. So unless an entry says "
    "otherwise, the personal guide is the particle's personal best, and the third is a random archive member.",
    "velocity": "The velocity equation moves a particle. Here x is its position, v its velocity, p, g and t are its "
    "personal, global and third guide, and each r is a uniform random number. Where the inertia w or an acceleration "
    "c has a least and a largest value, it is drawn between them for each move.",
    "archive": "The archive decides which good points are kept. It is the environmental selection of a genetic "
    "algorithm. Below, fronts are those of non-dominated sorting, and the fittest points are those that the slot "
    "`fitness` scores highest.",
    "fitness": "The fitness estimator scores the points of a set, for the archive and the leader. Larger is better.",
    "search": "A search proposes further points, as by crossover. This slot holds a list, as in `'search=[sbx,els]'`,"
    " and a setting is named like `search.sbx.eta`.",
    "allocation": "The allocation decides which particles move, and how many points each search may propose.",
    "bounds": "The bound rule decides what happens to a particle that leaves the box.",
    "mutation": "The mutation changes a particle at random after its move.",
    "swarm": "This slot decides where a move starts, and which points form the next swarm.",
    "constraints": "This slot decides which constraint violations the algorithm sees.",
    "start": "This slot draws the first population.",
}
_USUAL_LOOP = {
    "flight": "first",
    "archive_update": "stage",
    "population_per_objective": None,
    "capacity": None,
    "result": None,
}
# A key that is not listed here is described by its comment in conf/.
_MEANINGS = {
    "seed": "The same seed gives the same front on the same kind of processor and with the same versions.",
    "evaluations": "The budget, which is met exactly.",
    "horizon": "The number of evaluations [over which schedules are spread](checkpoints.md#resuming); by default the "
    "budget.",
    "population": "The number of particles; by default the preset's.",
    "normalize": "Whether to [scale the objectives](algorithms.md#units); by default true, except on benchmarks other"
    " than RE and CRE.",
    "initial": "A [table of points](known-points.md) to evaluate first.",
    "known": "An earlier run's folder, or a [table of points with their results](known-points.md).",
    "history": "Whether to [keep every evaluation](evaluation.md#the-history-and-the-front); by default true, except "
    "on the built-in benchmarks.",
    "repeats": "Whether a point that comes up again is evaluated again. A noisy problem implies it.",
    "front_size": "The most points in a result that is drawn from the history; usually 1,000.",
    "max_time": "The seconds after which this call stops.",
    "stagnation": "The run [stops](evaluation.md#stopping) after this many evaluations without progress.",
    "timeout": "The seconds after which one evaluation [has failed](evaluation.md#failures-and-timeouts).",
    "strict": "Whether the first failed evaluation ends the run.",
    "workers": "The number of local processes that [evaluate](evaluation.md#parallel-evaluation).",
    "scheduler": "The address of a Dask scheduler, whose workers then evaluate.",
    "in_flight": "The number of evaluations to keep under way. Without it, a run goes batch by batch.",
    "threads": "The number of [threads for the compiled kernels](running.md#compilation-and-threads).",
    "checkpoint_every": "The seconds between checkpoints.",
    "out": "The run's folder; by default `outputs/DATE/TIME`, and `multirun/NAME` for a sweep.",
    "plots": "Whether to draw pictures.",
    "progress": "Whether to show a progress bar on a terminal.",
    "plugins": "Files or modules that register components, problems or indicators.",
    "algorithm.name": "The run's label; by default the name of the algorithm's file.",
    "algorithm.flight": "The place of the swarm's move among the searches: `first`, `last` or `never`. With `never`, "
    "no leader or velocity is needed.",
    "algorithm.archive_update": "Whether the archive is updated after each `stage` or once a `generation`.",
    "algorithm.population_by_m": "The default population, as a map such as `{2: 100, 5: 210}`. Each entry applies "
    "from that number of objectives upwards.",
    "algorithm.population_per_objective": "The number of particles for each objective, in place of that map.",
    "algorithm.min_generations": "The population shrinks, to no less than 10, until the budget allows this many "
    "generations.",
    "algorithm.capacity": "The archive's size; by default the population before any shrinking.",
    "algorithm.result": "What a run without a history returns: `archive`, the default, or `personal_best`.",
    "algorithm.pymoo": "The class of [an algorithm from pymoo](studies.md#outside-baselines). `algorithm=pymoo-NAME` "
    "sets it.",
    "search": "The searches with their settings, each under its own key.",
    "partners": "[Other algorithms](hybrids.md#partners) that share the run.",
    "tracking.name": "`tracking=none` turns logging off.",
    "tracking.uri": "The store; by default `MLFLOW_TRACKING_URI`, or else `mlflow.db` and `mlruns/` in the current "
    "folder.",
    "tracking.experiment": "The experiment, which is created if its name is new. [MLflow's "
    "variables](mlflow.md#mlflows-variables) can choose it too.",
    "tracking.run_name": "The run's name; by default [made of what differs](mlflow.md#run-names). In a sweep, use "
    "references, as in `'tracking.run_name=try-${seed}'`.",
    "tracking.tags": "Your tags, as in `tracking.tags.team=a`. Names that start with `swarmkit.` are reserved.",
    "tracking.max_wait": "The seconds that a finished run waits for a store that is [out of reach](mlflow.md#outages).",
}


def _table(head: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |\n" for line in lines)


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _settings(option: type, skipped: tuple[str, ...] = ()) -> Iterator[list[str]]:
    for key, value in defaults(option).items():
        about = settings(option)[key].metadata
        choices = f" (one of {', '.join(f'`{own}`' for own in about['choices'])})" if about.get("choices") else ""
        if key not in skipped:
            yield [f"`{key}`", f"`{_shown(value)}`", about.get("doc", "") + choices]


def commands() -> Iterator[str]:
    yield "# Commands\n"
    yield (
        "`swarmkit` and, in a clone, `python run.py` are the same command. Its exit status is 0 after a completed\n"
        "run, 1 if the function, the disk or the workers failed, 2 for bad input, and 128 plus the signal's\n"
        "number after a signal.\n"
    )
    run = ("run.launch", "make one run, or with `-m` a sweep. Its arguments are [config keys](config.md)")
    for name, (module, summary) in {"": run, **_COMMANDS}.items():
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"swarmkit.app.{module}").add_arguments(parser)
        rows = []
        for action in parser._actions:  # noqa: SLF001, argparse has no public list of them
            value = "{" + ",".join(action.choices) + "}" if action.choices else action.metavar or action.dest.upper()
            words = [", ".join(action.option_strings), "" if action.nargs == 0 else str(value)]
            if action.help != argparse.SUPPRESS:
                rows.append([f"`{' '.join(filter(None, words))}`", (action.help or "") % vars(action)])
        yield f"## swarmkit {name}".rstrip() + f"\n\n{summary[0].upper()}{summary[1:]}.\n"
        yield _table(["argument", "meaning"], rows)


def components() -> Iterator[str]:
    yield "# Components\n"
    yield (
        "These are the built-in options of each [slot](algorithms.md#slots). `velocity=classic` chooses an\n"
        "option, and `velocity.c1=2` changes one of its settings. A *variant* is an option with other defaults,\n"
        "and is chosen in the same way. `swarmkit list` prints the same, with your own plugins.\n\n"
        "A *member* is a point in the archive, and m is the number of objectives. A name in brackets is the\n"
        "algorithm that a component comes from. A default of `null` means that the setting is not set, and its\n"
        "meaning says what applies then.\n"
    )
    yield ", ".join(f"[{slot}](#{slot})" for slot in (*SLOTS, "problem")) + "\n"
    for slot in SLOTS:
        yield f"## {slot}\n\n{_SLOT_JOBS[slot]}\n"
        for name, option in sorted(BUILT_IN[slot].items()):
            yield f"### {slot}={name}\n\n{inspect.getdoc(option)}\n"
            if rows := list(_settings(option)):
                yield _table(["setting", "default", "meaning"], rows)
        if files := _files(slot):
            yield f"### Variants of {slot}\n"
            yield _table(["variant", "what it is"], ([_link(file), _first_comment(file)] for file in files))
    yield "## problem\n"
    yield "All take `m` and `n` where their definition allows. [Benchmarks](benchmarks.md) has the default sizes.\n"
    rows = []
    for suite, entries in itertools.groupby(BENCHMARKS.items(), key=lambda entry: entry[1]):
        more = "<br>".join(f"{key} = {value}: {doc}" for key, value, doc in _settings(suite, ("name", "m", "n")))
        rows.append([", ".join(f"`{name}`" for name, _ in entries), "yes" * suite.constrained, more])
    yield _table(["names", "constrained", "further settings"], rows)


def _files(group: str) -> list[Path]:
    return sorted((CONF / group).glob("*.yaml"), key=lambda file: file.stem)


def _link(file: Path) -> str:
    return f"[`{file.stem}`](../conf/{file.parent.name}/{file.name})"


def presets() -> Iterator[str]:
    yield "# Presets\n"
    yield (
        "A preset fills every slot with a [component](components.md), and `algorithm=NAME` chooses it. Each name\n"
        "links to its file, and `swarmkit list NAME` prints all its settings. The last column has what differs\n"
        "from the defaults in the other slots and keys. [Algorithms](algorithms.md) and [Rivals](rivals.md) say\n"
        "where the presets depart from their papers.\n"
    )
    main = ("leader", "velocity", "archive", "fitness")
    usual = {"allocation": "uniform", "bounds": "clamp", "mutation": "none", "swarm": "own"}
    rows = []
    for file in _files("algorithm"):
        config = library_config(file.stem, (), None)
        chosen = {slot: (config.get(slot) or {}).get("name") for slot in SLOTS if slot != "search"}
        other = [f"{slot}={name}" for slot, name in chosen.items() if slot not in main and name != usual.get(slot)]
        loop = config["algorithm"]
        other += [f"{key}={loop[key]}" for key, default in _USUAL_LOOP.items() if loop[key] != default]
        other += [f"partner {name}" for name in config.get("partners") or ()]
        parts = [*(chosen[slot] or "" for slot in main), ", ".join(config["search"]), ", ".join(other)]
        rows.append([_link(file), _first_comment(file), *([""] * len(parts) if loop["pymoo"] else parts)])
    yield _table(["preset", "what it is", *main, "search", "other"], rows)


def _keys(file: Path, prefix: str = "") -> Iterator[list[str]]:
    """A row for each key of a config file, apart from its `defaults` and Hydra's own settings."""
    text, parent = file.read_text(encoding="utf-8").partition("\nhydra:")[0], ""
    for indent, key, value, comment in re.findall(r"^( *)(\w+): ?(.*?)(?: # (.*))?$", text, re.MULTILINE):
        if not value:
            parent = f"{key}."
            continue
        name = prefix + parent * bool(indent) + key
        yield [f"`{name}`", f"`{value}`", _MEANINGS.get(name, comment)]


def config() -> Iterator[str]:
    yield "# Config keys\n"
    yield (
        "On the command line, a key is set as `key=value`. In Python, the common keys are arguments of\n"
        '`minimize`, and the others go into `overrides=["workers=4"]`. The keys under `tracking` work on the\n'
        "command line only. An unknown key or a value out of range is an error before any evaluation. You get a\n"
        "warning if you set something that the algorithm does not use.\n\n"
        "`algorithm` names a [preset](presets.md) or your own YAML file, and is `auto` by default. `problem`\n"
        "names a [benchmark](benchmarks.md) or [your own file](problems.md#in-a-yaml-file), and is `dtlz2` by\n"
        "default. Each [slot](components.md) is a key too. A preset replaces the defaults under `algorithm`, and\n"
        "`--cfg job` prints the outcome.\n"
    )
    rows = [*_keys(CONF / "config.yaml"), *_keys(CONF / "tracking" / "mlflow.yaml", "tracking.")]
    yield _table(["key", "default", "meaning"], rows)
