"""The posterior with the sparse field in place of the exact one: cheap, and very close.

A position is one flat vector: the logits at the data's centre (J-1), the loadings ((J-1) x u),
log phi, and the white noise z (k x u). The centre's logits, mu + Lambda mean(F), stand in for mu
because the data pin them down whatever the factors do.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...basis import Array
from ...model import Model
from .compiler import WIDTH, compiled, load, splat, store
from .field import Field, Singles, gather, spread
from .loadings import LoadingsPrior


class Surrogate(NamedTuple):
    field: Field
    rank: int
    counts: Singles
    """Shape (J-1, n): sites run along the last axis so that loops over them vectorise."""
    trials: Singles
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


def build_surrogate(model: Model, field: Field) -> Surrogate:
    rows = (len(field.points), WIDTH * math.ceil(model.rank / WIDTH))
    counts = np.ascontiguousarray(model.counts[:, :-1].T, dtype=np.float32)
    return Surrogate(
        field,
        model.rank,
        counts,
        model.trials.astype(np.float32),
        (model.trials / model.trials.sum()).astype(np.float32),
        np.zeros(model.logit_count),
        model.priors.mu_sd,
        model.priors.range_prior,
        LoadingsPrior(model.priors.gamma_sd, *model.priors.omega),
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
    """Log phi, then z flattened."""
    white: Array


def blocks(vector: Array, count: int, rank: int) -> Blocks:
    end = count * (1 + rank)
    centre, loadings = vector[:count].reshape(count, 1), vector[count:end].reshape(count, rank)
    return Blocks(centre, loadings, vector[end:], vector[end + 1 :].reshape(-1, rank))


def last_mu(surrogate: Surrogate, position: Blocks) -> Array:
    """mu at the position that `data_term` saw last."""
    return position.centre[:, 0] - position.loadings @ surrogate.factor_means[: surrogate.rank]


@compiled
def data_term(surrogate: Surrogate, position: Blocks, gradient: Blocks, evaluate: bool) -> float:
    """Write the gradient of the log likelihood plus mu's log prior. The field must be ready.

    If `evaluate`, return the log likelihood, which doubles the cost; otherwise 0.
    """
    count, rank, first = len(surrogate.counts), surrogate.rank, surrogate.field.knot_count
    values, pulls, means = surrogate.values, surrogate.pulls, surrogate.factor_means
    factors, loadings, stride = values[first:], position.loadings, values.shape[1]
    spread(surrogate.field, position.rest[0], position.white, values, surrogate.slopes)
    for lane in range(0, stride, WIDTH):
        mean = splat(0.0)
        for site in range(len(factors)):
            mean = mean + splat(surrogate.shares[site]) * load(factors, site * stride + lane)
        store(means, lane, mean)

    mu, padded = np.empty(count), np.zeros((count, stride), np.float32)
    for c in range(count):
        mu[c] = position.centre[c, 0]
        for j in range(rank):
            mu[c] -= loadings[c, j] * means[j]
            padded[c, j] = loadings[c, j]
    np.dot(padded, factors.T, surrogate.logits)
    log_likelihood = _softmax_residuals(surrogate, mu, gradient.centre, evaluate)
    np.dot(surrogate.residuals.T, padded, pulls[first:])
    np.dot(surrogate.residuals, factors, padded)

    # mu depends on the loadings and the factors too, through the centre.
    to_means = np.zeros((1, stride), np.float32)
    for c in range(count):
        gradient.centre[c, 0] -= (mu[c] - surrogate.mu_mean[c]) / surrogate.mu_sd**2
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
    gradient.rest[0] = gather(
        surrogate.field, position.rest[0], pulls, surrogate.slopes, gradient.white
    )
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
