"""What a checkpoint of format 3 holds: for each kind of section, the stored names and the attributes behind them.

The stored names are the format. To change one, raise `file.FORMAT` and add a step to `migrations`. An attribute can be
renamed freely, if it keeps its stored name here. An algorithm's sections are stored under its name, as in "main/state".
"""

import dataclasses
from collections.abc import Mapping
from typing import Any

from swarmkit.core.contracts import Component
from swarmkit.engine.checkpoint.encoding import StateDict
from swarmkit.engine.checkpoint.file import FORMAT
from swarmkit.engine.ledger.batch import Batch


def _stored(names: str, **attributes: str) -> dict[str, str]:
    """Each of the `names` is stored from the attribute of that name, and each keyword from the one that it gives."""
    return {name: name for name in names.split()} | attributes


SECTIONS = {
    "run": _stored("rounds"),
    "explorer": _stored("repeats misses walked"),
    "snapshots": _stored("evaluations points stages spent spacing due"),
    "stagnation": _stored("F violation due reached"),
    "failures": _stored("", in_a_row="length"),
    "ledger": _stored(
        "next_id evaluations failures pending cursor out given itemized corrected initial rejected first_traceback",
        closest_rejected="closest",
    ),
    "batch": _stored("proposer stage X carried points ids F CV status first_id new_rows"),
    "log": _stored("points values notes constraints extras text_extras arrivals withdrawn"),
    "index": _stored("base"),
    "origins": _stored("spent ranges"),
    "algorithm": _stored("started evaluations gathered offspring open_stages tolerance"),
    "violations": _stored("table complete"),
    "turns": _stored("evaluations reached last continuing"),
    "role": _stored("running proposed"),
    "state": _stored(
        "rng evaluations generation stage swarm velocity personal_best archive archive_scores ideal worst"
    ),
    "subproblems": _stored("baseline measured_at measurements gain"),
    "series": _stored("table"),
    "imputer": _stored("worst used_zeros least_violation"),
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
