"""The posterior with the sparse field in place of the exact one: cheap, and very close.

A position is one flat vector: the logits at the data's centre (J-1), the loadings ((J-1) x u),
log phi, any covariates' effects, and the white noise z (k x u). The centre's logits,
mu + Lambda mean(F), stand in for mu because the data pin them down whatever the factors do.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._jit.compiler import compiled
from .._jit.lanes import WIDTH, load, splat, store
from .._types import Array
from ..model import Model
from .effects import Effects, add_to_logits, build_effects, pull_back
from .field import Field, Singles, gather, spread
from .loadings import LoadingsPrior
from .waves import NO_WAVES, Waves, from_weights, to_weights


class Surrogate(NamedTuple):
    field: Field
    waves: Waves
    effects: Effects
    rank: int
    counts: Singles
    """Shape (J-1, n): sites run along the last axis so that loops over them vectorise."""
    trials: Singles
    offset: Singles
    """Empty unless the counts are Poisson."""
    shares: Singles
    """Each site's weight in the data's centre."""
    mu_mean: Array
    mu_sd: float
    range_prior: tuple[float, float]
    loadings_prior: LoadingsPrior
    # Work space, overwritten by every evaluation.
    values: Singles
    slopes: Singles
    pulls: Singles
    factor_means: Singles
    logits: Singles
    residuals: Singles

    def blocks(self, vector: Array) -> Blocks:
        count, rank = len(self.counts), self.rank
        centre, loadings = vector[:count], vector[count : count * (1 + rank)]
        rest, end = vector[count * (1 + rank) :], 1 + self.effects.size
        white = rest[end:].reshape(-1, rank)
        return Blocks(
            centre.reshape(-1, 1), loadings.reshape(count, rank), rest, rest[1:end], white
        )


def build_surrogate(model: Model, field: Field) -> Surrogate:
    rows = (len(field.points), WIDTH * math.ceil(model.rank / WIDTH))
    counts = np.ascontiguousarray(model.counts[:, : model.logit_count].T, dtype=np.float32)
    priors, mu_mean = model.priors, np.zeros(model.logit_count)
    if model.offset is not None:  # the unit of exposure is arbitrary, so the prior follows it
        mu_mean += model.empirical_logits().mean()
    return Surrogate(
        field,
        Waves(*model.mesh.waves) if model.mesh else NO_WAVES,
        build_effects(model),
        model.rank,
        counts,
        model.trials.astype(np.float32),
        np.array([] if model.offset is None else model.offset, np.float32),
        (model.trials / max(model.trials.sum(), 1)).astype(np.float32),
        mu_mean,
        priors.mu_sd,
        priors.range_prior,
        LoadingsPrior(priors.gamma_sd, *priors.omega, model.shrinkage, model.pooling),
        np.zeros(rows, np.float32),
        np.zeros(rows, np.float32),
        np.zeros(rows, np.float32),
        np.zeros(rows[1], np.float32),
        np.zeros_like(counts),
        np.zeros_like(counts),
    )


class Blocks(NamedTuple):
    """Views of a position, a momentum or a gradient."""

    centre: Array
    """Shape (J-1, 1)."""
    loadings: Array
    rest: Array
    """Log phi, then the two blocks below, which are standard normal under the prior."""
    effects: Array
    white: Array


def last_mu(surrogate: Surrogate, position: Blocks) -> Array:
    """mu at the position that `data_term` saw last."""
    return position.centre[:, 0] - position.loadings @ surrogate.factor_means[: surrogate.rank]


@compiled
def data_term(surrogate: Surrogate, position: Blocks, gradient: Blocks, evaluate: bool) -> float:
    """Write the gradient of the log likelihood plus mu's log prior. The field must be ready.

    If `evaluate`, return the log likelihood, which doubles the cost; otherwise it may be 0.
    """
    count, rank, first = len(surrogate.counts), surrogate.rank, surrogate.field.knot_count
    values, pulls, means = surrogate.values, surrogate.pulls, surrogate.factor_means
    factors, loadings, stride = values[first:], position.loadings, values.shape[1]
    log_phi, white, on_mesh = position.rest[0], position.white, len(surrogate.waves.up) > 0
    noise = to_weights(surrogate.waves, log_phi, white) if on_mesh else white
    spread(surrogate.field, log_phi, noise, values, surrogate.slopes)
    for lane in range(0, stride, WIDTH):
        mean = splat(0.0)
        for site in range(len(factors)):
            mean = mean + splat(surrogate.shares[site]) * load(factors, site * stride + lane)
        store(means, lane, mean)

    mu, padded = np.empty(count), np.zeros((count, stride), np.float32)
    pooled = 0.0
    for c in range(count):
        mu[c] = position.centre[c, 0]
        for j in range(rank):
            mu[c] -= loadings[c, j] * means[j]
            padded[c, j] = loadings[c, j]
        pooled += surrogate.loadings_prior.pooling * (mu[c] - surrogate.mu_mean[c])
    np.dot(padded, factors.T, surrogate.logits)
    if surrogate.effects.size:
        add_to_logits(surrogate.effects, position.effects, loadings, surrogate.logits)
    if len(surrogate.offset):
        log_likelihood = _poisson_residuals(surrogate, mu, gradient.centre)
    else:
        log_likelihood = _softmax_residuals(surrogate, mu, gradient.centre, evaluate)
    np.dot(surrogate.residuals.T, padded, pulls[first:])
    np.dot(surrogate.residuals, factors, padded)

    # mu depends on the loadings and the factors too, through the centre.
    to_means = np.zeros((1, stride), np.float32)
    for c in range(count):
        gradient.centre[c, 0] -= (mu[c] - surrogate.mu_mean[c] - pooled) / surrogate.mu_sd**2
        for j in range(rank):
            gradient.loadings[c, j] = padded[c, j] - gradient.centre[c, 0] * means[j]
            to_means[0, j] -= gradient.centre[c, 0] * loadings[c, j]
    for lane in range(0, stride, WIDTH):
        for row in range(first):
            store(pulls, row * stride + lane, splat(0.0))
        for site in range(len(factors)):
            here = (first + site) * stride + lane
            shift = splat(surrogate.shares[site]) * load(to_means, lane)
            store(pulls, here, load(pulls, here) + shift)
    gradient.rest[0] = gather(surrogate.field, log_phi, pulls, surrogate.slopes, gradient.white)
    if on_mesh:
        gradient.rest[0] = from_weights(surrogate.waves, log_phi, white, gradient.white)
    if surrogate.effects.size:
        to_effects, residuals = gradient.effects, surrogate.residuals
        pull_back(
            surrogate.effects, position.effects, loadings, residuals, to_effects, gradient.loadings
        )
    return log_likelihood


@compiled
def _poisson_residuals(surrogate: Surrogate, mu: Array, sums: Array) -> float:
    """Add mu to the logits; write the counts less their means, and the sum for each class."""
    logits, residuals, counts = surrogate.logits, surrogate.residuals, surrogate.counts
    log_likelihood = 0.0
    for c in range(len(logits)):
        sums[c, 0] = 0.0
        for i in range(logits.shape[1]):
            log_mean = mu[c] + logits[c, i] + surrogate.offset[i]
            mean = math.exp(log_mean)
            logits[c, i] += mu[c]
            residuals[c, i] = counts[c, i] - mean
            sums[c, 0] += counts[c, i] - mean
            log_likelihood += counts[c, i] * log_mean - mean
    return log_likelihood


@compiled
def _exp(x: np.float32) -> np.float32:
    """exp(x) for x <= 0, to about 2e-6, in plain arithmetic so that its loop vectorises."""
    t = max(x, np.float32(-32.0)) * np.float32(1 / 32)
    series = np.float32(1 / 5040)
    for term in (1 / 720, 1 / 120, 1 / 24, 1 / 6, 1 / 2, 1.0, 1.0):
        series = series * t + np.float32(term)
    for _ in range(5):
        series *= series
    return series


@compiled
def _softmax_residuals(surrogate: Surrogate, mu: Array, sums: Array, evaluate: bool) -> float:
    """Add mu to the logits; write R = Y - N P and its sum for each class."""
    logits, residuals, counts = surrogate.logits, surrogate.residuals, surrogate.counts
    count, sites = logits.shape
    top, total = np.zeros(sites, np.float32), np.zeros(sites, np.float32)
    for c in range(count):
        mean = np.float32(mu[c])
        for i in range(sites):
            logits[c, i] += mean
            top[i] = max(top[i], logits[c, i])
    for i in range(sites):
        total[i] = _exp(-top[i])
    for c in range(count):
        for i in range(sites):
            residuals[c, i] = _exp(logits[c, i] - top[i])
            total[i] += residuals[c, i]
    log_likelihood = 0.0
    if evaluate:
        for i in range(sites):
            # In float64, since the trials multiply any error.
            largest = np.float64(top[i])
            normaliser = math.exp(-largest)
            for c in range(count):
                normaliser += math.exp(logits[c, i] - largest)
                log_likelihood += np.float64(counts[c, i]) * logits[c, i]
            log_likelihood -= surrogate.trials[i] * (largest + math.log(normaliser))
    for i in range(sites):
        total[i] = surrogate.trials[i] / total[i]
    for c in range(count):
        summed = np.float32(0.0)
        for i in range(sites):
            residuals[c, i] = counts[c, i] - residuals[c, i] * total[i]
            summed += residuals[c, i]
        sums[c, 0] = summed
    return log_likelihood
