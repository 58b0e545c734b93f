"""WFG's shifts, biases and reductions. Y has one row per variable; shifts and biases work in place."""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.kernels.elementary import clamp, cos, power
from swarmkit.kernels.jit import kernel
from swarmkit.kernels.scaling import columns

OPTIMUM = 0.35


@kernel
def normalized(X: Array) -> Array:
    Y = columns(X)
    for d in range(X.shape[1]):
        upper = 2.0 * (d + 1)
        for i in range(X.shape[0]):
            Y[d, i] /= upper
    return Y


@kernel
def shift_linear(Y: Array) -> None:
    y = Y.reshape(-1)
    for j in range(len(y)):
        y[j] = clamp(abs(y[j] - OPTIMUM) / (OPTIMUM if y[j] <= OPTIMUM else 1 - OPTIMUM), 0.0, 1.0)


@kernel
def shift_deceptive(Y: Array) -> None:
    y, a, b, c = Y.reshape(-1), OPTIMUM, 0.001, 0.05
    for j in range(len(y)):
        below = np.floor(y[j] - a + b) * ((1 - c + (a - b) / b) / (a - b))
        above = np.floor(a + b - y[j]) * ((1 - c + (1 - a - b) / b) / (1 - a - b))
        y[j] = clamp(1 + (abs(y[j] - a) - b) * (below + above + 1 / b), 0.0, 1.0)


@kernel
def shift_multimodal(Y: Array, minima: float, hill: float) -> None:
    y, frequency, norm = Y.reshape(-1), (4 * minima + 2) * np.pi, 1 / (hill + 2)
    for j in range(len(y)):
        t = abs(y[j] - OPTIMUM) * (0.5 / OPTIMUM if y[j] <= OPTIMUM else 0.5 / (OPTIMUM - 1))
        y[j] = clamp((1 + cos(frequency * (0.5 - t)) + 4 * hill * t * t) * norm, 0.0, 1.0)


@kernel
def bias_flat(Y: Array) -> None:
    y, value, start, end = Y.reshape(-1), 0.8, 0.75, 0.85
    for j in range(len(y)):
        rising = value + (1 - value) * (y[j] - end) / (1 - end)
        y[j] = clamp(value * y[j] / start if y[j] < start else rising if y[j] > end else value, 0.0, 1.0)


@kernel
def bias_polynomial(Y: Array) -> None:
    y = Y.reshape(-1)
    for j in range(len(y)):
        y[j] = power(y[j], 0.02)


@kernel
def bias_by_others(Y: Array, first: int, stop: int, by_later: bool) -> None:
    """Raise rows first..stop to a power set by the mean of all later, or all earlier, unbiased rows."""
    n, size = Y.shape
    total, a = np.zeros(size), 0.98 / 49.98
    for seen in range(n):
        d = n - 1 - seen if by_later else seen
        y = Y[d]
        if first <= d < stop:
            for i in range(size):
                u = total[i] / seen
                total[i] += y[i]
                y[i] = power(y[i], 0.02 + 49.98 * (a - (1 - 2 * u) * abs(np.floor(0.5 - u) + a)))
        else:
            for i in range(size):
                total[i] += y[i]


@kernel
def reduce_sums(Y: Array, edges: Array, by_index: bool) -> Array:
    """The mean of the rows between each two edges; `by_index` weights a row by its number."""
    T = np.zeros((len(edges) - 1, Y.shape[1]))
    for group in range(len(T)):
        t, total = T[group], 0.0
        for d in range(edges[group], edges[group + 1]):
            weight = d + 1.0 if by_index else 1.0
            total += weight
            for i in range(len(t)):
                t[i] += weight * Y[d, i]
        for i in range(len(t)):
            t[i] /= total
    return T


@kernel
def reduce_nonseparable(Y: Array, edges: Array) -> Array:
    """The fully non-separable reduction of the rows between each two edges."""
    T = np.zeros((len(edges) - 1, Y.shape[1]))
    for group in range(len(T)):
        t, count = T[group], edges[group + 1] - edges[group]
        for d in range(edges[group], edges[group + 1]):
            for i in range(len(t)):
                t[i] += Y[d, i]
            for other in range(edges[group], d):
                for i in range(len(t)):
                    t[i] += 2 * abs(Y[d, i] - Y[other, i])
        half = (count + 1) // 2
        for i in range(len(t)):
            t[i] = clamp(t[i] / (half * (1 + 2 * count - 2 * half)), 0.0, 1.0)
    return T


@kernel
def objectives(shape: Array, distance: Array) -> Array:
    """f_k = 2 k h_k + the distance, with a row for each point."""
    F = np.empty(shape.shape)
    for i in range(len(F)):
        for k in range(shape.shape[1]):
            F[i, k] = shape[i, k] * (2.0 * (k + 1)) + distance[i]
    return F
