"""Telling the user when a slot or setting that they chose has no effect."""

from collections.abc import Callable, Collection, Iterable

from swarmkit.core.contracts import Allocation
from swarmkit.core.errors import warn
from swarmkit.engine.search.loop import Loop, SwarmLoop

_FLIGHT_SLOTS = ("leader", "velocity", "bounds", "mutation", "swarm")


def warn_before_run(loop: Loop, chosen: Iterable[str]) -> None:
    _warn(loop, chosen, _idle_by_design)


def warn_after_run(loop: Loop, chosen: Collection[str]) -> None:
    searches = loop.parts.search if isinstance(loop, SwarmLoop) and "search" in chosen else ()
    _warn(loop, [*chosen, *(f"search.{key}.name" for key in searches)], _idle_in_this_run)


def _warn(loop: Loop, chosen: Iterable[str], reason_for: Callable[[SwarmLoop, str, str], str | None]) -> None:
    if isinstance(loop, SwarmLoop):
        for key in chosen:
            owner, _, setting = key.rpartition(".") if "." in key else (key, "", "name")
            if reason := reason_for(loop, owner, setting):
                warn(f"Nothing uses {key.removesuffix('.name')}: {reason}.")


def _idle_by_design(loop: SwarmLoop, owner: str, setting: str) -> str | None:
    parts = loop.parts
    only_picks_movers = owner == "allocation" and type(parts.allocation).quota is Allocation.quota
    if loop.flight is None and (owner in _FLIGHT_SLOTS or only_picks_movers):
        return "this algorithm's swarm never flies"
    if owner.startswith("search") and loop.returns_personal_bests and loop.state.ledger is None and setting == "name":
        return "the result is the personal bests, which a search's points never reach"
    return None


def _idle_in_this_run(loop: SwarmLoop, owner: str, setting: str) -> str | None:
    component = loop.parts.by_key().get(owner)
    if component is None or _idle_by_design(loop, owner, setting):
        return None
    return component.unused(loop.state, setting)
