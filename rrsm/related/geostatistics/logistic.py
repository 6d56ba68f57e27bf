"""The kernel multinomial logistic model: a softmax of K Gaussian fields, at their posterior mode.

It maximises the log likelihood less (lambda / 2) sum_k b_k' Sigma b_k, where the logits are
intercept_k + Sigma b_k and Sigma is the mixture covariogram between the sites.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, special

from ..._types import Array
from ...paper.basis import distances
from .covariograms import Covariogram, covariances, fit_covariograms, mixture
from .pairs import Points
from .validation import Mask, score

PENALTIES = np.geomspace(10, 1e-4, 16)
PATIENCE = 3  # the search stops after so many penalties without a gain
# It keeps finite the intercept of a class that a fold lacks, and moves no other noticeably.
INTERCEPT_PRECISION = 1e-6


@dataclass(frozen=True)
class KernelLogistic:
    sites: Array
    covariograms: list[Covariogram]
    shares: Array
    penalty: float
    """The paper's lambda."""
    intercepts: Array
    weights: Array
    """The paper's beta, shape (n, K)."""

    def kernel(self, coords: Array) -> Array:
        return mixture(self.covariograms, self.shares, distances(coords, self.sites))

    def estimates(self, coords: Array) -> Array:
        return special.softmax(self.intercepts + self.kernel(coords) @ self.weights, axis=1)

    @property
    def settings(self) -> dict[str, float]:
        return {"penalty": self.penalty}


def fit_logistic(
    points: Points, shape: str, penalty: float | None, masks: list[Mask], criterion: str
) -> KernelLogistic:
    covariograms = list(fit_covariograms(covariances(points), shape).values())
    kernel = mixture(covariograms, points.shares, distances(points.coords, points.coords))
    # With Sigma = F F' this is ridge regression on F, which repeated sites cannot make singular.
    values, vectors = linalg.eigh(kernel, driver="evd")
    kept = values > 1e-10 * values[-1]
    values, vectors = values[kept], vectors[:, kept]
    features = np.column_stack([np.ones(len(kernel)), vectors * np.sqrt(values)])
    if penalty is None:
        penalty = _cross_validate(features, points.indicators, masks, criterion)
    solution = _ridge(features, points.indicators, penalty, None, 1e-7)
    weights = vectors @ (solution[1:] / np.sqrt(values)[:, None])
    return KernelLogistic(points.coords, covariograms, points.shares, penalty, solution[0], weights)


def _cross_validate(features: Array, indicators: Array, masks: list[Mask], criterion: str) -> float:
    """Down the penalties, each fit starting from the last."""
    starts: list[Array | None] = [None] * len(masks)
    scores: list[float] = []
    log_scores: list[float] = []
    for penalty in PENALTIES:
        predicted = np.empty(indicators.shape)
        for index, held in enumerate(masks):
            found = _ridge(features[~held], indicators[~held], penalty, starts[index], 1e-2)
            starts[index], predicted[held] = found, special.softmax(features[held] @ found, axis=1)
        scores.append(score(predicted, indicators, criterion))
        log_scores.append(score(predicted, indicators, "log-score"))
        if len(scores) - 1 - max(np.argmax(scores), np.argmax(log_scores)) >= PATIENCE:
            break
    return float(PENALTIES[np.argmax(scores)])


def _ridge(
    features: Array, indicators: Array, penalty: float, start: Array | None, tolerance: float
) -> Array:
    precision = np.r_[INTERCEPT_PRECISION, np.full(features.shape[1] - 1, penalty)][:, None]
    # The features are orthogonal, so this guess at the Hessian's diagonal conditions the search.
    variances = indicators.var(axis=0) + 1 / len(indicators)
    scale = (precision + 0.5 * (features**2).sum(axis=0)[:, None] * variances) ** -0.5

    def objective(flat: Array) -> tuple[float, Array]:
        coefficients = flat.reshape(scale.shape) * scale
        logs = special.log_softmax(features @ coefficients, axis=1)
        gradient = features.T @ (np.exp(logs) - indicators) + precision * coefficients
        loss = (precision * coefficients**2).sum() / 2 - (logs * indicators).sum()
        return loss, (gradient * scale).ravel()

    first = np.zeros(scale.size) if start is None else (start / scale).ravel()
    options = {"gtol": tolerance, "ftol": 1e-15, "maxiter": 5000}
    found = optimize.minimize(objective, first, jac=True, method="L-BFGS-B", options=options)
    return found.x.reshape(scale.shape) * scale
