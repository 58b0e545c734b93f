"""The built-in problems, by name."""

from typing import Any

from swarmkit.core.errors import unknown
from swarmkit.core.parameters import configured
from swarmkit.problems.benchmark import Benchmark
from swarmkit.problems.car_side_impact import CarSideImpact
from swarmkit.problems.cf import Cf
from swarmkit.problems.constrained_dtlz import BlockDtlz, ConstrainedDtlz
from swarmkit.problems.dtlz import Dtlz
from swarmkit.problems.lsmop import Lsmop
from swarmkit.problems.lz09 import Lz09
from swarmkit.problems.maf import Maf10, Maf13, MafOfDtlz, MafOfLsmop, MafOfWfg
from swarmkit.problems.polygons import Polygon
from swarmkit.problems.real_world import Cre, Re, Re91
from swarmkit.problems.uf import Uf
from swarmkit.problems.wfg import Wfg, Wfg1
from swarmkit.problems.zdt import Zdt

_MAF = (MafOfDtlz, Polygon, Maf10, MafOfWfg, Maf13, MafOfLsmop)
_SUITES = (Zdt, Dtlz, BlockDtlz, Wfg1, Wfg, Uf, Lz09, Cf, ConstrainedDtlz, Lsmop, *_MAF, CarSideImpact, Re, Re91, Cre)
BENCHMARKS: dict[str, type[Benchmark]] = {name: suite for suite in _SUITES for name in suite.names}


def get_problem(name: str, **settings: Any) -> Benchmark:
    """A built-in problem. All take `m` and `n`; WFG also `k`, WFG1 `rounding` and LZ09 `form`."""
    if name not in BENCHMARKS:
        raise unknown("problem", name, BENCHMARKS)
    return configured(BENCHMARKS[name], {"name": name, **settings}, "problem")
