"""The hypervolume by sampling, for more objectives than moocore takes."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.chance import Source, between
from swarmkit.kernels.jit import helper, kernel


@helper
def _lies_in_a_box(point: Array, S: Array, boxes: int) -> bool:
    for box in range(boxes):
        k = 0
        while k < len(point) and S[box, k] <= point[k]:
            k += 1
        if k == len(point):
            return True
    return False


@kernel
def uncovered_shares(S: Array, samples: Array, source: Source) -> Array:
    """For each row's box up to all ones, the share of so many random points in it that no earlier box holds."""
    shares, point = np.zeros(len(S)), np.empty(S.shape[1])
    for box in range(len(S)):
        for _ in range(samples[box]):
            for k in range(len(point)):
                point[k] = between(source, S[box, k], 1.0)
            if not _lies_in_a_box(point, S, box):
                shares[box] += 1 / samples[box]
    return shares
