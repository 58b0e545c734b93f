"""Writing a composed config's algorithm in full, as a hybrid that does not change when its base does."""

from pathlib import Path

import yaml

from swarmkit.core.contracts import SLOTS
from swarmkit.core.files import write_text
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.partners import ROLE_KEYS


def write_hybrid(file: Path, config: Config, name: str, remark: str) -> None:
    """Each partner gets a file of its own beside it."""
    choices, values = [], {}
    for slot in (slot for slot in SLOTS if config.get(slot) is not None):
        node = dict(config[slot])
        if slot == "search":
            # A search under its own key names its option itself, and is not chosen in `defaults`.
            choices.append({"override /search": [key for key in node if "name" not in node[key]]})
        else:
            choices.append({f"override /{slot}": node.pop("name")})
        if node:
            values[slot] = node
    plugins = {"plugins": config["plugins"]} if config.get("plugins") else {}
    for key, partner in (config.get("partners") or {}).items():
        theirs = file.with_suffix(f".{key}.yaml")
        write_hybrid(theirs, partner | plugins, partner["algorithm"]["name"], f"The partner {key} of {file.name}.")
        role = {setting: partner[setting] for setting in ROLE_KEYS if setting in partner}
        values.setdefault("partners", {})[key] = {"algorithm": theirs.name, **role}
    plain = {key: config[key] for key in ("population", "normalize") if config.get(key) is not None} | plugins
    algorithm = {key: value for key, value in config["algorithm"].items() if value is not None} | {"name": name}
    body = yaml.safe_dump({"defaults": choices, "algorithm": algorithm, **plain, **values}, sort_keys=False)
    unwarned = "chosen: {} # This turns off the warning about unused settings."
    write_text(file, f"# @package _global_\n# {remark}\n{body}{unwarned}\n")
