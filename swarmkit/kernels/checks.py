"""Checks that run on every batch."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.jit import kernel


@kernel
def all_within(X: Array, lower: Array, upper: Array) -> bool:
    inside = 0
    for i in range(X.shape[0]):
        for d in range(X.shape[1]):
            inside += (lower[d] <= X[i, d]) & (X[i, d] <= upper[d])
    return inside == X.size


@kernel
def all_finite(F: Array, CV: Array) -> bool:
    finite = 0
    for value in F.ravel():
        finite += abs(value) < np.inf
    for value in CV:
        finite += abs(value) < np.inf
    return finite == F.size + CV.size
