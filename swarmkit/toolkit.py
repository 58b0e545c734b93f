"""Compiled helpers for your own components.

Each takes any array-like, with a row for each point, and returns new arrays. Objectives are minimized. Pass `state.rng`
as `rng`, so that a run repeats and resumes. An argument of the wrong shape, or with NaN in it, raises `InputError`.

Examples
--------
>>> from swarmkit import toolkit
>>> @swarmkit.register("search", "first-front")
... class FirstFront:
...     def propose(self, state, count):
...         members, box, count = state.archive, (state.lower, state.upper), count or state.population
...         fronts = toolkit.non_dominated_sort(members.F, members.CV)
...         A, B = (members.X[toolkit.tournament(-fronts, count, state.rng)] for _ in range(2))
...         return toolkit.polynomial_mutation(toolkit.sbx(A, B, *box, state.rng), *box, state.rng)
>>> swarmkit.minimize(swarmkit.get_problem("zdt1"), "nsga2", evaluations=300, overrides=["search=[first-front]"]).status
'completed'
"""

import numpy as np
from numpy.typing import ArrayLike

from swarmkit.components.fitness import crowding
from swarmkit.core.errors import InputError, boolean, real_number, whole_number
from swarmkit.core.limits import MAX_BOUND, MAX_OBJECTIVES, MAX_POPULATION
from swarmkit.kernels import Array, variation
from swarmkit.kernels.chance import source_of
from swarmkit.kernels.directions import nearest_directions, weight_vectors
from swarmkit.kernels.dominance import front_ranks
from swarmkit.kernels.scaling import unit_scaled

__all__ = [
    "associate",
    "crowding_distance",
    "non_dominated_sort",
    "polynomial_mutation",
    "reference_directions",
    "sbx",
    "tournament",
]


def non_dominated_sort(F: ArrayLike, CV: ArrayLike | None = None) -> Array:
    """Sort points into fronts. Less violation wins, and between equal violations Pareto dominance decides.

    Parameters
    ----------
    F : array-like
        The objectives, (points, m).
    CV : array-like, optional
        Each point's constraint violation, 0 where it is feasible.

    Returns
    -------
    ndarray of int
        Each point's front: 0 if it is non-dominated, 1 if only those dominate it, and so on.

    Examples
    --------
    >>> swarmkit.toolkit.non_dominated_sort([[1, 2], [2, 1], [2, 2], [0, 0]], CV=[0, 0, 0, 0.5]).tolist()
    [0, 0, 1, 2]
    """
    F = _points("F", F)
    CV = _violations(CV, len(F))
    return front_ranks(F, CV) if len(F) else np.empty(0, np.int64)


def crowding_distance(F: ArrayLike) -> Array:
    """NSGA-II's crowding distance (Deb et al. 2002, doi:10.1109/4235.996017).

    Parameters
    ----------
    F : array-like
        The objectives of one front, (points, m).

    Returns
    -------
    ndarray
        For each point, the gap between its two neighbours as a share of the range, summed over the objectives. It is
        infinite for the first and the last point in any objective. Equal values are in the order of their rows.

    Examples
    --------
    >>> swarmkit.toolkit.crowding_distance([[0, 40], [1, 20], [2, 10], [4, 0]]).tolist()
    [inf, 1.25, 1.25, inf]
    """
    return crowding.crowding_distance(unit_scaled(_points("F", F)))


def reference_directions(m: int, count: int) -> Array:
    """Evenly spread weight vectors, the ones that the built-in components use.

    Parameters
    ----------
    m : int
        The number of objectives, at least 2.
    count : int
        How many. Those beyond the largest lattice of Das and Dennis, in one or two layers, fill its widest gaps.

    Returns
    -------
    ndarray
        (count, m). Each row sums to 1, except that a weight of 0 is raised to 1e-6 so that you can divide by it.

    Examples
    --------
    >>> swarmkit.toolkit.reference_directions(2, 3).round(3).tolist()
    [[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]]
    """
    m, count = whole_number("m", m, 2, MAX_OBJECTIVES), whole_number("count", count, 0, MAX_POPULATION)
    return weight_vectors(m, count).copy()


def associate(F: ArrayLike, directions: ArrayLike) -> tuple[Array, Array]:
    """Find the nearest reference direction for each point, as NSGA-III does.

    Parameters
    ----------
    F : array-like
        The objectives less the ideal point, scaled as you see fit, (points, m).
    directions : array-like
        (count, m), of any length but 0. Each stands for a line through the origin.

    Returns
    -------
    nearest : ndarray of int
        For each point, the row of the nearest line.
    distance : ndarray
        Its perpendicular distance from that line.

    Examples
    --------
    >>> nearest, distance = swarmkit.toolkit.associate([[1, 4], [8, 0.5]], [[1, 0], [1, 1], [0, 1]])
    >>> nearest.tolist(), distance.tolist()
    ([2, 0], [1.0, 0.5])
    """
    directions = _points("directions", directions)
    if not len(directions) or not directions.any(axis=1).all():
        raise InputError("directions must have at least one row, and no row of zeros.")
    F = _points("F", F, directions.shape[1])
    # Squares of very large or small values would overflow or vanish.
    directions /= np.abs(directions).max(axis=1, keepdims=True)
    sizes = np.abs(F).max(axis=1, initial=np.finfo(float).tiny)
    nearest, squared = np.empty(len(F), np.int64), np.empty(len(F))
    nearest_directions(F / sizes[:, None], nearest, squared, directions / np.linalg.norm(directions, axis=1)[:, None])
    return nearest, np.sqrt(squared) * sizes


def sbx(
    A: ArrayLike,
    B: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    rng: np.random.Generator,
    *,
    eta: float = 20.0,
    probability: float = 1.0,
    bounded: bool = False,
) -> Array:
    """Simulated binary crossover, with one child for each pair of parents.

    Parameters
    ----------
    A, B : array-like
        The parents, each (pairs, n). A variable crosses with probability 1/2, and otherwise comes from A.
    lower, upper : array-like
        The box: n bounds each, or one for all variables. Parents outside it are clamped first.
    rng : numpy.random.Generator
        The source of randomness.
    eta : float
        The distribution index. With a larger one, children are nearer to their parents.
    probability : float
        The probability that a pair crosses.
    bounded : bool
        Whether to use Deb's bounded form, rather than the plain one and a clamp.

    Returns
    -------
    ndarray
        The children, (pairs, n), within the box.

    Examples
    --------
    >>> children = swarmkit.toolkit.sbx([[0.25]] * 999, [[0.75]] * 999, 0, 1, np.random.default_rng(1), eta=1000)
    >>> np.unique(children.round(2)).tolist()
    [0.25, 0.75]
    """
    A, lower, upper = _in_box("A", A, lower, upper)
    B = _points("B", B, A.shape[1])
    if len(A) != len(B):
        raise InputError(f"A and B must have a row for each pair, got {len(A)} and {len(B)} rows.")
    eta, probability = real_number("eta", eta, 0, 1000), real_number("probability", probability, 0, 1)
    crossover = variation.bounded_sbx if boolean("bounded", bounded) else variation.sbx
    rows, parents = np.arange(len(A)), np.concatenate((A, B.clip(lower, upper)))
    pairs = variation.pair_up(parents, rows, rows + len(A), probability, source_of(_generator(rng)))
    crossover(*pairs, lower, upper, eta)
    return pairs[0]


def polynomial_mutation(
    X: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    rng: np.random.Generator,
    *,
    eta: float = 20.0,
    probability: float | None = None,
) -> Array:
    """Deb's bounded polynomial mutation.

    Parameters
    ----------
    X : array-like
        The points, (points, n).
    lower, upper : array-like
        The box: n bounds each, or one for all variables. Points outside it are clamped first.
    rng : numpy.random.Generator
        The source of randomness.
    eta : float
        The distribution index. With a larger one, steps are shorter.
    probability : float, optional
        The probability that a variable mutates; by default 1/n.

    Returns
    -------
    ndarray
        The mutated points, within the box.

    Examples
    --------
    >>> X = swarmkit.toolkit.polynomial_mutation(np.zeros((9999, 5)), -1, 1, np.random.default_rng(1))
    >>> round(float((X != 0).mean()), 1)
    0.2
    """
    X, lower, upper = _in_box("X", X, lower, upper)
    rate = 1 / max(X.shape[1], 1) if probability is None else real_number("probability", probability, 0, 1)
    variation.mutate(X, lower, upper, rate, real_number("eta", eta, 0, 1000), source_of(_generator(rng)))
    return X


def tournament(
    scores: ArrayLike, count: int, rng: np.random.Generator, *, entrants: int = 2, CV: ArrayLike | None = None
) -> Array:
    """Tournament selection. Entrants are drawn with replacement, and a tie goes to the one drawn first.

    Parameters
    ----------
    scores : array-like
        One for each point, larger being better, as a fitness estimator's. They may be infinite.
    count : int
        The number of tournaments.
    rng : numpy.random.Generator
        The source of randomness.
    entrants : int
        The points in each tournament; 1 picks at random.
    CV : array-like, optional
        Each point's constraint violation. Less violation wins before scores count.

    Returns
    -------
    ndarray of int
        The row of each winner.

    Examples
    --------
    >>> winners = swarmkit.toolkit.tournament([1.0, 5.0], 99_999, np.random.default_rng(1))
    >>> round(float((winners == 1).mean()), 2)
    0.75
    """
    scores, count = _numbers("scores", scores, finite=False), whole_number("count", count, 0)
    if scores.ndim != 1 or (count and not len(scores)):
        raise InputError(f"scores must hold one number for each of at least one point, got shape {scores.shape}.")
    CV = _violations(CV, len(scores))
    drawn = _generator(rng).integers(len(scores) or 1, size=(count, whole_number("entrants", entrants, 1)))
    return drawn[np.arange(count), np.lexsort((-scores[drawn], CV[drawn]))[:, 0]]


def _numbers(name: str, given: ArrayLike, finite: bool = True) -> Array:
    """A copy in the one layout for which the kernels are compiled."""
    try:
        values = np.array(given, float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of numbers, with rows of equal length.") from None
    if (~np.isfinite(values) if finite else np.isnan(values)).any():
        raise InputError(f"{name} must not hold NaN{' or infinite values' * finite}.")
    return values


def _points(name: str, given: ArrayLike, width: int | None = None) -> Array:
    values = _numbers(name, given)
    if values.shape == (0,):
        return values.reshape(0, width or 0)
    if values.ndim != 2 or (len(values) and not values.shape[1]) or width not in (None, values.shape[1]):
        raise InputError(f"{name} must have shape (rows, {width or 'columns'}), got {values.shape}.")
    return values


def _violations(given: ArrayLike | None, size: int) -> Array:
    CV = np.zeros(size) if given is None else _numbers("CV", given)
    if CV.shape != (size,):
        raise InputError(f"CV must have shape ({size},), one violation for each point, got {CV.shape}.")
    if (CV < 0).any():
        raise InputError("CV must not be negative: it is the summed violation, and 0 where a point is feasible.")
    return CV


def _in_box(name: str, given: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> tuple[Array, Array, Array]:
    """The points, clamped to the box, and a lower and an upper bound for each variable."""
    low, high = _numbers("lower", lower), _numbers("upper", upper)
    X = _points(name, given)
    n = X.shape[1] or max(low.size, high.size)
    if not {low.shape, high.shape} <= {(), (n,)}:
        raise InputError(f"lower and upper must be numbers or have shape ({n},), got {low.shape} and {high.shape}.")
    if not ((-MAX_BOUND <= low) & (low <= high) & (high <= MAX_BOUND)).all():
        raise InputError(f"lower must not exceed upper, and both must lie within ±{MAX_BOUND:g}.")
    return X.reshape(len(X), n).clip(low, high), np.full(n, low), np.full(n, high)


def _generator(rng: object) -> np.random.Generator:
    if not isinstance(rng, np.random.Generator):
        raise InputError(f"rng must be a numpy.random.Generator, such as state.rng, got {type(rng).__name__}.")
    return rng
