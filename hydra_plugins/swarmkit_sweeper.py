"""The sweeper of the `swarmkit` command, which takes the settings of Hydra's basic one.

Hydra accepts sweepers from this package only, and imports it into every app. So this file does not import swarmkit.
"""

from typing import Any

from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext
from omegaconf import DictConfig


class SwarmkitSweeper(Sweeper):
    """It leaves the work to the command's task, which checks all jobs first and launches only those not yet done."""

    def __init__(self, params: Any = None, **other_settings: Any) -> None:
        self._params = [f"{key}={values}" for key, values in (params or {}).items()]

    def setup(self, *, hydra_context: HydraContext, task_function: Any, config: DictConfig) -> None:
        self.hydra_context, self.config, self._task = hydra_context, config, task_function

    def sweep(self, arguments: list[str]) -> Any:
        return self._task.sweep(self.hydra_context, self.config, self._params, arguments)
