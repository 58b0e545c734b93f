"""Problems by name: the built-in ones, those that users register, and pymoo's."""

from collections.abc import Mapping
from typing import Any

from swarmkit.core.errors import InputError
from swarmkit.core.parameters import configured, defaults
from swarmkit.core.recipes import CODE_KEYS
from swarmkit.core.registry import BUILT_IN, PREFIX, PROBLEMS, built_in_name, is_user_defined, option_of
from swarmkit.problems.problem import Problem, spec_of
from swarmkit.problems.pymoo.adapter import PYMOO, as_problem
from swarmkit.problems.suites.benchmark import Benchmark
from swarmkit.problems.suites.car_side_impact import CarSideImpact
from swarmkit.problems.suites.cf import Cf
from swarmkit.problems.suites.constrained_dtlz import BlockDtlz, ConstrainedDtlz
from swarmkit.problems.suites.dtlz import Dtlz
from swarmkit.problems.suites.lircmop import LirCmop
from swarmkit.problems.suites.lsmop import Lsmop
from swarmkit.problems.suites.lz09 import Lz09
from swarmkit.problems.suites.maf import Maf10, Maf13, MafOfDtlz, MafOfLsmop, MafOfWfg
from swarmkit.problems.suites.polygons import Polygon
from swarmkit.problems.suites.real_world import Cre, Re, Re91
from swarmkit.problems.suites.uf import Uf
from swarmkit.problems.suites.wfg import Wfg, Wfg1
from swarmkit.problems.suites.zdt import Zdt

_MAF = (MafOfDtlz, Polygon, Maf10, MafOfWfg, Maf13, MafOfLsmop)
_CONSTRAINED = (Cf, ConstrainedDtlz, LirCmop)
_SUITES = (Zdt, Dtlz, BlockDtlz, Wfg1, Wfg, Uf, Lz09, *_CONSTRAINED, Lsmop, *_MAF, CarSideImpact, Re, Re91, Cre)
BENCHMARKS: dict[str, type[Benchmark]] = {name: suite for suite in _SUITES for name in suite.names}
BUILT_IN["problem"].update(BENCHMARKS)
PROBLEMS.update(BENCHMARKS)


def get_problem(name: str, **settings: Any) -> Problem:
    """A problem by its name. `swarmkit list problem` shows them all.

    Parameters
    ----------
    name : str
        One that is built in or registered, or "pymoo-" and the name of one of pymoo's.
    **settings
        Most take `m` and `n`, the numbers of objectives and of variables.

    Returns
    -------
    Problem

    Examples
    --------
    >>> swarmkit.get_problem("dtlz2", m=5)
    <Problem dtlz2: 5 objectives, 14 variables>
    """
    if is_user_defined("problem", name):
        return _registered(name, settings)
    plain = str(name).removeprefix(PREFIX)
    if plain.startswith(PYMOO):
        from swarmkit.problems.pymoo.catalog import pymoo_benchmark

        problem = pymoo_benchmark(plain, settings)
    else:
        problem = configured(option_of("problem", name), {"name": plain, **settings}, "problem")
    spec = spec_of(problem)
    spec.benchmark = {**(spec.benchmark or {}), "name": built_in_name("problem", plain)}
    return problem


def _registered(name: str, given: dict[str, Any]) -> Problem:
    for key in (key for key, value in defaults(PROBLEMS[name]).items() if value == "???" and given.get(key) is None):
        raise InputError(f"The problem {name} needs a value for its setting {key}.")
    made: Any = configured(PROBLEMS[name], given, "problem").made()
    if callable(made) and type(made) is PROBLEMS[name].source:  # type: ignore[attr-defined]
        made = made()
    try:
        problem = as_problem(made, with_front=True)
    except InputError as error:
        raise InputError(f"The problem {name}: {error}") from None
    if (spec := spec_of(problem)).benchmark is None:
        problem.name = name
    else:
        spec.benchmark = {"name": name, **given}
    return problem


def is_command(node: Mapping[str, Any]) -> bool:
    """Whether a config's problem runs a program. A registered problem may have a setting named `command`."""
    has_variables = bool(node.keys() & {"variables", "lower", "upper"})
    return "command" in node and has_variables and not is_user_defined("problem", str(node.get("name")))


def is_built_in(node: dict[str, Any] | None) -> bool:
    """Whether a config's problem is made without any file or code of the user's."""
    if not node or node.get("front") is not None or is_command(node) or any(node.get(key) for key in CODE_KEYS):
        return False
    plain = str(node.get("name")).removeprefix(PREFIX)
    return not is_user_defined("problem", node["name"]) and (plain in BENCHMARKS or plain.startswith(PYMOO))
