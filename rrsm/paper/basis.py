"""The predictive process: correlations between sites and knots."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf
from scipy.spatial.distance import cdist

from .._types import Array
from ..choices import SMOOTHNESS as SMOOTHNESS

# So many float64 values, and their exponentials, stay in a core's cache.
CACHE_BLOCK = 2**15


def distances(first: Array, second: Array) -> Array:
    return cdist(first, second)


def correlation(distance: Array, phi: float, smoothness: float = 0.0) -> Array:
    """Q between knots, B between sites and knots.

    It is the paper's exp(-distance / phi) at a smoothness of 0, and the Matern 3/2 at 1.
    """
    exponent = distance * (-(1 + smoothness) / phi)
    # At a smoothness of 0 the first factor of `decay` is 1, and leaving it out saves time.
    return decay(exponent, smoothness) if smoothness else np.exp(exponent, out=exponent)


def decay(exponent: Array, smoothness: float) -> Array:
    """The formula of `correlation`. The sampler compiles it too, for one number at a time."""
    return (1 - smoothness * exponent) * np.exp(exponent)


def lower_cholesky(matrix: Array, *, overwrite: bool = False) -> Array:
    """The lower Cholesky factor of a symmetric matrix, read from its upper triangle."""
    # The transpose is in Fortran order, which spares LAPACK a copy.
    factor, failed = dpotrf(matrix.T, lower=True, overwrite_a=overwrite)
    if failed:
        raise np.linalg.LinAlgError("A matrix is not positive definite; do knots nearly coincide?")
    return factor


def project(site_distances: Array, phi: float, weights: Array, smoothness: float = 0.0) -> Array:
    """The factors F = B W, shape (n, u), without ever holding the whole of B."""
    factors = np.empty((len(site_distances), weights.shape[1]))
    block = max(16, CACHE_BLOCK // len(weights))
    for start in range(0, len(factors), block):
        rows = slice(start, start + block)
        np.matmul(correlation(site_distances[rows], phi, smoothness), weights, out=factors[rows])
    return factors


@dataclass(frozen=True)
class Basis:
    """Everything that depends on the range alone, computed once for each value of it."""

    functions: Array
    """B, shape (n, k)."""
    precision: Array
    """Q, shape (k, k): the knots' correlation matrix, and so the precision of their weights."""
    cholesky: Array
    """L, lower triangular, with Q = L L'."""

    @classmethod
    def at(cls, phi: float, site_distances: Array, knot_distances: Array) -> Basis:
        precision = correlation(knot_distances, phi)
        return cls(correlation(site_distances, phi), precision, lower_cholesky(precision))

    @property
    def log_determinant(self) -> float:
        return 2.0 * float(np.log(np.diag(self.cholesky)).sum())
