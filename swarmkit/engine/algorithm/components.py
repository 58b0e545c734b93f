"""The components that an algorithm's config chooses, created with their settings and schedules."""

from dataclasses import dataclass, field, is_dataclass
from typing import Any

from swarmkit.core import contracts
from swarmkit.core.errors import InputError
from swarmkit.core.registry import option_of
from swarmkit.engine.algorithm.schedules import Schedule, scheduled
from swarmkit.engine.config.names import listing_settings

_WITH_A_DEFAULT = ("constraints", "start")


@dataclass
class Components:
    leader: contracts.Leader | None
    velocity: contracts.Velocity | None
    """An algorithm without a flight needs neither."""
    archive: contracts.Archive
    fitness: contracts.Fitness
    allocation: contracts.Allocation
    bounds: contracts.Bounds
    mutation: contracts.Mutation
    swarm: contracts.Swarm
    search: dict[str, contracts.Search]
    constraints: contracts.Constraints = field(default_factory=contracts.Constraints)
    start: contracts.Start = field(default_factory=contracts.Start)
    nested: dict[str, contracts.Component] = field(default_factory=dict)
    """Components that others hold, under keys such as "velocity.of.0"."""
    schedules: list[Schedule] = field(default_factory=list)

    @property
    def relaxes_constraints(self) -> bool:
        return type(self.constraints).tolerance is not contracts.Constraints.tolerance

    @property
    def keeps_personal_bests(self) -> bool:
        return self.leader is not None and self.leader.keeps_personal_bests

    def by_key(self) -> dict[str, contracts.Component]:
        """Every component that the config has chosen, under its key there."""
        single = {slot: getattr(self, slot) for slot in contracts.SLOTS if slot != "search"}
        chosen = {slot: component for slot, component in single.items() if is_dataclass(component)}
        return chosen | {f"search.{key}": search for key, search in self.search.items()} | self.nested  # type: ignore[return-value]


def components_of(config: dict[str, Any], where: str, flies: bool, m: int) -> Components:
    """`where` is the algorithm's prefix in the config, and `m` the number of objectives that it sees."""
    nested: dict[str, contracts.Component] = {}
    schedules: list[Schedule] = []

    seen = "this algorithm sees only one" if where else "the problem has only one. Use an algorithm such as auto"

    def created(slot: str, node: dict[str, Any], key: str) -> Any:
        values = dict(node)
        option = option_of(slot, name := values.pop("name"))
        if m == 1 and option.needs_several_objectives:  # type: ignore[attr-defined]
            raise InputError(f"{where}{key}={name} needs several objectives, but {seen}.")
        for setting, of_slot in listing_settings(slot, name).items():
            entries = enumerate(values.get(setting, getattr(option, setting)))
            named = {
                f"{key}.{setting}.{k}": entry if isinstance(entry, dict) else {"name": entry} for k, entry in entries
            }
            inner = {inner_key: created(of_slot, entry, inner_key) for inner_key, entry in named.items()}
            values[setting] = list(inner.values())
            nested.update(inner)
        component, its_schedules = scheduled(option, values, where + key)
        schedules.extend(its_schedules)
        return component

    chosen: dict[str, Any] = {"leader": None, "velocity": None}
    optional = (*_WITH_A_DEFAULT, *(() if flies else chosen))
    for slot in contracts.SLOTS:
        if slot != "search" and (config.get(slot) or slot not in optional):
            if "name" not in (config.get(slot) or {}):
                owner = where[:-1] or "The algorithm"
                raise InputError(f"{owner} has no {slot}. Start a hybrid from a preset: `defaults: [nmpso]`.")
            chosen[slot] = created(slot, config[slot], slot)
    searches = {}
    for key, values in (config.get("search") or {}).items():
        if not isinstance(values, dict | None):
            raise InputError(f"{where}search.{key} must hold a search's settings, as in `sbx: {{eta: 15}}`.")
        searches[key] = created("search", {"name": key, **(values or {})}, f"search.{key}")
    return Components(search=searches, nested=nested, schedules=schedules, **chosen)
