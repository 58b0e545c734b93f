"""Building blocks of the generated Pareto fronts."""

from collections.abc import Callable, Sequence

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.directions import layered_lattice, quasi_random
from swarmkit.problems.suites.shapes import disconnected

Pieces = Sequence[tuple[float, float]]

# Where x (1 + sin 3πx) exceeds all its earlier values, rounded inwards.
_DISCONNECTED_PIECES = ((0.0, 0.2514118360), (0.6316265308, 0.8594008566))


def along(pieces: Pieces, shares: Array) -> Array:
    """The points that lie these shares of the way through the intervals, gaps skipped."""
    starts, ends = np.array(pieces, float).T
    reach = np.cumsum(ends - starts)
    travelled = shares * reach[-1]
    piece = np.minimum(np.searchsorted(reach, travelled), len(pieces) - 1)
    return np.clip(ends[piece] - (reach[piece] - travelled), starts[piece], ends[piece])


def curve(second: Callable[[Array], Array], points: int, pieces: Pieces = ((0, 1),)) -> Array:
    """A two-objective front, evenly spaced in the first objective."""
    first = along(pieces, np.linspace(0, 1, points))
    return np.column_stack([first, second(first)])


def simplex(m: int, points: int) -> Array:
    return layered_lattice(m, max(points, m))


def sphere(m: int, points: int) -> Array:
    directions = simplex(m, points)
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


def cube(sides: int, points: int) -> Array:
    """Columns in the unit cube: a grid of at most twice `points`, or else a quasi-random sample and two corners."""
    side = int(np.ceil(points ** (1 / sides) - 1e-9))
    if 1 < side**sides <= 2 * points:
        return np.indices((side,) * sides).reshape(sides, -1) / (side - 1)
    return np.vstack([np.zeros(sides), np.ones(sides), quasi_random(max(points - 2, 0), sides)]).T


def disconnected_front(m: int, points: int) -> Array:
    return disconnected(along(_DISCONNECTED_PIECES, cube(m - 1, points)), 2.0)
