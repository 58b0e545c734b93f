"""Hypervolume, IGD and IGD+, through moocore where they are exact."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from swarmkit.analysis.sampling import sampled_volume
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import non_dominated

REFERENCE_POINTS = 5000
LARGER_IS_BETTER = {"hv": True, "igd": False, "igd_plus": False}
LABELS = {"hv": "hypervolume", "hv_own_scale": "hypervolume in its own range", "igd": "IGD", "igd_plus": "IGD+"}
_SAMPLES, _QUICK_SAMPLES = 2**20, 2**15
SAMPLING = f"quasi-random, {_SAMPLES} samples"
_MOST_FOR_MOOCORE = 31
# For each number of objectives, the most points whose exact hypervolume takes about a tenth of a second.
_EXACT_UP_TO = {5: 3000, 6: 400}


class Frame(NamedTuple):
    """Objectives are mapped to (f - origin) / (1.1 (top - origin)); the reference point is then all ones."""

    origin: Array
    top: Array

    @classmethod
    def of_benchmark(cls, front: Array) -> "Frame":
        return cls(np.minimum(front.min(axis=0), 0), front.max(axis=0))

    @classmethod
    def around(cls, front: Array) -> "Frame":
        return cls(front.min(axis=0), front.max(axis=0))

    def unit_scaled(self, F: Array) -> Array:
        span = self.top - self.origin
        return (F - self.origin) / np.where(span > 0, span, 1)

    def scaled(self, F: Array) -> Array:
        return self.unit_scaled(F) / 1.1


def is_exact(S: Array, quick: bool = False) -> bool:
    size, m = int((S < 1).all(axis=1).sum()), S.shape[1]
    return m <= 4 or (not quick and m <= _MOST_FOR_MOOCORE and size <= _EXACT_UP_TO.get(m, 12))


def hypervolume(S: Array, quick: bool = False) -> float:
    """The volume that S dominates below the point of all ones. `quick` may be a percent off above m = 4."""
    import moocore

    inside, reference = S[(S < 1).all(axis=1)], np.ones(S.shape[1])
    if not len(inside):
        return 0.0
    if is_exact(S, quick):
        return float(moocore.hypervolume(inside, ref=reference))
    return sampled_volume(inside, _QUICK_SAMPLES if quick else _SAMPLES)


def igd(F: Array, front: Array) -> float:
    import moocore

    return float(moocore.igd(F, ref=front))


def igd_plus(F: Array, front: Array) -> float:
    import moocore

    return float(moocore.igd_plus(F, ref=front))


_DISTANCES = {"igd": igd, "igd_plus": igd_plus}


class Yardstick(NamedTuple):
    """What fronts are measured against. Without a reference front there is only the hypervolume."""

    frame: Frame
    front: Array | None
    unit_distances: bool = False

    @classmethod
    def pooled(cls, fronts: list[Array]) -> "Yardstick":
        """For a problem with no known front, whose objectives may have any units."""
        points = np.unique(np.vstack(fronts), axis=0)
        points = points[non_dominated(points, np.zeros(len(points)))]
        return cls(Frame.around(points), points, unit_distances=True)

    def measure(self, F: Array, names: Iterable[str] = LARGER_IS_BETTER, quick: bool = False) -> dict[str, float]:
        """The indicators of a feasible, minimized front. An empty one has no distances."""
        values = {"hv": hypervolume(self.frame.scaled(F), quick)}
        if self.front is not None and len(F):
            F, front = map(self.frame.unit_scaled, (F, self.front)) if self.unit_distances else (F, self.front)
            values |= {name: distance(F, front) for name, distance in _DISTANCES.items() if name in names}
        return values

    def convention(self, F: Array) -> dict[str, Any]:
        return {
            "hv": "objectives mapped to (f - origin) / (1.1 (top - origin)), reference point all ones",
            "hv_frame": "the run's own front" if self.front is None else "the problem's front",
            "hv_origin": self.frame.origin.tolist(),
            "hv_top": self.frame.top.tolist(),
            "hv_method": "exact" if is_exact(self.frame.scaled(F)) else SAMPLING,
            "igd": None if self.front is None else f"unscaled, against {len(self.front)} points of the front",
        }
