"""The exact model at a point of the surrogate: the paper's parameters and their likelihood."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from .._types import Array
from ..data.knots import coarse_to_fine
from ..model import Model
from ..paper.basis import correlation, lower_cholesky, project
from ..paper.model import Parameters
from . import effects, residual
from .dynamics import Point
from .loadings import triangularise
from .surrogate import Surrogate


class Assessed(NamedTuple):
    """A point of the surrogate, with the exact model's view of it."""

    point: Point
    parameters: Parameters
    log_likelihood: Array
    beta: Array | None
    smooth: Array
    """The logits without the modified predictive process's noise."""
    spread: Array | None
    """That noise's standard deviation at each site, for a factor of unit variance."""

    @property
    def error(self) -> float:
        """The exact log density less the surrogate's."""
        return float(self.log_likelihood.sum()) - self.point.log_likelihood


class ExactModel:
    """Its `model` has the knots in the sampler's order; its parameters keep the given order."""

    def __init__(self, model: Model) -> None:
        count = len(model.knots)
        order = np.arange(count) if model.mesh else coarse_to_fine(model.knots, count)
        self.model = replace(model, knots=model.knots[order])
        self._given_order = np.argsort(order)
        self._mesh_functions: Any = model.mesh.functions(model.coords) if model.mesh else None

    def assess(self, surrogate: Surrogate, point: Point) -> Assessed:
        """Translate to the paper's parameters, and compute their likelihood in float64."""
        model, at = self.model, surrogate.blocks(point.position)
        phi, count = math.exp(at.rest[0]), len(model.knots)
        triangle, rotation = triangularise(at.loadings)
        scale = np.diag(triangle)
        gamma, white = triangle / scale, at.white[:count] @ rotation.T * scale
        w, factors, spread = self._field(phi, white)
        smooth, beta = point.mu + factors @ gamma.T, None
        if model.covariates:
            left, right = effects.split(surrogate.effects, at.effects, at.loadings)
            beta = surrogate.effects.scale * left @ right / model.covariates.scales
            smooth += model.covariates.centred() @ beta.T
        logits = smooth
        if spread is not None:
            logits = smooth + spread[:, None] * at.white[count:] @ at.loadings.T
        parameters = Parameters(point.mu, gamma, scale**-2, phi, w[self._given_order])
        return Assessed(point, parameters, model.log_likelihood(logits), beta, smooth, spread)

    def reported_likelihood(self, rng: np.random.Generator, assessed: Assessed) -> Array:
        """Each site's log likelihood, as WAIC and LOO need it."""
        if assessed.spread is None:
            return assessed.log_likelihood
        loadings = assessed.parameters.gamma / np.sqrt(assessed.parameters.omega)
        noise = assessed.smooth, assessed.spread, loadings
        return residual.averaged_likelihood(
            rng, self.model.log_likelihood, assessed.log_likelihood, *noise
        )

    def _field(self, phi: float, white: Array) -> tuple[Array, Array, Array | None]:
        """The weights W, the factors B W at the sites, and any `Assessed.spread`."""
        model = self.model
        if model.mesh:
            w = model.mesh.weights(phi, white)
            return w, self._mesh_functions @ w, None
        between = correlation(model.knot_distances, phi, model.smoothness)
        factor = lower_cholesky(between, overwrite=True)
        w = solve_triangular(factor, white, lower=True, trans="T", check_finite=False)
        factors = project(model.site_distances, phi, w, model.smoothness)
        if not model.residual:
            return w, factors, None
        inverse = residual.inverse_factor(factor)
        dropped = residual.dropped_variance(inverse, model.site_distances, phi, model.smoothness)
        return w, factors, np.sqrt(dropped)
