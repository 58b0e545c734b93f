"""Multi- and many-objective particle swarm optimization from interchangeable components."""

# Importing the subpackage registers the built-in options. The function of the same name then takes its place.
import swarmkit.components as _built_in_options  # noqa: F401
from swarmkit import toolkit
from swarmkit.analysis.result import Result
from swarmkit.app.run.loading import load
from swarmkit.app.study.frame import load_study
from swarmkit.core.contracts import Guides, Move, Tagged
from swarmkit.core.errors import EvaluationError, InputError, SwarmkitWarning
from swarmkit.core.registry import components, register
from swarmkit.core.version import __version__
from swarmkit.engine.run.minimize import minimize
from swarmkit.engine.run.optimizer import Optimizer, Trial
from swarmkit.problems.catalog import get_problem
from swarmkit.problems.command.command import Command
from swarmkit.problems.problem import Problem

__all__ = [
    "Command",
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
    "toolkit",
]
