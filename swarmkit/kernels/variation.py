"""Simulated binary crossover and polynomial mutation."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.chance import Source, uniform
from swarmkit.kernels.elementary import clamp, greater, lesser, power
from swarmkit.kernels.jit import helper, kernel
from swarmkit.kernels.rows import copy_row


@helper
def _split_draw(u: float) -> tuple[bool, float, float]:
    """One uniform number gives three: whether a variable crosses, on which side, and how far."""
    quarter = np.floor(4 * u)
    return quarter >= 2, 2 * quarter - 5, 4 * u - quarter


@helper
def _clamp_rows(A: Array, lower: Array, upper: Array) -> None:
    for i in range(A.shape[0]):
        for d in range(A.shape[1]):
            A[i, d] = clamp(A[i, d], lower[d], upper[d])


@kernel
def pair_up(P: Array, first: Array, second: Array, probability: float, source: Source) -> tuple[Array, ...]:
    """Copies of the parents, and a draw per variable. A pair that does not cross gets draws that change nothing."""
    shape = len(first), P.shape[1]
    A, B, draws = np.empty(shape), np.empty(shape), np.empty(shape)
    for i in range(len(first)):
        copy_row(P, first[i], A, i)
        copy_row(P, second[i], B, i)
        crosses = uniform(source) < probability
        for d in range(shape[1]):
            draws[i, d] = uniform(source) if crosses else 0.1
    return A, B, draws


@kernel
def sbx(A: Array, B: Array, draws: Array, lower: Array, upper: Array, eta: float) -> None:
    """Replace A by its children: each variable stays with probability 1/2, else (a+b)/2 ± β (a-b)/2."""
    # Over the flattened batch, the loop with the power in it has no scalar remainder per row.
    a, b, u = A.reshape(-1), B.reshape(-1), draws.reshape(-1)
    exponent = 1 / (eta + 1)
    for j in range(len(a)):
        crosses, side, t = _split_draw(u[j])
        beta = power(2 * lesser(t, 1 - t), exponent if t <= 0.5 else -exponent)
        child = 0.5 * (a[j] + b[j]) + side * beta * 0.5 * (a[j] - b[j])
        a[j] = child if crosses else a[j]
    _clamp_rows(A, lower, upper)


@kernel
def bounded_sbx(A: Array, B: Array, draws: Array, lower: Array, upper: Array, eta: float) -> None:
    """As `sbx`, with β's distribution cut off at the bound on the child's side (Deb's bounded form)."""
    # The powers cost the most, so the variables that cross are packed together for them.
    places, count = np.empty(A.size, np.int64), 0
    middle, half, u, bound = np.empty(A.size), np.empty(A.size), np.empty(A.size), np.empty(A.size)
    for i in range(A.shape[0]):
        for d in range(A.shape[1]):
            low, high, draw = lower[d], upper[d], draws[i, d]
            places[count], u[count], bound[count] = i * A.shape[1] + d, draw, high if draw >= 0.75 else low
            middle[count], half[count] = 0.5 * (A[i, d] + B[i, d]), 0.5 * abs(A[i, d] - B[i, d])
            count += draw >= 0.5
    exponent = 1 / (eta + 1)
    # Two short loops keep more powers in flight than one long one.
    mass, children = np.empty(count), np.empty(count)
    for j in range(count):
        mass[j] = 2 - power(lesser(half[j] / greater(abs(bound[j] - middle[j]), 1e-300), 1.0), eta + 1)
    for j in range(count):
        _, side, t = _split_draw(u[j])
        t *= mass[j]
        child = middle[j] + side * power(lesser(t, 2 - t), exponent if t <= 1 else -exponent) * half[j]
        children[j] = lesser(child, bound[j]) if side > 0 else greater(child, bound[j])
    flat = A.reshape(-1)
    for j in range(count):
        flat[places[j]] = children[j]
    _clamp_rows(A, lower, upper)


@kernel
def mutate(X: Array, lower: Array, upper: Array, rate: float, eta: float, source: Source) -> None:
    """Bounded polynomial mutation of each entry with probability `rate`, by jumping from hit to hit."""
    n, place, stride = X.shape[1], -1.0, 1 / np.log1p(-lesser(rate, 1.0))
    while rate > 0:
        place += 1 + np.floor(np.log(1 - uniform(source)) * stride)
        if not place < X.size:
            break
        i, d, t = int(place) // n, int(place) % n, uniform(source)
        span = upper[d] - lower[d]
        if span > 0:
            side = -1.0 if t <= 0.5 else 1.0
            far_side = (upper[d] - X[i, d] if t <= 0.5 else X[i, d] - lower[d]) / span
            t = 2 * lesser(t, 1 - t)
            delta = 1 - (t + (1 - t) * far_side ** (eta + 1)) ** (1 / (eta + 1))
            X[i, d] = clamp(X[i, d] + side * delta * span, lower[d], upper[d])
