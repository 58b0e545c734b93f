"""The car side impact design problem (Jain and Deb 2014), with the coefficients that pymoo and jMetal use."""

from pathlib import Path

import numpy as np

from swarmkit.core.errors import whole_number
from swarmkit.kernels import Array
from swarmkit.problems.suites.benchmark import Benchmark

OPTIMA = Path(__file__).with_name("car_side_impact_optima.csv")
"""Designs on the front, which has no closed form. scripts/car_side_impact_front.py finds them."""
GAUGES = [(0.5, 1.5), (0.45, 1.35), (0.5, 1.5), (0.5, 1.5), (0.875, 2.625), (0.4, 1.2), (0.4, 1.2)]


def responses(*gauges: Array) -> tuple[list[Array], tuple[tuple[Array, float], ...]]:
    """The objectives, and each limited response with its limit."""
    a, b, c, d, e, f, g = gauges
    weight = 1.98 + 4.9 * a + 6.67 * b + 6.98 * c + 4.01 * d + 1.78 * e + 1e-5 * f + 2.73 * g
    pubic_force = 4.72 - 0.5 * d - 0.19 * b * c
    pillar_speed = 10.58 - 0.674 * a * b - 0.67275 * b
    door_speed = 16.45 - 0.489 * c * g - 0.843 * e * f
    middle_chest = 0.214 - 0.0587118 * a + 0.030408 * c + 0.00817 * e - 0.00364 * e * f
    responses_and_limits = (
        (1.16 - 0.3717 * b * d - 0.0092928 * c, 1.0),
        (0.261 - 0.0159 * a * b - 0.06486 * a - 0.019 * b * g + 0.0144 * c * e + 0.0154464 * f, 0.32),
        (middle_chest + b * (0.03099 * f - 0.018 * g - 0.018 * b), 0.32),
        (0.74 - 0.61 * b - 0.031296 * c - 0.031872 * g + 0.227 * b * b, 0.32),
        (28.98 + 3.818 * c - 4.2 * a * b + 1.27296 * f - 2.68065 * g, 32.0),
        (35.31728 + 2.95 * c - 5.057 * a * b - 3.795 * b - 3.4431 * g, 32.0),
        (46.36 - 9.9 * b - 4.4505 * a, 32.0),
        (pubic_force, 4.0),
        (pillar_speed, 9.9),
        (door_speed, 15.7),
    )
    return [weight, pubic_force, (pillar_speed + door_speed) / 2], responses_and_limits


class CarSideImpact(Benchmark):
    names = ("car-side-impact",)
    constrained = True

    def _set_up(self) -> list[tuple[float, float]]:
        self._fix_objectives(3)
        self.n = whole_number(f"problem.n for {self.name}", self.n or 7, 7, 7)
        return GAUGES

    def _compute(self, X: Array) -> tuple[Array, Array]:
        objectives, responses_and_limits = responses(*X.T)
        return np.column_stack(objectives), np.array([1 - response / limit for response, limit in responses_and_limits])

    def _front(self, points: int) -> Array:
        return self._compute(np.loadtxt(OPTIMA, delimiter=",")[:points])[0]
