"""The models of several outcomes. Their priors act on outcomes scaled to unit variance."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..._types import Array
from .algebra import Marginal
from .data import Data
from .matern import MAX_SMOOTHNESS, ParsimoniousMatern
from .processes import Process, Reduced, Sites, make_process
from .sampler import Differentiable, GaussianModel, Parameters


@dataclass
class Coregional(GaussianModel):
    """The linear model of coregionalisation. A is lower triangular, with a range for each field.

    Its free entries and the logarithms of its diagonal are standard normal. The walk is on those,
    and on the logarithms of the nuggets and the ranges.
    """

    data: Data
    kernel: str
    knots: Array | None

    @cached_property
    def count(self) -> int:
        return len(self.data.outcomes)

    @cached_property
    def lower(self) -> tuple[Any, Any]:
        rows, columns = np.tril_indices(self.count)
        return rows, columns

    def loadings(self, entries: Array) -> Array:
        """A from its entries, which are on the last axis."""
        matrix = np.zeros((*entries.shape[:-1], self.count, self.count))
        diagonal = self.lower[0] == self.lower[1]
        matrix[..., *self.lower] = np.where(diagonal, np.exp(entries * diagonal), entries)
        return self.data.variances[:, None] ** 0.5 * matrix

    def first(self, rng: np.random.Generator) -> tuple[Array, Array]:
        ranges = np.full(self.count, self.data.extent / 4)
        logs = np.log(np.r_[self.data.variances / 3, ranges])
        return np.r_[logs, np.zeros(len(self.lower[0]))], np.empty(0)

    def log_prior(self, walked: Array) -> float:
        nuggets, ranges, entries = np.split(walked, [self.count, 2 * self.count])
        scales = self.data.log_prior_of_nuggets(nuggets)[0] + self.data.log_prior_of_ranges(ranges)
        return scales - float(entries @ entries) / 2

    def parameters(self, walked: Array, rest: Array) -> Parameters:
        nuggets, ranges, entries = np.split(walked, [self.count, 2 * self.count])
        return {"loadings": self.loadings(entries), "tau2": np.exp(nuggets), "phi": np.exp(ranges)}

    def process(self, parameters: Parameters) -> Process:
        return make_process("modified-predictive", self.kernel, parameters["phi"], self.knots)

    def sites(self, parameters: Parameters, coords: Array) -> Sites:
        return Sites.alike(coords, parameters["loadings"])


# Log-normal priors on how far the entries of A stray from their means, and on their range, which
# is a share of the extent.
SPREAD, SPREAD_SD = 0.5, 0.7
# Each entry has a log-normal multiple of that spread. With one for all, entries that are constant
# hold back those that vary, and the intervals for a correlation are far too narrow.
RELATIVE_SD = 1.0
LOADINGS_RANGE, LOADINGS_RANGE_SD = 0.7, 0.4


@dataclass
class SpaceVarying(Coregional, Differentiable):
    """Each entry of A is its mean plus a field of its own, of the same kind as v.

    The walk is on the log range of A. A trajectory moves those of v, the log nuggets, and the
    standard normals behind the spreads, the means and the fields.
    """

    relative_sd: float = RELATIVE_SD
    _kept: tuple[float, tuple[Array, Array]] | None = field(default=None, init=False)

    @property
    def carried(self) -> int:
        return self.count

    unwalked = carried

    @cached_property
    def anchors(self) -> Array:
        """The knots of A. For the full process they are all the sites."""
        return np.unique(self.data.coords, axis=0) if self.knots is None else self.knots

    def first(self, rng: np.random.Generator) -> tuple[Array, Array]:
        walked = np.log(self.data.extent * np.r_[np.full(self.count, 0.25), LOADINGS_RANGE])
        rows = 2 + len(self.anchors) + len(self.data.coords) * (self.knots is not None)
        normals = rng.normal(0, 0.3, 1 + rows * len(self.lower[0]))
        return walked, np.r_[np.log(self.data.variances / 3), normals]

    def log_prior(self, walked: Array) -> float:
        gap = (walked[-1] - np.log(LOADINGS_RANGE * self.data.extent)) / LOADINGS_RANGE_SD
        return self.data.log_prior_of_ranges(walked[:-1]) - gap**2 / 2

    def parameters(self, walked: Array, rest: Array) -> Parameters:
        rows = rest[self.count + 1 :].reshape(-1, len(self.lower[0]))
        relative, normals = rows[0], rows[1:]
        return {
            "loadings": self.loadings(normals[0]),
            "tau2": np.exp(rest[: self.count]),
            "phi": np.exp(walked[:-1]),
            "phi_loadings": np.exp(walked[-1]),
            "spread": SPREAD * np.exp(SPREAD_SD * rest[self.count]),
            "relative_spread": np.exp(self.relative_sd * relative),
            "normals": normals,
        }

    def _basis(self, phi: float, coords: Array) -> tuple[Array, Array]:
        """Of A's fields, with their noise's standard deviation, shape (n, 1)."""
        process = Reduced("modified-predictive", self.kernel, np.array([phi]), self.anchors)
        bases, noise = process.bases(coords)
        return bases[:, 0], noise**0.5

    def _own_basis(self, phi: float) -> tuple[Array, Array]:
        """The last is kept, since a trajectory never changes the range."""
        if self._kept is None or self._kept[0] != phi:
            self._kept = phi, self._basis(phi, self.data.coords)
        return self._kept[1]

    def _fields(self, parameters: Parameters) -> Array:
        basis, sd = self._own_basis(parameters["phi_loadings"])
        at_anchors, own = np.split(parameters["normals"][1:], [len(self.anchors)])
        return _spreads(parameters) * (basis @ at_anchors + (sd * own if len(own) else 0))

    def sites(self, parameters: Parameters, coords: Array) -> Sites:
        """The data's own; see `new_sites` for others."""
        return Sites(coords, self.loadings(parameters["normals"][0] + self._fields(parameters)))

    def new_sites(self, parameters: Parameters, coords: Array, rng: np.random.Generator) -> Sites:
        (basis, sd), normals = (
            self._basis(parameters["phi_loadings"], coords),
            parameters["normals"],
        )
        fields = basis @ normals[1 : 1 + len(self.anchors)]
        # All sites share their normals, which is right for each and keeps speckle out of maps.
        fields += sd * rng.standard_normal(normals.shape[1])
        return Sites(coords, self.loadings(normals[0] + _spreads(parameters) * fields))

    def pulls(self, walked: Array, rest: Array, marginal: Marginal) -> tuple[float, Array, Array]:
        parameters, rows = self.parameters(walked, rest), self.lower[0]
        pull, to_ranges = marginal.covariance.pulls(marginal.scores)
        loadings = marginal.covariance.sites.loadings[:, *self.lower]
        slopes = np.where(rows == self.lower[1], loadings, self.data.variances[rows] ** 0.5)
        to_entries = (pull * self.data.seen[:, :, None])[:, *self.lower] * slopes
        basis, sd = self._own_basis(parameters["phi_loadings"])
        to_fields = _spreads(parameters) * np.r_[basis.T @ to_entries, sd * to_entries]
        to_spreads = (to_entries * self._fields(parameters)).sum(axis=0)
        to_normals = np.r_[
            SPREAD_SD * to_spreads.sum(),
            self.relative_sd * to_spreads,
            to_entries.sum(axis=0),
            to_fields[: len(parameters["normals"]) - 1].ravel(),
        ]
        prior, to_nuggets = self.data.log_prior_of_nuggets(rest[: self.count])
        normals = rest[self.count :]
        gradient = np.r_[to_nuggets + marginal.pull_on_log_nuggets(), to_normals - normals]
        return prior - float(normals @ normals) / 2, to_ranges, gradient


def _spreads(parameters: Parameters) -> Array:
    """Of each entry of A."""
    return parameters["spread"] * parameters.get("relative_spread", 1.0)


SMOOTHNESS, SMOOTHNESS_SD = 0.8, 0.6  # a log-normal prior


@dataclass
class Matern(GaussianModel):
    """eta is the correlation matrix of L L', for a unit lower triangular L, so it is always valid.

    The walk is on the log nuggets and the log range, then on standard normals for the log
    standard deviations, the smoothnesses and L.
    """

    data: Data

    def _split(self, walked: Array) -> list[Array]:
        count = len(self.data.outcomes)
        return np.split(walked, np.cumsum([count, 1, count, count]))

    def first(self, rng: np.random.Generator) -> tuple[Array, Array]:
        count = len(self.data.outcomes)
        logs = np.log(np.r_[self.data.variances / 3, self.data.extent / 6])
        return np.r_[logs, np.zeros(2 * count + count * (count - 1) // 2)], np.empty(0)

    def log_prior(self, walked: Array) -> float:
        nuggets, phi, *normals = self._split(walked)
        if normals[1].max() >= np.log(MAX_SMOOTHNESS / SMOOTHNESS) / SMOOTHNESS_SD:
            return -np.inf
        scales = self.data.log_prior_of_nuggets(nuggets)[0] + self.data.log_prior_of_ranges(phi)
        return scales - sum(float(each @ each) for each in normals) / 2

    def parameters(self, walked: Array, rest: Array) -> Parameters:
        nuggets, phi, scales, smoothness, entries = self._split(walked)
        root = np.eye(len(scales))
        root[np.tril_indices(len(scales), -1)] = entries
        root /= np.linalg.norm(root, axis=1, keepdims=True)
        return {
            "sigma2": self.data.variances * np.exp(2 * scales),
            "tau2": np.exp(nuggets),
            "phi": np.exp(phi[0]),
            "smoothness": SMOOTHNESS * np.exp(SMOOTHNESS_SD * smoothness),
            "eta": root @ root.T,
        }

    def process(self, parameters: Parameters) -> Process:
        shape = parameters["phi"], parameters["smoothness"], parameters["eta"]
        return ParsimoniousMatern(*shape, dimension=self.data.coords.shape[1])

    def sites(self, parameters: Parameters, coords: Array) -> Sites:
        return Sites.alike(coords, np.diag(parameters["sigma2"] ** 0.5))
