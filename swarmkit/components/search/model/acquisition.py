"""How much a forecast promises: mostly the hypervolume that it would add, as measured along random rays."""

import numpy as np

from swarmkit.components.search.model.training import TrainingSet
from swarmkit.kernels import Array

_RAYS = 256
_BEYOND = np.log([0.2, 5])
"""Each fit draws how far past the front the reference point lies. A near one fills gaps, a far one extends the ends."""
_HIGHEST_POWER = 8
"""Volumes of more dimensions would overflow."""
_WEIGHT_OF_REACH = 0.01
"""The shifted distance decides between gains that slip through the rays."""
_VIOLATING = -1e3
"""Scores below this belong to points that are expected to violate a constraint."""


def reach(S: Array, front: Array) -> Array:
    """How far each row reaches past the front, by the shifted distance. If it is dominated, minus its depth."""
    squares, lead = np.zeros((len(S), len(front))), np.full((len(S), len(front)), -np.inf)
    for k in range(S.shape[1]):
        ahead = front[:, k] - S[:, k, None]
        np.maximum(lead, ahead, out=lead)
        squares += np.square(np.maximum(ahead, 0, out=ahead), out=ahead)
    depth = lead.min(axis=1)
    return np.where(depth > 0, np.sqrt(squares.min(axis=1)), depth)


class Rays:
    """The hypervolume in polar coordinates about the reference point."""

    def __init__(self, front: Array, reference: Array, count: int, rng: np.random.Generator) -> None:
        directions = np.abs(rng.normal(size=(len(reference), count))) + 1e-9
        self._inverse_directions = (np.linalg.norm(directions, axis=0) / directions).astype(np.float32)
        self._reference, self._power = reference, np.float32(min(len(reference), _HIGHEST_POWER))
        self._covered = self._cones(front).max(axis=0)
        self._first_volume = self._covered.sum()

    def gains(self, S: Array) -> Array:
        """What each row would add, as a share of the first front's volume."""
        return np.maximum(self._cones(S) - self._covered, 0).sum(axis=1) / self._first_volume

    def cover(self, S: Array) -> None:
        self._covered = np.maximum(self._covered, self._cones(S).max(axis=0, initial=0))

    def _cones(self, S: Array) -> Array:
        """For each row and ray, the volume around the ray that the row dominates, but for a constant factor."""
        room = np.maximum(1 - S / self._reference, 0).astype(np.float32)
        lengths = room[:, :1] * self._inverse_directions[0]
        for k in range(1, S.shape[1]):
            np.minimum(lengths, room[:, k, None] * self._inverse_directions[k], out=lengths)
        return lengths**self._power


class Acquisition:
    """Positive for a point that is expected to be feasible and to add to the front."""

    def __init__(self, training: TrainingSet, rng: np.random.Generator) -> None:
        self._training, front, m = training, training.front, training.m
        frame = front if len(front) else np.zeros((1, m))
        self._low, span = frame.min(axis=0), np.ptp(frame, axis=0)
        self._span = np.where(span > 0, span, training.units[:m])
        self._front = self._scaled(front)
        if not training.has_feasible:
            # Any feasible point will be a gain.
            self._front = self._scaled(np.nan_to_num(np.fmax.reduce(training.Y))[None]) + 1
        reference = np.maximum(self._front.max(axis=0), 1) + np.exp(rng.uniform(*_BEYOND))
        self._rays = Rays(self._front, reference, _RAYS, rng)

    def __call__(self, Y: Array) -> Array:
        violations = self._training.violations(Y)
        scores, rows = _VIOLATING - 1 - np.log1p(violations), (violations == 0).nonzero()[0]
        scores[rows] = reach(self._scaled(Y[rows]), self._front)
        ahead = (scores > 0).nonzero()[0]
        S = self._scaled(Y[ahead])
        # A hair's lead in one objective is worth little if the others are far worse than the front's.
        far_out = np.maximum(S - 1.1, 0).sum(axis=1)
        scores[ahead] = self._rays.gains(S) + _WEIGHT_OF_REACH * scores[ahead] / (1 + 10 * far_out)
        return scores

    def ignoring_constraints(self, Y: Array, rng: np.random.Generator) -> Array:
        """Scores by a random weighted sum of the objectives."""
        m = self._training.m
        return -(Y[:, :m] / self._training.units[:m]) @ rng.dirichlet(np.ones(m))

    def expect(self, Y: Array) -> None:
        """Count on these forecasts to come true, so that other points go elsewhere."""
        S = self._scaled(Y[(self._training.violations(Y) == 0) & np.isfinite(Y).all(axis=1)])
        self._front = np.vstack([self._front, S])
        self._rays.cover(S)

    def _scaled(self, Y: Array) -> Array:
        return np.clip((Y[:, : len(self._low)] - self._low) / self._span, -100, 100)


def feasible(scores: Array) -> Array:
    return scores > _VIOLATING
