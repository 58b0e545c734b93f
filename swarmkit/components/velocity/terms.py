"""The terms that velocity equations are sums of."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from swarmkit.core.contracts import Velocity
from swarmkit.core.errors import InputError
from swarmkit.core.parameters import parameter
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.chance import Source, between, uniform
from swarmkit.kernels.elementary import clamp
from swarmkit.kernels.jit import kernel


@kernel
def scale(V: Array, factor: Array) -> None:
    """V *= factor, which has one value per particle."""
    for i in range(V.shape[0]):
        own = factor[i]
        for d in range(V.shape[1]):
            V[i, d] *= own


@kernel
def pull(V: Array, strength: Array, toward: Array, away: Array) -> None:
    """V += strength (toward - away), with one strength per particle."""
    for i in range(V.shape[0]):
        own = strength[i]
        for d in range(V.shape[1]):
            V[i, d] += own * (toward[i, d] - away[i, d])


@kernel
def pull_each(V: Array, c: float, toward: Array, away: Array, source: Source) -> None:
    """V += c r (toward - away), with r drawn for each particle and variable."""
    for i in range(V.shape[0]):
        for d in range(V.shape[1]):
            V[i, d] += c * uniform(source) * (toward[i, d] - away[i, d])


@kernel
def _scale_randomly(V: Array, low: float, high: float, source: Source) -> None:
    factor = np.empty(len(V))
    for i in range(len(V)):
        factor[i] = between(source, low, high)
    scale(V, factor)


@kernel
def _pull_randomly(V: Array, low: float, high: float, toward: Array, away: Array, source: Source) -> None:
    strength = np.empty(len(V))
    for i in range(len(V)):
        strength[i] = between(source, low, high) * uniform(source)
    pull(V, strength, toward, away)


@kernel
def _limit(V: Array, ranges: Array, share: float) -> None:
    for i in range(V.shape[0]):
        for d in range(V.shape[1]):
            V[i, d] = clamp(V[i, d], -share * ranges[d], share * ranges[d])


def limited(state: RunState, V: Array, share: float | None) -> Array:
    if share is not None:
        _limit(V, state.range, share)
    return V


def speed_limit(default: float | None) -> Any:
    return parameter(default, "largest speed as a share of the variable's range; null for none", 0, 1000)


def acceleration(default: float, doc: str) -> Any:
    return parameter(default, doc, 0, 100)


def check_order(component: object, name: str) -> None:
    low, high = getattr(component, f"{name}_min"), getattr(component, f"{name}_max")
    if low > high:
        raise InputError(f"velocity.{name}_min ({low}) must not exceed velocity.{name}_max ({high}).")


@dataclass
class RandomInertia(Velocity):
    """Equations whose w is drawn anew for each particle and move."""

    w_min: float = parameter(0.1, "least inertia", 0, 1)
    w_max: float = parameter(0.5, "largest inertia", 0, 1)

    def __post_init__(self) -> None:
        check_order(self, "w")

    def apply_inertia(self, state: RunState, V: Array) -> None:
        _scale_randomly(V, self.w_min, self.w_max, state.source)


@dataclass
class RandomAcceleration(RandomInertia):
    """Equations whose c and r are drawn anew too, once per particle and term."""

    c_min: float = acceleration(1.5, "least acceleration")
    c_max: float = acceleration(2.5, "largest acceleration")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_order(self, "c")

    def add_pull(self, state: RunState, V: Array, toward: Array, away: Array) -> None:
        """V += c r (toward - away)."""
        _pull_randomly(V, self.c_min, self.c_max, toward, away, state.source)

    def constrict(self, state: RunState, V: Array, *pulls: tuple[Array, Array]) -> None:
        """V = χ (V + Σ c r (toward - away)), with SMPSO's χ of the first two c."""
        c = state.rng.uniform(self.c_min, self.c_max, (len(pulls), len(V)))
        for strength, (toward, away) in zip(c * state.rng.random(c.shape), pulls, strict=True):
            pull(V, strength, toward, away)
        phi = np.maximum(c[0] + c[1], 4)
        scale(V, np.where(phi > 4, 2 / (2 - phi - np.sqrt(phi * (phi - 4))), 1))
