"""The latent process w(s) = A(s) v(s): loadings times independent fields of unit variance.

One outcome is the case where A is the single number sigma. Vectors over sites and outcomes hold
the outcomes of each site together.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg.blas import dtrmm

from ..._types import Array
from ...errors import InputError, one_of
from ...hmc.residual import inverse_factor
from ...paper.basis import correlation, distances, lower_cholesky

PROCESSES = (
    *("none", "full", "convolution"),
    *("predictive", "modified-predictive", "adaptive-predictive"),
)
Kernel = Callable[[Array, float], Array]
KERNELS: dict[str, Kernel] = {
    "exponential": correlation,
    "matern32": lambda distance, phi: correlation(distance, 2 * phi, smoothness=1),
    "gaussian": lambda distance, phi: np.exp(-np.minimum((distance / phi) ** 2, 200)),
    "bisquare": lambda distance, phi: np.maximum(1 - (distance / phi) ** 2, 0) ** 2,
}
JITTER = 1e-9  # on the knots' correlation matrix, which smooth kernels make singular in float64


def checked_kernel(kernel: str | None, process: str) -> str:
    name = kernel or ("gaussian" if process == "convolution" else "exponential")
    one_of("kernel", name, KERNELS)
    if name == "bisquare" and process != "convolution":
        raise InputError('The bisquare is no valid correlation; it needs process="convolution".')
    return name


class Sites(NamedTuple):
    coords: Array
    """Shape (n, d)."""
    loadings: Array
    """A(s), shape (n, m, fields)."""

    @classmethod
    def alike(cls, coords: Array, loadings: Array) -> Sites:
        return cls(coords, np.broadcast_to(loadings, (len(coords), *loadings.shape[-2:])))


class FullRank(Protocol):
    def between(self, first: Sites, second: Sites) -> Array:
        """The covariance of w, shape (n1 m, n2 m)."""
        ...


@dataclass(frozen=True)
class Full:
    """The parent Gaussian process."""

    kernel: str
    ranges: Array
    """One for each field."""

    def correlations(self, first: Array, second: Array) -> list[Array]:
        distance = distances(first, second)
        return [KERNELS[self.kernel](distance, phi) for phi in self.ranges]

    def between(self, first: Sites, second: Sites) -> Array:
        fields = self.correlations(first.coords, second.coords)
        rows, outcomes, _ = first.loadings.shape
        total = np.zeros((rows, outcomes, len(second.coords), outcomes))
        for i, j in np.ndindex(outcomes, outcomes):
            for k, field in enumerate(fields):
                left, right = first.loadings[:, i, k], second.loadings[:, j, k]
                if left.any() and right.any():
                    total[:, i, :, j] += left[:, None] * field * right
        return total.reshape(rows * outcomes, -1)


@dataclass(frozen=True)
class Reduced:
    """Each field is a basis times standard normals, plus any independent noise at each site."""

    kind: str
    """One of "convolution", "predictive" and "modified-predictive"."""
    kernel: str
    ranges: Array
    knots: Array

    def bases(self, coords: Array) -> tuple[Array, Array]:
        """The bases, shape (n, fields, k), and the noise's variances, shape (n, fields)."""
        kernel, to_knots = KERNELS[self.kernel], distances(coords, self.knots)
        bases = []
        for phi in self.ranges:
            basis = kernel(to_knots, phi)
            if self.kind != "convolution":  # r(s)' L^-T, whose products are r(s)' R^-1 r(s')
                among = kernel(distances(self.knots, self.knots), phi)
                factor = lower_cholesky(among + JITTER * np.eye(len(among)), overwrite=True)
                basis = dtrmm(1.0, inverse_factor(factor), basis.T, lower=True, overwrite_b=True).T
            bases.append(basis)
        stacked = bases[0][:, None] if len(bases) == 1 else np.stack(bases, axis=1)
        if self.kind != "modified-predictive":
            return stacked, np.zeros(stacked.shape[:2])
        return stacked, np.maximum(1 - np.einsum("sfk,sfk->sf", stacked, stacked), 0)


def combine(loadings: Array, bases: Array, noise: Array) -> tuple[Array, Array]:
    """U, shape (n, m, fields x k), and the blocks of D, shape (n, m, m), with Cov w = U U' + D."""
    root = (loadings[..., None] * bases[:, None]).reshape(*loadings.shape[:2], -1)
    return root, np.einsum("sif,sf,sjf->sij", loadings, noise, loadings)


Process = FullRank | Reduced


def make_process(kind: str, kernel: str, ranges: Array, knots: Array | None) -> Full | Reduced:
    return Full(kernel, ranges) if knots is None else Reduced(kind, kernel, ranges, knots)


def at_one_place(process: Process, sites: Sites) -> Array:
    """The covariance of the outcomes' latent values at each site, shape (n, m, m)."""
    if isinstance(process, Reduced):
        bases, noise = process.bases(sites.coords)
        variances = (bases**2).sum(axis=2) + noise
        return np.einsum("sif,sf,sjf->sij", sites.loadings, variances, sites.loadings)
    fields = sites.loadings.shape[2]
    unit = Sites(sites.coords[:1], np.eye(fields)[None])
    return sites.loadings @ process.between(unit, unit) @ sites.loadings.swapaxes(1, 2)
