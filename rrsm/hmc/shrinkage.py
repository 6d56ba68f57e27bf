"""The loadings' prior for rank="auto". It shrinks the factors that the data do not need.

It sees the loadings only through S = Lambda' K^-1 Lambda, the scatter of all J classes about their
mean, so it is the same whichever class is the control and however the factors turn. With t = tr S,

    density = det(S / t + FLOOR / u * I)^-a * t^-(J-1)u/2 * Normal(log(t / (J-1)); log SIZE, SPREAD)

The first term favours unequal factors, and the rest makes the logits' variance log-normal.
"""

from __future__ import annotations

import math

import numpy as np

from .._jit.compiler import compiled
from .._types import Array

FLOOR = 0.15  # factors are shrunk to about this share of the mean factor's variance, not to zero
SIZE, SPREAD = 2.0, 1.5


@compiled
def exponent(count: int, rank: int) -> float:
    """a. It is that of a matrix t with u + 2 degrees of freedom."""
    return (count + rank + 2) / 2


@compiled
def log_shrinkage_prior(pooling: float, loadings: Array, gradient: Array) -> float:
    """K^-1 is I - `pooling` 11'. The gradient goes to `gradient`."""
    count, rank = loadings.shape
    centred, scatter = np.empty((count, rank)), np.zeros((rank, rank))
    for j in range(rank):
        pooled = 0.0
        for c in range(count):
            pooled += pooling * loadings[c, j]
        for c in range(count):
            centred[c, j] = loadings[c, j] - pooled
    trace = 0.0
    for c in range(count):
        for j in range(rank):
            trace += loadings[c, j] * centred[c, j]
            for m in range(rank):
                scatter[j, m] += loadings[c, j] * centred[c, m]
    for j in range(rank):
        scatter[j, j] += FLOOR * trace / rank
    log_determinant = _invert(scatter)

    a, size = exponent(count, rank), math.log(trace / (count * SIZE)) / SPREAD
    power = rank * (a - count / 2)
    to_trace = (power - size / SPREAD) / trace
    for j in range(rank):
        to_trace -= a * FLOOR / rank * scatter[j, j]
    for c in range(count):
        for j in range(rank):
            pull = to_trace * centred[c, j]
            for m in range(rank):
                pull -= a * centred[c, m] * scatter[j, m]
            gradient[c, j] = 2 * pull
    return power * math.log(trace) - a * log_determinant - 0.5 * size**2


@compiled
def _invert(matrix: Array) -> float:
    """Gauss-Jordan in place, for a small positive definite matrix. Returns its log determinant."""
    log_determinant = 0.0
    for j in range(len(matrix)):
        pivot, matrix[j, j] = matrix[j, j], 1.0
        log_determinant += math.log(pivot)
        for m in range(len(matrix)):
            matrix[j, m] /= pivot
        for row in range(len(matrix)):
            if row != j:
                weight, matrix[row, j] = matrix[row, j], 0.0
                for m in range(len(matrix)):
                    matrix[row, m] -= weight * matrix[j, m]
    return log_determinant


def curvature(pooling: float, loadings: Array) -> Array:
    """About the prior's negative Hessian between classes, averaged over the factors."""
    count, rank = loadings.shape
    between = np.eye(count) - pooling
    variances = np.linalg.eigvalsh(loadings.T @ between @ loadings)
    return 2 * exponent(count, rank) * (1 / (variances + FLOOR * variances.mean())).mean() * between
