"""What warm-up learns: the blocks' scales, the trajectory's length and the field's accuracy."""

from __future__ import annotations

import numpy as np

from .._types import Array
from ..model import Model
from ..paper.model import probabilities
from . import effects, shrinkage
from .dynamics import Scales, evaluate
from .loadings import triangularise
from .surrogate import Blocks, Surrogate, data_term

REPLICATES = 40
# Given z, the loadings and the range are known far better than they are marginally. They are few,
# so they can stand oscillating this much faster than z, and then they cross their ridge sooner.
RIDGE_BOOST = 2.5
# The knots' z are correlated too, if less so.
WHITE_BOOST = 1.25
SHORTEST, LONGEST = 2.5, 25.0


def fisher_scales(
    rng: np.random.Generator, model: Model, surrogate: Surrogate, position: Array
) -> Scales:
    """Scales from the Fisher information at `position`, plus the prior's."""
    count, rank, priors = model.logit_count, model.rank, model.priors
    at = surrogate.blocks(position)
    mu = evaluate(surrogate, position).mu
    logits = surrogate.logits.T.astype(np.float64)
    if model.offset is None:
        p = probabilities(logits)
        expected = model.trials[:, None] * p
    else:  # the same formulas hold, without the terms by which classes compete for trials
        p, expected = np.zeros_like(logits), np.exp(logits + model.offset[:, None])
    factors = (surrogate.values[len(model.knots) :] - surrogate.factor_means)[:, :rank]
    terms = surrogate.effects
    if terms.form == effects.SHARED:
        right = effects.split(terms, at.effects, at.loadings)[1]
        factors = factors + terms.scale * (right @ terms.design).T

    # For z and phi, the information is the gradient's variance over data simulated from here.
    gradient, variance = np.empty_like(position), np.zeros_like(position)
    for _ in range(REPLICATES):
        noise = np.sqrt(expected) * rng.standard_normal(p.shape)
        counts = expected + noise - p * noise.sum(axis=1, keepdims=True)
        replicate = surrogate._replace(
            counts=np.ascontiguousarray(counts[:, :count].T, dtype=np.float32),
            mu_mean=rng.normal(mu, priors.mu_sd),
        )
        data_term(replicate, at, surrogate.blocks(gradient), False)
        variance += gradient**2 / REPLICATES
    simulated = surrogate.blocks(variance)
    of_log_phi = simulated.rest[0] / RIDGE_BOOST**2 + priors.range_prior[0]
    of_white = np.repeat(1 + simulated.white.mean(axis=1) / WHITE_BOOST**2, rank)

    def between_classes(weights: Array) -> Array:
        weighted = weights[:, None] * expected[:, :count]
        return np.diag(weighted.sum(axis=0)) - weighted.T @ p[:, :count]

    of_centre = between_classes(np.ones(len(p))) + (np.eye(count) - model.pooling) / priors.mu_sd**2
    of_loadings = between_classes((factors**2).mean(axis=1)) / RIDGE_BOOST**2
    if model.shrinkage:
        of_loadings += shrinkage.curvature(model.pooling, at.loadings)
    else:
        omega = np.diag(triangularise(at.loadings)[0]) ** -2
        of_loadings += 2 * np.eye(count) * omega.mean() / priors.gamma_sd**2
    if terms.form != effects.FREE:  # a factorisation may rotate, so its factors share a scale
        left, right = effects.split(terms, simulated.effects, simulated.loadings)
        left[:], right[:] = left.mean(axis=1, keepdims=True), right.mean(axis=0)
    of_rest = np.r_[of_log_phi, 1 + simulated.effects, of_white]
    return Scales(_inverse_root(of_centre), _inverse_root(of_loadings), of_rest**-0.5)


def slow_coordinates(scales: Scales, at: Blocks) -> Array:
    """Log phi and the size of the loadings, in the units of the metric. These mix last."""
    size = np.linalg.norm(np.linalg.solve(scales.loadings, at.loadings))
    return np.array([at.rest[0] / scales.rest[0], size])


def trajectory_length(trace: Array) -> float:
    """Long enough to cross the widest of the slow coordinates, given a row of them a step."""
    settled = trace[len(trace) // 3 :]
    return float(np.clip(2.5 * settled.std(axis=0).max(), SHORTEST, LONGEST))


def _inverse_root(matrix: Array) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors / np.sqrt(values)) @ vectors.T
