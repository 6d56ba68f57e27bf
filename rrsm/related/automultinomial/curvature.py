"""The approximate curvature diagnostic (ACD) of Kang, Hughes and Haran (2024).

Under the true posterior, the score u and the Hessian H of its log density satisfy E[u u' + H] = 0.
The diagnostic tests that identity along a chain, with u and H estimated from auxiliary lattices.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..._types import Array
from ...errors import InputError
from .gibbs import Gibbs
from .lattice import Lattice

LEVEL = 0.99
# With fewer batches for each degree of freedom, noise in V makes exact draws fail too often.
BATCHES_WANTED, BATCHES_NEEDED = 25, 5


@dataclass(frozen=True)
class Curvature:
    """The outcome of the diagnostic."""

    statistic: float
    degrees_of_freedom: int
    """The rank of the terms' covariance."""
    threshold: float
    """The 0.99 point of chi-squared."""
    batches: int

    @property
    def passed(self) -> bool:
        return self.statistic < self.threshold


def curvature_terms(
    rng: np.random.Generator,
    lattice: Lattice,
    gibbs: Gibbs,
    precision: Array,
    draws: Array,
    auxiliary: int,
    sweeps: int,
) -> Array:
    """An unbiased estimate of vech(u u' + H) for each row of `draws`.

    Two independent Gibbs chains give the two factors of u u', and their difference the covariance
    in H, so that autocorrelation within a chain biases neither.
    """
    classes = len(lattice.classes)
    observed = gibbs.statistics(lattice.codes, classes)
    chains = np.tile(lattice.codes, (2, 1))
    # The statistic is the same in any linear coordinates; these keep V well conditioned.
    values, vectors = np.linalg.eigh(np.cov(draws.T))
    root = vectors * np.sqrt(np.abs(values))
    lower, terms = np.tril_indices(lattice.size), []
    for theta in draws:
        simulated = np.empty((2, auxiliary, lattice.size))
        for codes, rows in zip(chains, simulated, strict=True):
            codes[:] = lattice.codes
            for index in range(auxiliary):
                gibbs.run(rng, codes, *lattice.split(theta), 1 if index else sweeps)
                rows[index] = gibbs.statistics(codes, classes)
        first, second = observed - simulated.mean(axis=1) - precision * theta
        gap = simulated[0] - simulated[1]
        hessian = -gap.T @ gap / (2 * auxiliary) - np.diag(precision)
        outer = (np.outer(first, second) + np.outer(second, first)) / 2
        terms.append((root.T @ (outer + hessian) @ root)[lower])
    return np.array(terms)


def check_length(draws: int, terms: int) -> None:
    if draws < BATCHES_NEEDED * terms:
        raise InputError(
            f"The diagnostic has {terms} degrees of freedom, so it needs at least "
            f"{BATCHES_NEEDED * terms:,} draws and has {draws:,}. Run longer, or thin less."
        )


def judge(terms: Array) -> Curvature:
    """n mean' V^+ mean, with V from batch means and its generalised inverse."""
    count, width = terms.shape
    size = int(np.clip(count // (BATCHES_WANTED * width), 1, math.isqrt(count)))
    means = terms[count % size :].reshape(-1, size, width).mean(axis=1)
    values, vectors = np.linalg.eigh(np.atleast_2d(np.cov(means.T)))
    kept = values > 1e-10 * values.max()
    if not kept.any():
        raise InputError("The chain never moved, so there is nothing to diagnose.")
    statistic = len(means) * ((means.mean(axis=0) @ vectors[:, kept]) ** 2 / values[kept]).sum()
    rank = int(kept.sum())
    return Curvature(float(statistic), rank, float(stats.chi2.ppf(LEVEL, rank)), len(means))
