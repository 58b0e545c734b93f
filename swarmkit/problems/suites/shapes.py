"""Front shapes that several suites use. Position parameters come as one row each, one column per point."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import cos, sin
from swarmkit.kernels.jit import kernel


@kernel
def quarter_circle(P: Array) -> tuple[Array, Array]:
    """The cosine and sine of P π/2."""
    C, S = np.empty(P.shape), np.empty(P.shape)
    p, c, s = P.reshape(-1), C.reshape(-1), S.reshape(-1)
    for j in range(len(p)):
        c[j], s[j] = cos(p[j] * (np.pi / 2)), sin(p[j] * (np.pi / 2))
    return C, S


@kernel
def products(C: Array, S: Array) -> Array:
    """f_1 = c_1 ··· c_(m-1) and f_k = c_1 ··· c_(m-k) s_(m-k+1), with one row per point."""
    last, size = C.shape
    F = np.empty((size, last + 1))
    for i in range(size):
        product = 1.0
        for k in range(last):
            F[i, last - k] = product * S[k, i]
            product *= C[k, i]
        F[i, 0] = product
    return F


def linear(P: Array) -> Array:
    return products(P, 1 - P)


def spherical(P: Array) -> Array:
    return products(*quarter_circle(P))


def disconnected(P: Array, height: Array | float) -> Array:
    """DTLZ7's shape; `height` is its 1 + g."""
    return np.column_stack([*P, (len(P) + 1) * height - sum(row * (1 + np.sin(3 * np.pi * row)) for row in P)])
