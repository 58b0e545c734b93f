"""The quality of a front. The exact hypervolume is moocore's. docs/running.md defines the indicators."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from swarmkit.analysis.sampling import sampled_volume
from swarmkit.core.registry import INDICATORS
from swarmkit.kernels import Array
from swarmkit.kernels.dominance import non_dominated
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import WIDTH, Lanes, filled, fused, least_lane, load, maximum, minimum, numbered, where
from swarmkit.kernels.tables import as_table, live, squared_distances

Curve = list[tuple[int, float]]
"""Values by the count of evaluations."""
REFERENCE_POINTS = 5000
LARGER_IS_BETTER = {"hv": True} | dict.fromkeys(("igd", "igd_plus", "igd_normalized", "gd", "spread"), False)
OWN_SCALE = "hv_own_scale"
"""The hypervolume of a problem with no known front. It shows progress, and compares with no other run's."""
BEST, GAP = "best_minimized", "optimality_gap"
OF_ONE_OBJECTIVE = dict.fromkeys((BEST, GAP), False)
"""With one objective, these take the place of all others. Smaller is better."""
LABELS = {
    BEST: "best minimized value",
    GAP: "optimality gap",
    "hv": "hypervolume",
    OWN_SCALE: "hypervolume in its own range",
    "igd": "IGD",
    "igd_plus": "IGD+",
    "igd_normalized": "normalized IGD",
    "gd": "GD",
    "spread": "spread",
}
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
    """Each run's curve needs many values, and moocore's IGD takes several times as long."""
    return float(_nearest(front, F).mean())


def igd_plus(F: Array, front: Array) -> float:
    """Ishibuchi et al. (2015, doi:10.1007/978-3-319-15892-1_8): only where a point is worse does the gap count."""
    return float(_nearest(front, F, worse_only=True).mean())


def igd_normalized(F: Array, front: Array) -> float:
    return igd(*map(Frame.around(front).unit_scaled, (F, front)))


def gd(F: Array, front: Array) -> float:
    return igd(front, F)


def spread(F: Array, front: Array) -> float:
    """The generalized form of Zhou et al. (2006, doi:10.1109/CEC.2006.1688406). 0 is even and reaches the ends."""
    if len(F) < 2:
        return 1.0
    ends = sum(igd(F, front[[row]]) for row in front.argmax(axis=0))
    gaps = _nearest(F, F, same=True)
    whole = ends + gaps.sum()
    return float((ends + np.abs(gaps - gaps.mean()).sum()) / whole) if 0 < whole < np.inf else 1.0


def _nearest(points: Array, others: Array, same: bool = False, worse_only: bool = False) -> Array:
    """Each point's distance to the nearest of the others. If they are the `same` points, it skips itself."""
    both = np.ascontiguousarray(np.vstack([others, points]), float)
    return _least_distances(as_table(both), len(others), len(points), same, worse_only)


@helper
def _squared_excesses(T: Array, column: int, j: int) -> Lanes:
    total = filled(0.0)
    for k in range(T.shape[0]):
        excess = maximum(load(T, k, j) - T[k, column], 0.0)
        total = fused(excess, excess, total)
    return total


@kernel
def _least_distances(T: Array, size: int, count: int, same: bool, worse_only: bool) -> Array:
    """From each of `count` columns to the `size` columns before them."""
    found = np.empty(count)
    for i in range(count):
        least, own = filled(np.inf), i if same else -1
        for j in range(0, size, WIDTH):
            squares = _squared_excesses(T, size + i, j) if worse_only else squared_distances(T, size + i, j)
            if size - j < WIDTH or j <= own < j + WIDTH:
                squares = where(numbered(j) == own, np.inf, where(live(j, size), squares, np.inf))
            least = minimum(squares, least)
        found[i] = np.sqrt(least_lane(least))
    return found


def coverage(F: Array, other: Array) -> float:
    """The share of the other's points that some point of F dominates or equals (Zitzler and Thiele, 1999)."""
    if not len(other):
        return float(len(F) > 0)
    return float(np.mean([(F <= point).all(axis=1).any() for point in other]))


_DISTANCES = {"igd": igd, "igd_plus": igd_plus, "igd_normalized": igd_normalized, "gd": gd, "spread": spread}


def with_user_indicators(values: dict[str, float], F: Array, known: Array | None) -> dict[str, float]:
    """A front's built-in `values` and those of the registered indicators, whose names win. An empty front has none."""
    measured = {name: indicator.measure(F, known) for name, indicator in INDICATORS.items() if len(F)}
    built_in = {name: value for name, value in values.items() if name not in INDICATORS}
    return built_in | {name: value for name, value in measured.items() if value is not None}


class Yardstick(NamedTuple):
    """What fronts are measured against. Without a reference front there is only the hypervolume."""

    frame: Frame
    front: Array | None
    unit_distances: bool = False

    @classmethod
    def of_benchmark(cls, front: Array) -> "Yardstick":
        return cls(Frame.of_benchmark(front), front)

    @classmethod
    def for_run(cls, known: Array | None, F: Array) -> "Yardstick | None":
        """Against the true front if it is known, else against the run's own; None if that is empty."""
        if known is not None:
            return cls.of_benchmark(known)
        return cls(Frame.around(F), None) if len(F) else None

    @classmethod
    def pooled(cls, fronts: list[Array]) -> "Yardstick":
        """For a problem with no known front, whose objectives may have any units."""
        points = np.unique(np.vstack(fronts), axis=0)
        points = points[non_dominated(points, np.zeros(len(points)))]
        return cls(Frame.around(points), points, unit_distances=True)

    def measure(self, F: Array, names: Collection[str] = LARGER_IS_BETTER, quick: bool = False) -> dict[str, float]:
        """The indicators of a feasible, minimized front. An empty one has no distances.

        One objective has indicators of its own, whatever the names.
        """
        if F.shape[1] == 1:
            optima = {BEST: 0.0} | ({} if self.front is None or self.unit_distances else {GAP: self.front.min()})
            return {name: float(F.min() - optimum) for name, optimum in optima.items() if len(F)}
        volume = OWN_SCALE if self.front is None else "hv"
        # Points can lie beyond the frame's origin if the reference front is not the true one.
        values = {volume: min(hypervolume(self.frame.scaled(F), quick), 1.0)} if "hv" in names else {}
        if self.front is not None and len(F):
            F, front = map(self.frame.unit_scaled, (F, self.front)) if self.unit_distances else (F, self.front)
            values |= {name: distance(F, front) for name, distance in _DISTANCES.items() if name in names}
        return values

    def curves(self, fronts: list[tuple[int, Array]], final: dict[str, float]) -> dict[str, Curve]:
        """The curves through fronts at some evaluation counts. `final` is what `measure` gives for the last front.

        Hypervolumes are estimated quickly. The error is similar for similar fronts, so the curve is scaled to end on
        the final value.
        """
        curves: dict[str, Curve] = {}
        for step, F in fronts:
            for name, value in self.measure(F, ("hv", "igd"), quick=True).items():
                curves.setdefault(name, []).append((step, value))
        for name in curves.keys() & {"hv", OWN_SCALE}:
            *earlier, (last, estimate) = curves[name]
            factor = final[name] / estimate if estimate > 0 else 1.0
            curves[name] = [*((step, min(value * factor, 1.0)) for step, value in earlier), (last, final[name])]
        return curves

    def convention(self, F: Array) -> dict[str, Any]:
        if F.shape[1] == 1:
            return {BEST: "the least feasible value, with the sign of a maximized objective reversed"}
        return {
            "hv": "objectives mapped to (f - origin) / (1.1 (top - origin)), reference point all ones",
            "hv_frame": "the run's own front" if self.front is None else "the problem's front",
            "hv_origin": self.frame.origin.tolist(),
            "hv_top": self.frame.top.tolist(),
            "hv_method": "exact" if is_exact(self.frame.scaled(F)) else SAMPLING,
            "igd": None if self.front is None else f"unscaled, against {len(self.front)} points of the front",
        }
