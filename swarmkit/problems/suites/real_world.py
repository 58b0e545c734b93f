"""The RE and CRE suites. RE makes a design's summed violation its last objective; CRE keeps the constraints."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarmkit.core.errors import whole_number
from swarmkit.core.outcome import Outcome
from swarmkit.core.parameters import parameter
from swarmkit.kernels import Array
from swarmkit.problems.suites import designs
from swarmkit.problems.suites.benchmark import Benchmark
from swarmkit.problems.suites.car_side_impact import GAUGES

# In hundredths of a square inch. The suite has 10 in place of 3.1.
_BAR_AREAS = (
    *(20, 31, 40, 44, 60, 62, 79, 80, 88, 93, 100, 120, 124, 132, 140, 155, 158, 160, 176, 180, 186, 200, 217, 220),
    *(237, 240, 248, 260, 264, 279, 280, 300, 308, 316, 341, 352, 360, 372, 395, 396, 400, 403, 420, 434, 440, 465),
    *(474, 480, 484, 500, 528, 540, 553, 572, 600, 616, 632, 660, 711, 720, 780, 790, 800, 840, 869, 900, 948, 1000),
    *(1027, 1100, 1106, 1185, 1200, 1300, 1400, 1500),
)
# In thousandths of an inch. Thinner gauges lie outside the suite's bounds.
_WIRES = (92, 105, 120, 135, 148, 162, 177, 192, 207, 225, 244, 263, 283, 307, 331, 362, 394, 437.5, 500)
_CAB_MEANS, _CAB_DEVIATIONS = np.array([0.345, 0.192, 0, 0]), np.array([0.006, 0.006, 10, 10])

_DESIGNS: dict[str, tuple[Callable[..., designs.Responses], list[Any]]] = {
    "re21": (designs.four_bar_truss, [(1, 3), (designs.ROOT_2, 3), (designs.ROOT_2, 3), (1, 3)]),
    "re22": (designs.concrete_beam, [{"choices": [area / 100 for area in _BAR_AREAS]}, (0, 20), (0, 40)]),
    "re23": (designs.pressure_vessel, [{"integer": (1, 100)}, {"integer": (1, 100)}, (10, 200), (10, 240)]),
    "re24": (designs.hatch_cover, [(0.5, 4), (0.5, 50)]),
    "re25": (designs.coil_spring, [{"integer": (1, 70)}, (0.6, 3), {"choices": [wire / 1000 for wire in _WIRES]}]),
    "re31": (designs.two_bar_truss, [(1e-5, 100), (1e-5, 100), (1, 3)]),
    "re32": (designs.welded_beam, [(0.125, 5), (0.1, 10), (0.1, 10), (0.125, 5)]),
    "re33": (designs.disc_brake, [(55, 80), (75, 110), (1000, 3000), (11, 20)]),
    "re34": (designs.crashworthiness, [(1, 3)] * 5),
    "re35": (
        designs.speed_reducer,
        [(2.6, 3.6), (0.7, 0.8), {"integer": (17, 28)}, (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)],
    ),
    "re36": (designs.gear_train, [{"integer": (12, 60)}] * 4),
    "re37": (designs.rocket_injector, [(0, 1)] * 4),
    "re41": (designs.car_side, GAUGES),
    "re42": (designs.ship, [(150, 274.32), (20, 32.31), (13, 25), (10, 11.71), (14, 18), (0.63, 0.75)]),
    "re61": (designs.water_resources, [(0.01, 0.45), (0.01, 0.1), (0.01, 0.1)]),
    "re91": (designs.car_cab, GAUGES),
}
_TWINS = {
    "cre21": "re31",
    "cre22": "re32",
    "cre23": "re33",
    "cre24": "re35",
    "cre25": "re36",
    "cre31": "re41",
    "cre32": "re42",
    "cre51": "re61",
}


class Re(Benchmark):
    names = tuple(name for name in _DESIGNS if name != "re91")
    comparable_units = False

    def _set_up(self) -> list[Any]:
        self._design, kinds = _DESIGNS[_TWINS.get(self.name, self.name)]
        self._fix_objectives(int(self.name[-2]))
        self.n = whole_number(f"problem.n for {self.name}", self.n or len(kinds), len(kinds), len(kinds))
        return kinds

    def _compute(self, X: Array) -> tuple[Array, Array | None]:
        values = np.array(X.T, order="C")
        for d, choices in self._spec.space.choices.items():
            values[d] = np.take(choices, values[d].astype(np.int64))
        # The boxes of re22 and re33 hold points that divide by zero. Those count as failed.
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            objectives, slack = self._design(*values)
        if self.constrained:
            return np.column_stack(objectives), np.array(slack)
        violation = [sum(np.maximum(-row, 0.0) for row in slack) + 0.0] if slack else []
        return np.column_stack(objectives + violation), None


class Cre(Re):
    names = tuple(_TWINS)
    constrained = True


@dataclass(eq=False, repr=False)
class Re91(Re):
    noise: bool = parameter(False, "draw the four uncertain parameters, in place of taking their means")

    names = ("re91",)

    def _attempt(self, X: Array, threads: int, seed: int) -> Outcome:
        draws = np.zeros((len(X), 4))
        if self.noise:
            # Keyed by the point, so that neither workers nor a resumption change a run.
            for row, bits in zip(draws, np.ascontiguousarray(X).view(np.uint64).tolist(), strict=True):
                np.random.default_rng([seed, *bits]).standard_normal(out=row)
        return super()._attempt(np.hstack([X, _CAB_MEANS + _CAB_DEVIATIONS * draws]), threads, seed)
