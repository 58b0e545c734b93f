"""Turning what an earlier release stored into what this one writes. Each step works on stored names only."""

from typing import Any

import numpy as np

from swarmkit.engine.checkpoint.encoding import StateDict
from swarmkit.engine.config.compose import Config, default_slots, request_of
from swarmkit.problems.spec import Spec

_SAME_IN_3 = ("explorer", "snapshots", "stagnation", "index")
_START = -1


def upgraded_config(config: Config) -> Config:
    """With the slots and keys that it lacks, at the values that leave its steps as they were.

    A component's missing settings take their defaults when it is built.
    """
    if "history" not in config:
        request = None if config.get("chosen") else request_of(config["algorithm"]["name"], [])
        config = config | {"history": False, "request": request}
    missing = {slot: node for slot, node in default_slots().items() if slot not in config}
    return config if config["algorithm"].get("pymoo") else config | missing


def migrated(header: dict[str, Any], state: StateDict, spec: Spec) -> tuple[dict[str, Any], StateDict]:
    """The header and the state in today's format. The header's "format" still says which was stored."""
    header = header | {"config": upgraded_config(header["config"])}
    if header["format"] < 2:
        state = _from_1_to_2(header["config"], state, spec)
    if header["format"] < 3:
        had_initial = state["run"].get("given", 1) > 0 and state["run"]["started"]
        header |= {"user_components": header.get("own_components"), "seconds": 0.0, "lacks_initial": had_initial}
        state = _from_2_to_3(state, spec)
    return header, state


def _from_1_to_2(config: Config, old: StateDict, spec: Spec) -> StateDict:
    """Format 1 had no ledger. It held one batch, whose points it knew by their rows."""
    batch, state = old["batch"], old["state"]
    started, spent = bool(state["swarm"].size), batch["spent"]
    size = len(batch["X"]) if batch["untold"] else 0
    told, proposals = batch["known"] if size and batch["told"] else np.zeros(size, bool), []
    if size:
        carried: tuple[Any, ...] = ()
        if started and state["stage"] == {"first": 0, "last": len(config["search"])}.get(config["algorithm"]["flight"]):
            movers = old["flight"]["movers"][:size]
            carried = movers, state["velocity"][movers]
        F, CV = np.full((size, len(spec.signs)), np.nan), np.full(size, np.nan)
        if told.any():
            good = told & np.isfinite(batch["F"]).all(axis=1) & np.isfinite(batch["CV"])
            F[good], CV[good] = batch["F"][good], batch["CV"][good]
        stage, points = state["stage"] if started else _START, spec.space.snapped(batch["X"])
        head = [stage, batch["X"], carried, points, spent + np.arange(size), None, spent, size]
        proposals = [[*head, F, CV, told.astype(np.int8), None, None, int(told.sum()), None]]
    pending = size - int(told.sum())
    ledger = {"proposals": proposals, "issued": spent + size, "told": spent + size - pending, "pending": pending}
    ledger |= {"cursor": spent + size, "out": pending, "failures": batch["failures"]}
    # It did not keep what each stage had spent or found.
    points = old["history"]["points"]
    unknown = {"stages": [np.full(len(front), -1) for front in points], "spent": [np.zeros(1, int) for _ in points]}
    return {section: values for section, values in old.items() if section not in ("batch", "flight", "history")} | {
        "ledger": ledger | {"first_traceback": batch["first_traceback"]},
        "run": {"started": started, "absorbed": spent, "first_points": batch["X"][: 0 if started else None]},
        "loop": old.get("loop", {}) | {"open_stages": int(started and size > 0)},
        "stand_ins": {"worst": state["worst"]},
        "snapshots": old["history"] | unknown,
    }


def _from_2_to_3(old: StateDict, spec: Spec) -> StateDict:
    """Format 2 stored attributes under their names at the time, and had room for one algorithm."""
    old = dict(old)
    run, ledger, loop, origins = (old.pop(section, {}) for section in ("run", "ledger", "loop", "origins"))
    new = {section: old.pop(section) for section in _SAME_IN_3 if section in old}
    new["run"] = _renamed(run, rounds="rounds")
    new["log"] = _renamed(old.pop("log", {}), "points", "values", "notes", "extras", "arrivals", constraints="limits")
    new["ledger"] = _renamed(ledger, "cursor", "pending", "out", "failures", "first_traceback", "rejected")
    new["ledger"] |= _renamed(ledger, next_id="issued", evaluations="told", closest_rejected="objections")
    new["ledger"] |= _renamed(run, "given") | {"initial": spec.space.snapped(run["first_points"])}
    new |= {f"{place}/batch": _batch_of_2(proposal) for place, proposal in enumerate(ledger["proposals"])}
    if origins:
        new["origins"] = {"ranges": origins["runs"], "spent": [origins["spent"][-1], *origins["spent"][:-1]]}
    if ledger["failures"] == ledger["told"]:
        uncollected = sum(proposal[13] for proposal in ledger["proposals"])
        new["failures"] = {"in_a_row": max(ledger["failures"] - uncollected - run.get("forgiven", 0), 0)}
    new["main/algorithm"] = _renamed(run, "started", "gathered", evaluations="absorbed")
    new["main/algorithm"] |= _renamed(loop, "open_stages", offspring="waiting")
    new["main/imputer"] = _renamed(old.pop("stand_ins"), "worst", "least_violation", used_zeros="blind")
    new["main/violations"] = {"complete": False}
    old["state"] = {name: value for name, value in old["state"].items() if name != "fitness_consulted"}
    return new | {f"main/{section}": values for section, values in old.items()}


def _batch_of_2(proposal: list[Any]) -> dict[str, Any]:
    """Its status was 0 without a result, 1 with one, and 2 once delivered. `paid` counted the rows that cost."""
    stage, X, carried, points, ids, new_rows, first, _, F, CV, old_status, _, _, paid, _ = proposal
    new_rows = np.arange(len(X)) if new_rows is None else new_rows
    status = np.array([2, 4, 0], np.int8)[old_status]
    status[new_rows[old_status[new_rows] == 0]] = 1
    status[new_rows[old_status[new_rows] == 1][:paid]] = 3
    results = {"F": F, "CV": CV, "status": status, "first_id": first, "new_rows": new_rows}
    return {"proposer": "main", "stage": stage, "X": X, "carried": carried, "points": points, "ids": ids} | results


def _renamed(values: dict[str, Any], *same: str, **old_names: str) -> dict[str, Any]:
    """Those of the named values that are there, under their new names."""
    names = {name: name for name in same} | old_names
    return {name: values[old] for name, old in names.items() if old in values}
