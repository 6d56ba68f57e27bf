"""Loadings that are free to rotate.

The likelihood sees Lambda = Gamma diag(omega^-1/2) and z only through Lambda z', which a rotation
of the factors leaves alone. Holding Lambda triangular turns a small change in its first rows into
a large rotation of everything else. So the sampler moves an unconstrained Lambda = T O, with T
triangular and O orthogonal, under the prior that makes O uniform and gives T the model's prior.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._jit.compiler import compiled
from .._types import Array
from .shrinkage import log_shrinkage_prior


class LoadingsPrior(NamedTuple):
    gamma_sd: float
    omega_shape: float
    omega_rate: float
    shrinkage: bool = False
    """If so, the prior in `shrinkage.py` applies in place of the paper's."""
    pooling: float = 0.0


@compiled
def triangularise(loadings: Array) -> tuple[Array, Array]:
    """T, lower triangular with a positive diagonal, and O, by Gram-Schmidt on the first u rows."""
    count, rank = loadings.shape
    triangle = np.zeros((count, rank))
    rotation = np.zeros((rank, rank))
    for row in range(count):
        for m in range(rank if row < rank else 0):
            rotation[row, m] = loadings[row, m]
        for j in range(min(row, rank)):
            along = 0.0
            for m in range(rank):
                along += (rotation[row, m] if row < rank else loadings[row, m]) * rotation[j, m]
            triangle[row, j] = along
            if row < rank:
                for m in range(rank):
                    rotation[row, m] -= along * rotation[j, m]
        if row < rank:
            square = 0.0
            for m in range(rank):
                square += rotation[row, m] ** 2
            triangle[row, row] = math.sqrt(square)
            for m in range(rank):
                rotation[row, m] /= triangle[row, row]
    return triangle, rotation


@compiled
def log_prior(prior: LoadingsPrior, loadings: Array, gradient: Array) -> float:
    """The log prior density of the unconstrained loadings. Its gradient goes to `gradient`."""
    if prior.shrinkage:
        return log_shrinkage_prior(prior.pooling, loadings, gradient)
    count, rank = loadings.shape
    triangle, rotation = triangularise(loadings)
    slope = np.zeros((count, rank))
    total = 0.0
    for j in range(rank):
        scale = triangle[j, j]
        # Jacobians: from omega_j to the scale, from gamma to T's column, and from (T, O) to Lambda.
        power = (2 * prior.omega_shape + 1) + (count - 1 - j) + (rank - 1 - j)
        energy = prior.omega_rate / scale**2
        for row in range(j + 1, count):
            slope[row, j] = -triangle[row, j] / (prior.gamma_sd * scale) ** 2
            energy -= 0.5 * slope[row, j] * triangle[row, j]
        total -= power * math.log(scale) + energy
        slope[j, j] = (2 * energy - power) / scale
    # Moving one of the first u rows also turns O, and with it every later row of T.
    for j in range(rank):
        for row in range(j - 1, -1, -1):
            torque = 0.0
            for m in range(row + 1, count):
                torque += triangle[m, row] * slope[m, j]
            for m in range(j, count):
                torque -= triangle[m, j] * slope[m, row]
            slope[row, j] = -torque / triangle[row, row]
    for row in range(count):
        for m in range(rank):
            along = 0.0
            for j in range(rank):
                along += slope[row, j] * rotation[j, m]
            gradient[row, m] = along
    return total


def reflection(loadings: Array, factor: int) -> Array:
    """What to add to the loadings to negate z_j and the free entries of column j of Gamma.

    Only class j's logit changes, so only row j does, and the prior density stays the same.
    """
    triangle, rotation = triangularise(loadings)
    change = np.zeros_like(loadings)
    change[factor] = -2 * triangle[factor, factor] * rotation[factor]
    return change
