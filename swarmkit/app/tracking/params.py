"""A config as MLflow's flat, textual parameters."""

import json
import re
from typing import Any

from swarmkit.core.files import digest
from swarmkit.core.version import __version__
from swarmkit.engine.config.compose import Config
from swarmkit.engine.config.schema import essential

_LONGEST_VALUE = 5000
# Keys that are newer than format 1 stand only where they are set, so that the same work keeps its params.
_UNSET: dict[str, Any] = {"repeats": False}
_UNSET |= dict.fromkeys(("horizon", "first_budget", "known", "history", "front_size", "timeout", "in_flight"))


def run_params(config: Config, code: dict[str, str]) -> dict[str, str]:
    """All that can change a result. A slot's choice stands under the slot's own name."""
    whole = {
        node: {key: _text(value) for key, value in config[node].items() if value is not None}
        for node in ("algorithm", "problem")
    }
    flat = essential(config | whole) | code
    flat |= {"max_time": config["max_time"], "first_budget": config.get("first_budget"), "swarmkit": __version__}
    return {
        safe_key(key.removesuffix(".name")): _text(value)
        for key, value in flat.items()
        if key != "plugins" and (key, value) not in _UNSET.items()
    }


def safe_key(key: str) -> str:
    """MLflow refuses other characters, and what could be read as another path."""
    return re.sub(r"[^\w./-]|(?<=/)[./]|/$", "_", key[:250])


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return text if len(text) <= _LONGEST_VALUE else f"{text[:100]}... {digest(text)}"
