"""Multi- and many-objective particle swarm optimization from interchangeable components."""

import importlib

from swarmkit.kernels.collector import without_collections as _without_collections

with _without_collections():
    from swarmkit.analysis.result import Result
    from swarmkit.app.run.loading import load
    from swarmkit.app.study.frame import load_study
    from swarmkit.core.contracts import Guides, Move, Tagged
    from swarmkit.core.errors import EvaluationError, InputError, SwarmkitWarning
    from swarmkit.core.registry import register
    from swarmkit.core.version import __version__
    from swarmkit.engine.minimize import minimize
    from swarmkit.engine.optimizer import Optimizer, Trial
    from swarmkit.problems.catalog import get_problem
    from swarmkit.problems.problem import Problem

    # Importing the subpackage registers the built-in options and binds its name, so the function comes second.
    importlib.import_module("swarmkit.components")
    from swarmkit.core.registry import components

__all__ = [
    "EvaluationError",
    "Guides",
    "InputError",
    "Move",
    "Optimizer",
    "Problem",
    "Result",
    "SwarmkitWarning",
    "Tagged",
    "Trial",
    "__version__",
    "components",
    "get_problem",
    "load",
    "load_study",
    "minimize",
    "register",
]
