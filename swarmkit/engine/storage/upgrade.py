"""Turning what an earlier release stored into what this one writes."""

from typing import Any

import numpy as np

from swarmkit.core.log import START
from swarmkit.core.outcome import Outcome
from swarmkit.engine.config.compose import Config, default_slots, request_of
from swarmkit.engine.storage.ledger import Ledger
from swarmkit.engine.storage.memory import Memory
from swarmkit.engine.storage.proposal import Proposal
from swarmkit.problems.spec import Spec


def upgraded_config(config: Config) -> Config:
    """With the slots and keys that it lacks, at the values that leave its steps as they were.

    A component's missing settings take their defaults when it is built.
    """
    if "history" not in config:
        request = None if config.get("chosen") else request_of(config["algorithm"]["name"], [])
        config = config | {"history": False, "request": request}
    missing = {slot: node for slot, node in default_slots().items() if slot not in config}
    return config if config["algorithm"].get("pymoo") else config | missing


def upgrade(header: dict[str, Any], memory: Memory, spec: Spec) -> None:
    header["config"] = upgraded_config(header["config"])
    if header["format"] == 1:
        _from_one_open_batch(header["config"], memory, spec)


def _from_one_open_batch(config: Config, memory: Memory, spec: Spec) -> None:
    """Format 1 had no ledger. It held one batch, whose points it knew by their rows."""
    batch, state, ledger = memory.get("batch"), memory.get("state"), Ledger(spec, False, False)
    started, flies = bool(state["swarm"].size), config["algorithm"]["flight"]
    ledger.issued = ledger.told = batch["spent"]
    if batch["untold"]:
        carried: tuple[Any, ...] = ()
        if started and state["stage"] == {"first": 0, "last": len(config["search"])}.get(flies):
            movers = memory.get("flight")["movers"][: len(batch["X"])]
            carried = movers, state["velocity"][movers]
        ledger.admit(Proposal(state["stage"] if started else START, batch["X"], carried))
        ids, _ = ledger.hand_out(len(batch["X"]))
        if batch["told"]:
            ledger.tell(
                ids[batch["known"]], Outcome(batch["F"] * spec.signs, batch["CV"]).take(batch["known"].nonzero()[0])
            )
    ledger.failures, ledger.first_traceback = batch["failures"], batch["first_traceback"]
    first_points = np.empty((0, spec.space.n)) if started else batch["X"]
    memory.put("ledger", {key: getattr(ledger, key) for key in ledger.saved})
    memory.put("run", {"started": started, "absorbed": batch["spent"], "first_points": first_points})
    memory.put("loop", memory.get("loop") | {"open_stages": int(started and batch["untold"] > 0)})
    memory.put("stand_ins", {"worst": state["worst"]})
    # It did not keep what each stage had spent or found.
    snapshots = memory.get("history")
    unknown = {"stages": [np.full(len(own), -1) for own in snapshots["points"]]}
    memory.put("snapshots", snapshots | unknown | {"spent": [np.zeros(1, int) for _ in snapshots["points"]]})
