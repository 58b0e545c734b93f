"""Writing values in the grammar of Hydra's overrides."""

import json
import re
from typing import Any

from swarmkit.core.contracts import SLOTS


def as_overrides(node: dict[str, Any], prefix: str = "") -> list[str]:
    """Nested settings as dotted overrides. A slot's `name` chooses its option."""
    overrides: list[str] = []
    for key, value in node.items():
        if key == "name" and prefix[:-1] in SLOTS:
            overrides.insert(0, f"{prefix[:-1]}={as_text(value)}")
        elif isinstance(value, dict) and not value.keys() >= {"from", "to"}:
            overrides += as_overrides(value, f"{prefix}{key}.")
        else:
            overrides.append(f"{prefix}{key}={as_text(value)}")
    return overrides


def as_text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{as_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{','.join(map(as_text, value))}]"
    return quoted(value) if isinstance(value, str) else json.dumps(value)


def quoted(text: object) -> str:
    """Text as an override's value, whatever characters it holds."""
    return "'" + re.sub(r"(\\*)('|$)", lambda m: 2 * m[1] + ("\\'" if m[2] else ""), str(text)) + "'"
