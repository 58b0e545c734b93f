"""`swarmkit list`: the presets, the components with their settings, the problems and the indicators."""

import argparse
import inspect
import itertools
import textwrap
from pathlib import Path
from typing import Any

from swarmkit.analysis.indicators import LABELS, LARGER_IS_BETTER, OF_ONE_OBJECTIVE
from swarmkit.app.run.launch import add_config_arguments
from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import unknown
from swarmkit.core.files import read_text
from swarmkit.core.limits import MAX_YAML_BYTES
from swarmkit.core.parameters import defaults, settings
from swarmkit.core.registry import INDICATORS, OPTIONS, PROBLEMS, is_user_defined, option_of
from swarmkit.engine.config.compose import Composer, Config
from swarmkit.engine.config.names import chosen_components
from swarmkit.engine.config.overrides import quoted
from swarmkit.engine.config.source import CONF
from swarmkit.problems.catalog import BENCHMARKS

_TOPICS = ("algorithm", *SLOTS, "problem", "indicator")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_arguments(
        parser,
        "topic",
        f"any of {', '.join(_TOPICS)} (default: all), or a preset or hybrid to see its parts; "
        "plugins=[...] adds your own components",
    )


def run(arguments: argparse.Namespace) -> int:
    topics = [word for word in arguments.overrides if not word.startswith("plugins=")]
    composer = Composer([word for word in arguments.overrides if word not in topics], arguments.config_dir)
    folders = [CONF, *composer.folders]
    presets = {file.stem: file for folder in folders for file in (folder / "algorithm").glob("*.y*ml")}
    files = presets | {topic: Path(topic) for topic in topics if Path(topic).is_file()}
    for topic in set(topics) - {*_TOPICS, *files}:
        raise unknown("topic or preset", topic, [*_TOPICS, *sorted(presets)])
    for topic in topics or _TOPICS:
        if topic not in _TOPICS:
            _print_parts(composer.compose([f"algorithm={quoted(topic)}"]), _first_comment(files[topic]))
            continue
        if topic == "indicator":
            _print_indicators()
            continue
        print(f"{topic}=")
        if topic == "problem":
            _print_problems()
        for name, option in sorted(_described(topic).items()):
            _print_entry(name, _summary(option))
            _print_settings(option)
        for file in sorted(file for folder in folders for file in (folder / topic).glob("*.y*ml")):
            _print_entry(file.stem, _first_comment(file))
        print()
    return 0


def _print_parts(config: Config, about: str) -> None:
    print(f"algorithm={config['algorithm']['name']}  {about}".rstrip())
    given = {key: value for key, value in config["algorithm"].items() if key != "name" and value is not None}
    for key, value in given.items():
        print(f"  algorithm.{key}={value}")
    for slot, name, node in chosen_components(config):
        _print_entry(f"{slot}={name}", _summary(option_of(slot, name)))
        _print_settings(option_of(slot, name), values=node)
    print()


def _summary(option: Any) -> str:
    return (inspect.getdoc(option) or "").strip().partition("\n")[0]


def _described(topic: str) -> dict[str, type]:
    """The options that get an entry each."""
    if topic == "problem":
        return {name: recipe for name, recipe in PROBLEMS.items() if is_user_defined(topic, name)}
    return OPTIONS.get(topic, {})


def _print_entry(name: str, text: str) -> None:
    print(f"  {name:<22} {text}".rstrip())


def _print_settings(option: type, skipped: tuple[str, ...] = (), values: Config | None = None) -> None:
    for key, value in (defaults(option) | (values or {})).items():
        if key not in skipped and key in settings(option):
            about = settings(option)[key].metadata
            shown = "null" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value).lower()
            choices = f" ({' | '.join(map(str, about['choices']))})" if about.get("choices") else ""
            print(f"      {f'{key}={shown}':<24} {about.get('doc', '')}{choices}".rstrip())


def _print_problems() -> None:
    print("  All take problem.m and problem.n, where the definition allows.")
    for suite, entries in itertools.groupby(BENCHMARKS.items(), key=lambda entry: entry[1]):
        names = " ".join(name for name, _ in entries) + (" (constrained)" if suite.constrained else "")
        print(textwrap.fill(names, 110, initial_indent="  ", subsequent_indent="  "))
        _print_settings(suite, ("name", "m", "n"))
    _print_entry("pymoo-NAME", "Any problem of pymoo, such as pymoo-mw1, or pymoo-dascmop1 with problem.difficulty=5")


def _print_indicators() -> None:
    print("indicators")
    entries = {name: (larger, LABELS[name]) for name, larger in (LARGER_IS_BETTER | OF_ONE_OBJECTIVE).items()}
    entries |= {name: (given.larger_is_better, _summary(given.definition)) for name, given in INDICATORS.items()}
    for name, (larger, about) in entries.items():
        _print_entry(name, f"{about} ({'larger' if larger else 'smaller'} is better)".lstrip())
    print()


def _first_comment(file: Path) -> str:
    lines = read_text(file, MAX_YAML_BYTES).splitlines()
    return next((line.lstrip("# ") for line in lines if line.startswith("#") and "@package" not in line), "")
