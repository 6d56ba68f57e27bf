"""The modified predictive process: each site gets back, as noise, the variance that knots drop."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.linalg.blas import dtrmm
from scipy.linalg.lapack import dtrtri
from scipy.special import ndtri

from .._types import Array
from ..paper.basis import correlation, distances, lower_cholesky

COPIES = 8
ROWS = 1024


def inverse_factor(cholesky: Array) -> Array:
    """L^-1. Multiplying by it is faster than solving with L."""
    return dtrtri(cholesky, lower=True)[0]


def dropped_variance(inverse: Array, site_distances: Array, phi: float, smoothness: float) -> Array:
    """1 - b' Q^-1 b for each site, given L^-1."""
    variance = np.zeros(len(site_distances))
    off_knots = np.flatnonzero(site_distances.min(axis=1) > 0)
    for start in range(0, len(off_knots), ROWS):
        rows = off_knots[start : start + ROWS]
        basis = correlation(site_distances[rows], phi, smoothness)
        white = dtrmm(1.0, inverse, basis.T, lower=True, overwrite_b=True)
        variance[rows] = 1 - np.einsum("ki,ki->i", white, white)
    return np.maximum(variance, 0.0)


def averaged_likelihood(
    rng: np.random.Generator,
    log_likelihood: Callable[[Array], Array],
    current: Array,
    smooth: Array,
    spread: Array,
    loadings: Array,
) -> Array:
    """Each site's log likelihood, averaged over the chain's own noise and fresh copies of it.

    A site's noise is fitted to that site alone, which would spoil WAIC and LOO. The average is the
    likelihood of an equivalent model with `COPIES` noises a site, one of them picked at random.
    """
    total = current
    for _ in range(COPIES - 1):
        noise = spread[:, None] * rng.standard_normal((len(spread), loadings.shape[1]))
        total = np.logaddexp(total, log_likelihood(smooth + noise @ loadings.T))
    return total - math.log(COPIES)


def balanced_normals(draws: int, factors: int) -> Array:
    """For each factor, evenly spaced quantiles of the standard normal in a fixed random order."""
    quantiles = ndtri((np.arange(draws) + 0.5) / draws)
    return np.random.default_rng(0).permuted(np.tile(quantiles, (factors, 1)), axis=1).T


class PredictiveNoise:
    """The factors' noise at new sites, for S draws.

    The dropped variance costs k^2 a site for each range. It is smooth in log phi, so it is computed
    at a few Chebyshev nodes and interpolated.
    """

    def __init__(self, knots: Array, phi: Array, omega: Array, smoothness: float = 0.0) -> None:
        self.smoothness = smoothness
        logs, between = np.log(phi), distances(knots, knots)
        middle, half = (logs.max() + logs.min()) / 2, np.ptp(logs) / 2 + 1e-6
        nodes = chebpts1(4 + math.ceil(4 * half * (1 + smoothness)))
        self.ranges = np.exp(middle + half * nodes)
        self.inverses = [
            inverse_factor(lower_cholesky(correlation(between, r, smoothness))) for r in self.ranges
        ]
        at_draws, at_nodes = (
            chebvander(x, len(nodes) - 1) for x in ((logs - middle) / half, nodes)
        )
        self.interpolation = at_draws @ np.linalg.inv(at_nodes)
        self.scales = omega[:, None] ** -0.5
        self.common = balanced_normals(*omega.shape)[:, None]

    def spread(self, site_distances: Array) -> Array:
        """The square root of the dropped variance, shape (S, sites)."""
        at_nodes = [
            dropped_variance(inverse, site_distances, phi, self.smoothness)
            for inverse, phi in zip(self.inverses, self.ranges, strict=True)
        ]
        return np.sqrt(np.maximum(self.interpolation @ at_nodes, 0.0))

    def at(self, site_distances: Array, rng: np.random.Generator | None) -> Array:
        """Shape (S, sites, u). Without `rng` all sites share their normals.

        That is right for each site alone, and keeps Monte Carlo speckle out of maps.
        """
        spread = self.spread(site_distances)[..., None]
        shape = *spread.shape[:2], self.scales.shape[2]
        return spread * self.scales * (self.common if rng is None else rng.standard_normal(shape))
