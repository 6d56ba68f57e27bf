"""The log conditional posteriors of w_j, gamma and mu, with their gradients and Hessians.

In the formulas Y and P are the n x (J-1) counts and probabilities, R = Y - N P and F = B W.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import dsyrk

from .._types import Array
from .basis import Basis
from .model import PaperModel, log_normaliser


@dataclass(frozen=True)
class Point:
    """A value of one block, with what was computed there."""

    value: Array
    log_density: float
    gradient: Array
    logits: Array
    probabilities: Array


class Conditional(Protocol):
    """What a Laplace proposal needs of one block, with all the others held fixed."""

    def at(self, value: Array) -> Point: ...

    def curvature(self, point: Point) -> Array:
        """The negative Hessian. Only its upper triangle need be filled."""
        ...


def _likelihood(model: PaperModel, logits: Array) -> tuple[float, Array, Array]:
    """The log likelihood, P and R."""
    normaliser = log_normaliser(logits)
    probabilities = np.exp(logits - normaliser[:, None])
    counts = model.counts[:, :-1]
    total = np.einsum("ic,ic", counts, logits) - model.trials @ normaliser
    return float(total), probabilities, counts - model.trials[:, None] * probabilities


@dataclass(frozen=True)
class WeightsConditional:
    """Of w_j, where the logits are `offset` + (B w_j) g'."""

    model: PaperModel
    basis: Basis
    offset: Array
    loading: Array
    """g, column j of Gamma."""
    omega: float

    def at(self, value: Array) -> Point:
        logits = self.offset + np.outer(self.basis.functions @ value, self.loading)
        likelihood, probabilities, residuals = _likelihood(self.model, logits)
        pull = self.omega * (self.basis.precision @ value)
        gradient = (residuals @ self.loading) @ self.basis.functions - pull
        return Point(value, likelihood - 0.5 * float(value @ pull), gradient, logits, probabilities)

    def curvature(self, point: Point) -> Array:
        """omega_j Q + B' D B."""
        p, g = point.probabilities, self.loading
        diagonal = self.model.trials * np.maximum(p @ g**2 - (p @ g) ** 2, 0.0)
        scaled = np.sqrt(diagonal)[:, None] * self.basis.functions
        # `dsyrk` forms one triangle of scaled' scaled + omega Q, in half the time of the whole.
        return dsyrk(1.0, scaled.T, beta=self.omega, c=self.basis.precision.T, lower=True).T

    def third_derivatives(self, point: Point) -> Array:
        """Of each site's log likelihood, in its own factor. Only `skew` needs them."""
        p, g = point.probabilities, self.loading
        mean = p @ g
        return -self.model.trials * (p @ g**3 - 3 * mean * (p @ g**2) + 2 * mean**3)


@dataclass(frozen=True)
class CoefficientsConditional:
    """Of the free entries of a matrix C, where the logits are `offset` + X C'.

    For gamma, X is F and the free entries lie below the diagonal. For mu, X is a column of ones.
    """

    model: PaperModel
    offset: Array
    design: Array
    free: NDArray[np.bool_]
    prior_sd: float

    def at(self, value: Array) -> Point:
        matrix = np.zeros(self.free.shape)
        matrix[self.free] = value
        logits = self.offset + self.design @ matrix.T
        likelihood, probabilities, residuals = _likelihood(self.model, logits)
        pull = value / self.prior_sd**2
        gradient = (residuals.T @ self.design)[self.free] - pull
        return Point(value, likelihood - 0.5 * float(value @ pull), gradient, logits, probabilities)

    def curvature(self, point: Point) -> Array:
        """sum_i N_i (x_i x_i') kron (diag p_i - p_i p_i') on the free entries, plus the prior's."""
        rows, columns = np.nonzero(self.free)
        x = np.sqrt(self.model.trials)[:, None] * self.design
        px = point.probabilities[:, rows] * x[:, columns]
        within_class = (px.T @ x)[:, columns] * (rows[:, None] == rows)
        return within_class - px.T @ px + np.eye(len(rows)) / self.prior_sd**2
