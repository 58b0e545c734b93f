"""The `partners` node of a config: each partner's role, and the overrides by which its own config is composed."""

import itertools
import re
from dataclasses import dataclass
from typing import Any

from swarmkit.core.contracts import SLOTS
from swarmkit.core.errors import InputError, real_number, unknown, whole_number
from swarmkit.core.parameters import configured, parameter, settings
from swarmkit.engine.config.overrides import as_overrides, as_text
from swarmkit.engine.config.schema import NODES, RunSettings

HOST = "main"
EACH, BY_ALLOCATION = "each", "allocation"
ALGORITHM_KEYS = ("algorithm", "partners", "population", "normalize", *SLOTS)
"""The keys of a config that describe an algorithm. All others belong to the run."""
MOST_MEMBERS, DEEPEST = 200, 4


@dataclass
class PartnerSettings:
    after: float = parameter(0.0, "the share of the horizon at which it starts", 0, 1)
    until: float = parameter(1.0, "the share of the horizon at which it stops", 0, 1)
    share: Any = parameter(None, "its part of the evaluations while it runs, or `allocation`")
    objective: Any = parameter(
        None, "the one objective that it sees, counted from 1, or `each` for a copy per objective"
    )
    takes_from: Any = parameter(None, "the members whose offspring it takes in; null: all")
    credit: float | None = parameter(None, "the weight of gains in its archive, for the host's allocation", 0, 1000)
    min_objectives: int = parameter(1, "it is left out on problems with fewer objectives", 1)


ROLE_KEYS = tuple(settings(PartnerSettings))


def read_partners(nodes: dict[str, dict[str, Any]], m: int, where: str) -> dict[str, PartnerSettings]:
    """The checked role of each partner that takes part. `where` is the host's prefix in the config."""
    roles = {}
    for name, node in nodes.items():
        key = f"{where}partners.{name}"
        role = roles[name] = configured(PartnerSettings, {k: node[k] for k in ROLE_KEYS if k in node}, key)
        if role.after >= role.until:
            raise InputError(f"{key} would never run: after is {role.after:g}, and until is {role.until:g}.")
        if role.share not in (None, BY_ALLOCATION):
            role.share = real_number(f"{key}.share, unless it is `{BY_ALLOCATION}`,", role.share, 0.001, 1)
        if role.objective not in (None, EACH):
            role.objective = whole_number(f"{key}.objective, unless it is `{EACH}`,", role.objective, 1, m)
        if role.takes_from is not None and not isinstance(role.takes_from, list):
            raise InputError(f"{key}.takes_from must be a list of names, such as [{HOST}].")
        for source in role.takes_from or ():
            if not isinstance(source, str) or source not in (HOST, *nodes):
                raise unknown(f"member in {key}.takes_from:", source, (HOST, *nodes))
    left_out = {name for name, role in roles.items() if m < role.min_objectives}
    for role in roles.values():
        role.takes_from = role.takes_from and [source for source in role.takes_from if source not in left_out]
    return {name: role for name, role in roles.items() if name not in left_out}


def check_phases(roles: dict[str, PartnerSettings], host_proposes: bool, where: str) -> None:
    """At every moment somebody must propose, and the shares must fit."""
    edges = sorted({0.0, 1.0, *(edge for role in roles.values() for edge in (role.after, role.until))})
    for start, end in itertools.pairwise(edges):
        running = {name: role for name, role in roles.items() if role.after <= start < role.until}
        stretch = f"from {start:g} to {end:g} of the budget"
        if not running and not host_proposes:
            raise InputError(
                f"Nobody proposes points {stretch}: {where[:-1] or 'the host'} and its running partners have no stages."
            )
        shares = {name: role.share for name, role in running.items() if isinstance(role.share, float)}
        if sum(shares.values()) > 1 + 1e-9:
            raise InputError(f"The shares of {', '.join(shares)} add up to {sum(shares.values()):g} {stretch}.")


def overrides_of(name: str, node: Any) -> list[str]:
    """What composes a partner's config: its algorithm, its `overrides`, and then its other keys."""
    if not re.fullmatch(r"[A-Za-z][\w-]*", name) or name == HOST:
        raise InputError(f"A partner's name takes letters, digits, '-' and '_', and is not '{HOST}'; got {name!r}.")
    if not isinstance(node, dict) or not isinstance(node.get("algorithm"), str):
        raise InputError(
            f"partners.{name} needs an algorithm, as in `{name}: {{algorithm: nsga2}}`. "
            "Keys under `algorithm`, such as algorithm.capacity, go into its `overrides`."
        )
    listed = [] if node.get("overrides") is None else node["overrides"]
    if not isinstance(listed, list) or not all(isinstance(override, str) and override for override in listed):
        raise InputError(f"partners.{name}.overrides must be a list such as [constraints=ignore], got {listed!r}.")
    others = {key: value for key, value in node.items() if key not in ("algorithm", "overrides", *ROLE_KEYS)}
    overrides = [*listed, *as_overrides(others)]
    for key in (re.split(r"[.=]", override.lstrip("+~"))[0] for override in overrides):
        if key not in (*ALGORITHM_KEYS, "plugins"):
            if key in (*NODES, *settings(RunSettings)):
                raise InputError(f"partners.{name} cannot set {key}, which belongs to the whole run.")
            raise unknown(f"key of partners.{name}:", key, ("overrides", *ROLE_KEYS, *ALGORITHM_KEYS))
    return [f"algorithm={as_text(node['algorithm'])}", *overrides]
