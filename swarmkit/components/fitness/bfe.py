"""NMPSO's balanceable fitness estimation, as the paper has it and as a co-author's drafts do."""

from typing import Any

import numpy as np

from swarmkit.components.fitness import sde
from swarmkit.components.fitness.sde import DISTANCE, SHIFTED_ROWS
from swarmkit.components.fitness.tracked import RecallingFitness
from swarmkit.core.contracts import Fitness
from swarmkit.core.parameters import parameter, remembered
from swarmkit.core.registry import register
from swarmkit.core.state import RunState
from swarmkit.kernels import Array
from swarmkit.kernels.elementary import greater
from swarmkit.kernels.incremental import ROW, SCORE, insert_all, score_all, scored_table
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.lanes import (
    WIDTH,
    filled,
    fused,
    lane_sum,
    largest_lane,
    least_lane,
    load,
    maximum,
    minimum,
    negated,
    store,
    where,
)
from swarmkit.kernels.scaling import scaled, widen
from swarmkit.kernels.tables import live

# Each point's distance from the ideal point, along the diagonal, and away from the diagonal.
_RADIUS, _ALONG, _AWAY, _ROWS = range(SHIFTED_ROWS, SHIFTED_ROWS + 4)
_leave, _undo, _join_shifted = sde.leave, sde.undo, sde.join


def plain(
    S: Array, alphas: Any = 0.95, betas: Any = 0.95, printed: bool = False, slope: float = 1.0, by_mean: bool = False
) -> Array:
    """What the kernels below keep up to date. `alphas` and `betas` are the random weights."""
    Cd, r, d1, d2 = _measures(S)
    if by_mean:
        shifted = sde.plain(S)
        Cd = shifted / (2 * shifted.mean() or 1)
    Cv = 1 - r / np.sqrt(S.shape[1]) if printed else 1 - slope * r
    close, crowded = Cv < Cv.mean() if printed else r < r.mean(), Cd < Cd.mean()
    cases = [close & (d1 < d1.mean()), close, (d1 < (Cv if printed else d1).mean()) & (d2 >= d2.mean())]
    lonely = 0.2 if printed else 1
    alpha = np.where(crowded, np.select(cases, [alphas, 0.6, alphas], 0.2), np.select(cases, [1, 0.9, 1], lonely))
    beta = np.where(crowded, np.select(cases, [1, 0.9, betas], 0.2), np.select(cases, [1, 0.9, 1], 0.2))
    return alpha * Cd + beta * Cv


def plain_draft(S: Array) -> Array:
    Cd, r, d1, d2 = _measures(S)
    close, crowded = r <= r.mean(), Cd < Cd.mean()
    cases = [close & (d1 < d1.mean()), close, (d1 <= r.mean()) & (d2 >= d2.mean())]
    alpha = np.where(crowded, np.select(cases, [1, 0.6, 1], 0.2), np.select(cases, [1, 0.9, 1], 1))
    beta = np.where(crowded, np.select(cases, [1, 1, 1], 0.2), np.select(cases, [1, 0.9, 1], 0.2))
    return alpha * Cd + beta * (1 - r / np.sqrt(S.shape[1]))


def _measures(S: Array) -> tuple[Array, Array, Array, Array]:
    """The shifted distance scaled to [0, 1], and the distances from the ideal point, along the diagonal and from it."""
    shifted, r, d1 = sde.plain(S), np.linalg.norm(S, axis=1), S.sum(axis=1) / np.sqrt(S.shape[1])
    return (shifted - shifted.min()) / (np.ptp(shifted) or 1), r, d1, np.sqrt(np.maximum(r**2 - d1**2, 0))


@helper
def _join(S: Array, work: Array, size: int, extra: Array) -> None:
    total = squares = 0.0
    for k in range(S.shape[0]):
        total += S[k, size]
        squares += S[k, size] * S[k, size]
    along = total / np.sqrt(S.shape[0])
    work[_RADIUS, size], work[_ALONG, size] = np.sqrt(squares), along
    work[_AWAY, size] = np.sqrt(greater(squares - along * along, 0.0))
    _join_shifted(S, work, size, extra)


@helper
def _summarize(work: Array, size: int) -> tuple[float, ...]:
    """The least and largest shifted distance, and the means of the four measures."""
    low = filled(np.inf)
    high = shifted = radius = along = away = filled(0.0)
    for j in range(0, size, WIDTH):
        lowest = distance = load(work, DISTANCE, j)
        r, d1, d2 = load(work, _RADIUS, j), load(work, _ALONG, j), load(work, _AWAY, j)
        if size - j < WIDTH:
            counted = live(j, size)
            lowest, distance = where(counted, distance, np.inf), where(counted, distance, 0.0)
            r, d1, d2 = where(counted, r, 0.0), where(counted, d1, 0.0), where(counted, d2, 0.0)
        low, high = minimum(low, lowest), maximum(high, distance)
        shifted, radius, along, away = shifted + distance, radius + r, along + d1, away + d2
    means = lane_sum(shifted) / size, lane_sum(radius) / size, lane_sum(along) / size, lane_sum(away) / size
    return (least_lane(low), largest_lane(high), *means)


@helper
def _rate(S: Array, work: Array, size: int, extra: Array) -> None:
    low, high, mean_shifted, mean_radius, mean_along, mean_away = _summarize(work, size)
    if extra[2, 3] > 0:
        low, high = 0.0, 2 * mean_shifted
    stretch = 1 / (high - low) if high > low else 0.0
    printed, least_weight, weight_range = extra[2, 0] > 0, 0.95 - extra[2, 1], 2 * extra[2, 1]
    shrink = 1 / np.sqrt(S.shape[0]) if printed else extra[2, 2]
    edge_along = 1 - mean_radius * shrink if printed else mean_along
    lonely_alpha, side = (0.2, -1.0) if printed else (1.0, 1.0)
    # The window into the draws moves with each newcomer, so every member meets fresh ones.
    window = int(work[ROW, size - 1]) - (size - 1)
    for j in range(0, size, WIDTH):
        distance, radius, along = load(work, DISTANCE, j), load(work, _RADIUS, j), load(work, _ALONG, j)
        crowded, close = distance < mean_shifted, side * radius < side * mean_radius
        drawn_alpha = fused(load(extra, 0, window + j), weight_range, least_weight)
        drawn_beta = fused(load(extra, 1, window + j), weight_range, least_weight)
        # Masks are not joined by & or |, which is slow without AVX-512.
        inner, best_alpha = along < mean_along, where(crowded, drawn_alpha, 1.0)
        edge = where(load(work, _AWAY, j) >= mean_away, along, np.inf) < edge_along
        near_alpha = where(inner, best_alpha, where(crowded, 0.6, 0.9))
        alpha = where(close, near_alpha, where(edge, best_alpha, where(crowded, 0.2, lonely_alpha)))
        beta = where(close, where(inner, 1.0, 0.9), where(edge, where(crowded, drawn_beta, 1.0), 0.2))
        store(work, SCORE, j, alpha * (distance - low) * stretch + beta * (1.0 - radius * shrink))


@kernel
def _score(F: Array, rows: int, extra: Array) -> Array:
    return scored_table(F, rows, extra, _join, _rate)


@kernel
def _insert(F: Array, members: int, capacity: int, rows: int, extra: Array, scored: Array) -> Array:
    return insert_all(F, members, capacity, rows, extra, _join, _leave, _undo, _rate, scored)


@register("fitness", "bfe")
class Balanceable(RecallingFitness):
    """Balanceable fitness estimation, α Cd + β Cv, which weighs diversity against convergence (NMPSO).

    Cd is a point's shifted distance to its nearest neighbour, as in `sde`, and Cv is its closeness to the ideal point.
    The weights α and β depend on where the point lies among the others.
    """

    printed: bool = parameter(False, "use the paper's formulas as printed, which fail with many objectives")
    slope: float = parameter(1.0, "Cv is 1 - slope r, for the distance r from the ideal point", 0, 100)
    jitter: float = parameter(0.35, "the random weights are uniform in 0.95 ± this", 0, 0.95)
    by_mean: bool = parameter(False, "Cd is the shifted distance over twice its mean, not scaled to [0, 1]")

    score_kernel, insert_kernel, work_rows = _score, _insert, _ROWS

    def extra(self, size: int, rng: np.random.Generator) -> Array:
        """A row of draws for α, one for β, and one that starts with the settings."""
        extra = rng.random((3, size + WIDTH))
        extra[2, :4] = self.printed, self.jitter, self.slope, self.by_mean
        return extra

    def unused(self, state: RunState, setting: str) -> str | None:
        return "the printed formulas have their own slope" if setting == "slope" and self.printed else None


@helper
def _join_draft(S: Array, work: Array, size: int, extra: Array) -> None:
    """The draft has its own scale: `extra` holds every row's objectives in it, and `work` the members'."""
    own = work[_ROWS:]
    for k in range(S.shape[0]):
        own[k, size] = extra[int(work[ROW, size]), k]
    _join(own, work, size, extra)


@helper
def _leave_draft(S: Array, work: Array, size: int, extra: Array) -> None:
    _leave(work[_ROWS:], work, size, extra)


@helper
def _rate_draft(S: Array, work: Array, size: int, extra: Array) -> None:
    low, high, mean_shifted, mean_radius, mean_along, mean_away = _summarize(work, size)
    stretch, shrink = 1 / (high - low) if high > low else 0.0, 1 / np.sqrt(S.shape[0])
    for j in range(0, size, WIDTH):
        distance, radius, along = load(work, DISTANCE, j), load(work, _RADIUS, j), load(work, _ALONG, j)
        crowded, close = distance < mean_shifted, radius <= mean_radius
        edge = negated(close) & (along <= mean_radius) & (load(work, _AWAY, j) >= mean_away)
        favoured = edge | (close & (along < mean_along))
        alpha = where(favoured, 1.0, where(close, where(crowded, 0.6, 0.9), where(crowded, 0.2, 1.0)))
        beta = where(favoured | (close & crowded), 1.0, where(close, 0.9, 0.2))
        store(work, SCORE, j, alpha * (distance - low) * stretch + beta * (1.0 - radius * shrink))


@kernel
def _score_draft(S: Array) -> Array:
    return score_all(S, _ROWS + S.shape[1], S, _join_draft, _rate_draft)


@kernel
def _insert_draft(F: Array, members: int, capacity: int, S: Array) -> Array:
    return insert_all(F, members, capacity, _ROWS + F.shape[1], S, _join_draft, _leave_draft, _undo, _rate_draft)


@register("fitness", "bfe-draft")
class BalanceableDraft(Fitness):
    """BFE as in a co-author's drafts, with Cv = 1 - r/√m and no random weights. Use it for four or more objectives."""

    floor: float = parameter(0.2, "each objective is scaled by at least this share of the widest one's range", 0, 1)

    least: Array = remembered("least", np.empty(0))
    largest: Array = remembered("largest", np.empty(0))

    def score(self, F: Array, rng: np.random.Generator) -> Array:
        return _score_draft(F)

    def insert(self, F: Array, members: int, capacity: int, rng: np.random.Generator) -> Array:
        """Spans are compared as parts of all that was ever offered, so that units do not matter."""
        if not len(self.least):
            self.least, self.largest = F[0].copy(), F[0].copy()
        widen(F, self.least, self.largest)
        frame = F[:members] if members > 1 else F
        low = frame.min(axis=0)
        # Halves, since the span of penalties such as ±1e308 would overflow.
        span, seen = frame.max(axis=0) / 2 - low / 2, np.maximum(self.largest / 2 - self.least / 2, 1e-300)
        span = np.maximum(span, self.floor * seen * (span / seen).max())
        return _insert_draft(F, members, capacity, scaled(F / 2, low / 2, np.maximum(span, 1e-300)))
