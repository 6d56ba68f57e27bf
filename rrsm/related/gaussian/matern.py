"""The parsimonious multivariate Matérn of Gneiting, Kleiber and Schlather (2010)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.interpolate import CubicSpline

from ..._types import Array
from ...errors import InputError, positive
from ...paper.basis import distances
from ..design import as_matrix
from .processes import Sites

MAX_SMOOTHNESS = 10.0
NODES = np.linspace(-25, 5, 1500)  # of log(distance / phi)


def matern(scaled: Array, smoothness: float) -> Array:
    """The correlation at distance / phi. A smoothness of 1/2 gives the exponential.

    Bessel functions are slow, so a spline through their logarithm stands in, good to about 1e-9.
    """
    x = np.exp(NODES)
    constant = (1 - smoothness) * np.log(2) - special.gammaln(smoothness)
    logs = constant + smoothness * NODES + np.log(special.kve(smoothness, x))
    within = np.clip(scaled, x[0], x[-1])
    # The nodes are evenly spaced, which spares the spline's own search among them.
    along, spacing = np.log(within) - NODES[0], NODES[1] - NODES[0]
    piece = np.minimum((along / spacing).astype(np.intp), len(NODES) - 2)
    along -= spacing * piece
    a, b, c, d = CubicSpline(NODES, logs).c.take(piece, axis=1)
    return np.where(scaled > 0, np.exp(((a * along + b) * along + c) * along + d - within), 1.0)


class ParsimoniousMatern:
    """Outcomes share one range, and each pair's smoothness is the mean of their own.

    Args:
        phi: The range.
        smoothness: nu, for each outcome.
        eta: A correlation matrix. Any such matrix gives a valid model; the outcomes' correlation at
            one place is eta times `most_correlation`.
        dimension: Of the coordinates.
    """

    def __init__(
        self, phi: float, smoothness: ArrayLike, eta: ArrayLike, dimension: int = 2
    ) -> None:
        self.phi, self.dimension = positive("phi", phi), dimension
        self.smoothness = as_matrix(smoothness, None, "smoothness").ravel()
        if not ((self.smoothness > 0) & (self.smoothness <= MAX_SMOOTHNESS)).all():
            raise InputError(f"Each smoothness must be above 0 and at most {MAX_SMOOTHNESS:g}.")
        self.eta, count = as_matrix(eta, None, "eta"), len(self.smoothness)
        if self.eta.shape != (count, count) or not np.allclose(self.eta, self.eta.T):
            raise InputError(f"eta must be a symmetric {count} x {count} matrix.")
        if not np.allclose(np.diag(self.eta), 1):
            raise InputError("eta must have ones on its diagonal.")
        if (least := np.linalg.eigvalsh(self.eta)[0]) < -1e-10:
            raise InputError(
                f"eta has the eigenvalue {least:.3g}; the cross-covariance is valid only if none "
                "is negative. Weaken the correlations."
            )

    @property
    def most_correlation(self) -> Array:
        """The bound on each pair's correlation. It is 1 only if they are equally smooth."""
        means = np.add.outer(self.smoothness, self.smoothness) / 2
        logs = special.gammaln(means + self.dimension / 2) - special.gammaln(means)
        return np.exp(np.add.outer(np.diag(logs), np.diag(logs)) / 2 - logs)

    def covariance(self, coords: ArrayLike, sd: ArrayLike = 1.0) -> Array:
        """Of all outcomes at all sites, a site's outcomes together: shape (n m, n m)."""
        scales = np.eye(len(self.smoothness)) * np.asarray(sd, float)
        sites = Sites.alike(as_matrix(coords, None, "coords"), scales)
        return self.between(sites, sites)

    def between(self, first: Sites, second: Sites) -> Array:
        """The loadings are diagonal, and hold the standard deviations."""
        if first.coords.shape[1] > self.dimension:
            raise InputError(f"This Matérn model is valid in {self.dimension} dimensions only.")
        scaled, count = distances(first.coords, second.coords) / self.phi, len(self.smoothness)
        total = np.empty((len(scaled), count, scaled.shape[1], count))
        zeta = self.eta * self.most_correlation
        for i, j in zip(*np.triu_indices(count), strict=True):
            shape = matern(scaled, (self.smoothness[i] + self.smoothness[j]) / 2)
            total[:, i, :, j] = total[:, j, :, i] = zeta[i, j] * shape
        left, right = (np.einsum("sii->si", sites.loadings).ravel() for sites in (first, second))
        return left[:, None] * total.reshape(len(left), -1) * right
