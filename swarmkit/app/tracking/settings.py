"""The config's `tracking` node, together with MLflow's environment variables."""

import json
import os
from dataclasses import dataclass
from typing import Any

from swarmkit.app.tracking.names import is_valid_key
from swarmkit.core.errors import InputError
from swarmkit.core.parameters import parameter
from swarmkit.engine.config.schema import flattened

_USUAL_EXPERIMENT, _LONGEST_TAG = "swarmkit", 5000


@dataclass
class TrackingSettings:
    name: str = parameter("none", "where runs are logged", choices=("mlflow", "none"))
    uri: str | None = parameter(None, "the store")
    experiment: str = parameter(_USUAL_EXPERIMENT, "the MLflow experiment")
    run_name: Any = parameter(None, "the run's name in MLflow")
    tags: Any = parameter(None, "the user's tags")
    max_wait: float = parameter(30.0, "seconds that a finished run waits for a store that is out of reach", 0)

    def experiment_wanted(self) -> dict[str, str]:
        """The experiment's "name", its "id", both if they must agree, or a "run" that is in it."""
        name, id, run = (os.environ.get(f"MLFLOW_{key}") for key in ("EXPERIMENT_NAME", "EXPERIMENT_ID", "RUN_ID"))
        if self.experiment not in ("", _USUAL_EXPERIMENT, name):
            return {"name": self.experiment}
        if id:
            return {"id": id} | ({"name": name} if name else {})
        return {"run": run} if run and not name else {"name": name or _USUAL_EXPERIMENT}

    def user_tags(self) -> dict[str, str]:
        """The config's tags win over those of the environment."""
        try:
            context = json.loads(text := os.environ.get("MLFLOW_RUN_CONTEXT") or "{}")
        except ValueError:
            context = text
        tags = _checked_tags("MLFLOW_RUN_CONTEXT", context)
        tags |= _checked_tags("tracking.tags", {} if self.tags is None else self.tags)
        if parent := os.environ.get("MLFLOW_RUN_ID"):
            tags.setdefault("mlflow.parentRunId", parent)
        if self.run_name not in (None, ""):
            if isinstance(self.run_name, dict | list) or len(str(self.run_name)) > 250:
                raise InputError(f"tracking.run_name must be text of up to 250 characters, got {self.run_name!r:.80}.")
            tags["mlflow.runName"] = str(self.run_name)
        return tags


def _checked_tags(where: str, given: Any) -> dict[str, str]:
    if not isinstance(given, dict):
        raise InputError(f'{where} must map names to values, as in {{"team": "a"}}, got {given!r:.80}.')
    tags = {}
    # Hydra turns a name with dots into nested nodes.
    for dotted, value in flattened(given, f"{where}.").items():
        key, text = dotted.removeprefix(f"{where}."), value if isinstance(value, str) else json.dumps(value)
        if not is_valid_key(key):
            raise InputError(f"{where}: MLflow refuses the name {key!r:.80}. Use letters, digits, spaces and _-.:/")
        if key.startswith("swarmkit."):
            raise InputError(f"{where}: names that start with 'swarmkit.' are reserved, got {key!r}.")
        if len(text) > _LONGEST_TAG:
            raise InputError(f"{dotted} has {len(text):,} characters; the limit is {_LONGEST_TAG:,}.")
        if value is not None:
            tags[key] = text
    return tags
