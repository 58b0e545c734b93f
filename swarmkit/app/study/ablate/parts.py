"""The parts in which two algorithms differ, and an algorithm with a part of another or without one of its own."""

from typing import Any

from swarmkit.core.contracts import SLOTS
from swarmkit.engine.algorithm.swarm import FLIGHT_SLOTS
from swarmkit.engine.config.compose import Config

_SIZE = ("population_by_m", "population_per_objective", "min_generations", "capacity")
_WHEN_ABSENT = {"constraints": {"name": "first"}, "start": {"name": "uniform"}}


def differing_parts(a: Config, b: Config) -> dict[str, list[str]]:
    """Each part with its config keys. A flight that only one of them has is a single part."""
    flying = sum(config["algorithm"]["flight"] != "never" for config in (a, b))
    parts = {slot: [slot] for slot in SLOTS if flying == 2 or slot not in FLIGHT_SLOTS}
    parts["flight"] = ["algorithm.flight", *((*FLIGHT_SLOTS, "algorithm.result") if flying == 1 else ())]
    parts["result"] = ["algorithm.result"] * (flying == 2)
    parts["archive_update"] = ["algorithm.archive_update"]
    parts["population"] = ["population", *(f"algorithm.{key}" for key in _SIZE)]
    parts |= {"normalize": ["normalize"], "partners": ["partners"]}
    return {part: keys for part, keys in parts.items() if any(_differs(a, b, key) for key in keys)}


def with_part(config: Config, donor: Config, keys: list[str]) -> Config:
    changed = config | {"algorithm": dict(config["algorithm"])}
    for key in keys:
        node, _, name = key.rpartition(".")
        (changed[node] if node else changed)[name] = _value(donor, key)
    return changed | {"plugins": list(dict.fromkeys(config["plugins"] + donor["plugins"]))}


def omissions(config: Config) -> dict[str, Config]:
    """The algorithm without each part that it can lack: its flight, a search, a partner, or a part of a partner."""
    without = {}
    if config["algorithm"]["flight"] != "never":
        flightless = config["algorithm"] | {"flight": "never", "result": None}
        without["flight"] = config | {"algorithm": flightless}
    for group in ("search", "partners"):
        for name, node in (nodes := config.get(group) or {}).items():
            without[f"{group}.{name}"] = config | {group: {key: nodes[key] for key in nodes if key != name}}
            for part, changed in omissions(node).items() if group == "partners" else ():
                without[f"{group}.{name}.{part}"] = config | {group: nodes | {name: changed}}
    return without


def _value(config: Config, key: str) -> Any:
    node, _, name = key.rpartition(".")
    return (config[node] if node else config).get(name)


def _differs(a: Config, b: Config, key: str) -> bool:
    """The order of searches and of partners counts."""
    values = [_WHEN_ABSENT.get(key) if (value := _value(config, key)) is None else value for config in (a, b)]
    reordered = key in ("search", "partners") and list(values[0] or ()) != list(values[1] or ())
    return bool(values[0] != values[1] or reordered)
