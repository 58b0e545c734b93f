"""What a checkpoint of format 3 holds: for each kind of section, the stored names and the attributes behind them.

The names on the left are the format. To change one, raise `file.FORMAT` and add a step to `migrations`. An attribute
can be renamed freely, here and in its class. An algorithm's sections are stored under its name, as in "main/state".
"""

import dataclasses
from collections.abc import Mapping
from typing import Any

from swarmkit.core.contracts import Component
from swarmkit.engine.checkpoint.encoding import StateDict
from swarmkit.engine.checkpoint.file import FORMAT
from swarmkit.engine.ledger.batch import Batch

SECTIONS = {
    "run": {"rounds": "rounds"},
    "explorer": {"repeats": "repeats", "misses": "misses", "walked": "walked"},
    "snapshots": {
        "evaluations": "evaluations",
        "points": "points",
        "stages": "stages",
        "spent": "spent",
        "spacing": "spacing",
        "due": "due",
    },
    "stagnation": {"F": "F", "violation": "violation", "due": "due", "reached": "reached"},
    "failures": {"in_a_row": "length"},
    "ledger": {
        "next_id": "next_id",
        "evaluations": "evaluations",
        "failures": "failures",
        "pending": "pending",
        "cursor": "cursor",
        "out": "out",
        "given": "given",
        "itemized": "itemized",
        "initial": "initial",
        "rejected": "rejected",
        "closest_rejected": "closest",
        "first_traceback": "first_traceback",
    },
    "batch": {
        "proposer": "proposer",
        "stage": "stage",
        "X": "X",
        "carried": "carried",
        "points": "points",
        "ids": "ids",
        "F": "F",
        "CV": "CV",
        "status": "status",
        "first_id": "first_id",
        "new_rows": "new_rows",
    },
    "log": {
        "points": "points",
        "values": "values",
        "notes": "notes",
        "constraints": "constraints",
        "extras": "extras",
        "text_extras": "text_extras",
        "arrivals": "arrivals",
        "withdrawn": "withdrawn",
    },
    "index": {"base": "base"},
    "origins": {"spent": "spent", "ranges": "ranges"},
    "algorithm": {
        "started": "started",
        "evaluations": "evaluations",
        "gathered": "gathered",
        "offspring": "offspring",
        "open_stages": "open_stages",
        "tolerance": "tolerance",
    },
    "violations": {"table": "table", "complete": "complete"},
    "turns": {"evaluations": "evaluations", "reached": "reached", "last": "last", "continuing": "continuing"},
    "role": {"running": "running", "proposed": "proposed"},
    "state": {
        "rng": "rng",
        "evaluations": "evaluations",
        "generation": "generation",
        "stage": "stage",
        "swarm": "swarm",
        "velocity": "velocity",
        "personal_best": "personal_best",
        "archive": "archive",
        "archive_scores": "archive_scores",
        "ideal": "ideal",
        "worst": "worst",
    },
    "subproblems": {
        "baseline": "baseline",
        "measured_at": "measured_at",
        "measurements": "measurements",
        "gain": "gain",
    },
    "series": {"table": "table"},
    "imputer": {"worst": "worst", "used_zeros": "used_zeros", "least_violation": "least_violation"},
}


def state_dict(sections: Mapping[str, Any]) -> StateDict:
    """The state of the objects in `sections`, by stored names. The ledger's open batches become "0/batch" and so on."""
    batches = {f"{place}/batch": batch for place, batch in enumerate(sections["ledger"].open)}
    return {
        section: {name: getattr(owner, attribute) for name, attribute in _attributes(section, owner).items()}
        for section, owner in {**sections, **batches}.items()
    }


def load_state_dict(sections: Mapping[str, Any], state: StateDict, stored_format: int) -> None:
    """Set the objects' attributes. Whatever `state` lacks keeps its starting value."""
    batches = {section: Batch.__new__(Batch) for section in state if section.endswith("/batch")}
    sections["ledger"].open = list(batches.values())
    for section, owner in {**sections, **batches}.items():
        values, attributes = state.get(section, {}), _attributes(section, owner)
        if isinstance(owner, Component) and stored_format < FORMAT:
            values = owner.upgraded_memory(values, stored_format)
        for name, value in values.items():
            setattr(owner, attributes.get(name, name) if isinstance(owner, Component) else attributes[name], value)


def _attributes(section: str, owner: Any) -> dict[str, str]:
    """Built-in components declare their state with `remembered`. Of a user's, all but the settings is state."""
    if not isinstance(owner, Component):
        return SECTIONS[section.rpartition("/")[2]]
    fields = dataclasses.fields(owner)  # type: ignore[arg-type]
    declared = {field.metadata["stored_as"]: field.name for field in fields if "stored_as" in field.metadata}
    if type(owner).__module__.startswith("swarmkit."):
        return declared
    skipped = {*declared.values(), *(field.name for field in fields if field.init)}
    return declared | {name: name for name in vars(owner) if name not in skipped}
