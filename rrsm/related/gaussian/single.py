"""The models of one outcome with fixed knots or none, and relevance determination."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._types import Array
from .algebra import Dense, Marginal
from .data import Data
from .processes import Full, Process, Reduced, Sites, make_process
from .sampler import Differentiable, GaussianModel, Parameters


@dataclass
class NonSpatial(GaussianModel):
    data: Data

    def first(self, rng: np.random.Generator) -> tuple[Array, Array]:
        return np.log(self.data.variances), np.empty(0)

    def log_prior(self, walked: Array) -> float:
        return self.data.log_prior_of_nuggets(walked)[0]

    def parameters(self, walked: Array, rest: Array) -> Parameters:
        return {"tau2": np.exp(walked[0])}

    def process(self, parameters: Parameters) -> Process:
        return Reduced("convolution", "gaussian", np.ones(1), self.data.coords[:1])

    def sites(self, parameters: Parameters, coords: Array) -> Sites:
        return Sites.alike(coords, np.zeros((1, 1)))


@dataclass
class Spatial(GaussianModel):
    """The walk is on the logarithms of sigma2, tau2 and phi."""

    data: Data
    kind: str
    kernel: str
    knots: Array | None

    def first(self, rng: np.random.Generator) -> tuple[Array, Array]:
        half = self.data.variances[0] / 2
        return np.log([half, half, self.data.extent / 4]), np.empty(0)

    def log_prior(self, walked: Array) -> float:
        data = self.data
        variances = (
            data.log_prior_of_variance(walked[:1]) + data.log_prior_of_nuggets(walked[1:2])[0]
        )
        return variances + data.log_prior_of_ranges(walked[2:])

    def parameters(self, walked: Array, rest: Array) -> Parameters:
        return dict(zip(("sigma2", "tau2", "phi"), np.exp(walked), strict=True))

    def process(self, parameters: Parameters) -> Process:
        knots = parameters.get("knots", self.knots)
        return make_process(self.kind, self.kernel, np.array([parameters["phi"]]), knots)

    def sites(self, parameters: Parameters, coords: Array) -> Sites:
        return Sites.alike(coords, np.full((1, 1), parameters["sigma2"] ** 0.5))


# Each log lambda is normal. So wide a prior lets most inputs vanish while a few stay large.
RELEVANCE_TOTAL, RELEVANCE_SD = 0.01, 3.0


@dataclass
class Relevance(Differentiable):
    """Cov w = sigma2 exp(-sum_j lambda_j (x_j - x'_j)^2), for inputs scaled to unit variance.

    The walk is on the logarithms of sigma2 and tau2, and a trajectory moves them with those of
    lambda.
    """

    data: Data
    prior_sd = RELEVANCE_SD
    carried = 2

    def first(self, rng: np.random.Generator) -> tuple[Array, Array]:
        inputs = self.data.coords.shape[1]
        return np.log(self.data.variances * [1, 0.3]), rng.normal(-np.log(3 * inputs), 0.3, inputs)

    def log_prior(self, walked: Array) -> float:
        data = self.data
        return data.log_prior_of_variance(walked[:1]) + data.log_prior_of_nuggets(walked[1:])[0]

    def parameters(self, walked: Array, rest: Array) -> Parameters:
        return {"sigma2": np.exp(walked[0]), "tau2": np.exp(walked[1]), "relevance": np.exp(rest)}

    def process(self, parameters: Parameters) -> Process:
        return Full("gaussian", np.ones(1))

    def sites(self, parameters: Parameters, coords: Array) -> Sites:
        scaled = coords * np.sqrt(parameters["relevance"]) / self.data.coords.std(axis=0)
        return Sites.alike(scaled, np.full((1, 1), parameters["sigma2"] ** 0.5))

    def pulls(self, walked: Array, rest: Array, marginal: Marginal) -> tuple[float, Array, Array]:
        dense = marginal.covariance
        assert isinstance(dense, Dense)
        weights = marginal.scores @ marginal.scores.T - dense.inverse
        weights *= dense.process.between(dense.sites, dense.sites)
        x = dense.sites.coords - dense.sites.coords.mean(axis=0)
        # Half of sum_st weights_st (x_s - x_t)^2, without forming the differences.
        pull = (x * (weights @ x)).sum(axis=0) - weights.sum(axis=1) @ x**2
        gap = (rest - np.log(RELEVANCE_TOTAL / len(rest))) / RELEVANCE_SD
        to_variances = np.r_[weights.sum() / 2, marginal.pull_on_log_nuggets()]
        return -gap @ gap / 2, to_variances, pull - gap / RELEVANCE_SD
