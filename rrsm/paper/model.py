"""The reduced-rank spatial multinomial model.

    y(s)   ~ Multinomial(N(s), softmax([psi(s), 0]))
    psi(s) = mu + Gamma W' b(s)
    w_j    ~ Normal(0, (omega_j Q)^-1)

There are n sites, J classes (the last is the control), u factors and k knots.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from .._types import Array
from .basis import Basis, distances, project
from .priors import Priors


@dataclass(frozen=True)
class Parameters:
    """One value of every unknown, under the paper's symbols."""

    mu: Array
    """Mean logits, shape (J-1,)."""
    gamma: Array
    """Loadings, unit lower triangular, shape (J-1, u)."""
    omega: Array
    """Precisions of the factors, shape (u,)."""
    phi: float
    """Range of the correlation."""
    w: Array
    """Weights at the knots, shape (k, u)."""

    def logits(self, site_distances: Array) -> Array:
        """psi, shape (n, J-1), at sites with these (n, k) distances, in the paper's model."""
        return self.mu + project(site_distances, self.phi, self.w) @ self.gamma.T


@dataclass(frozen=True)
class PaperModel:
    """The data, and all that is fixed before sampling."""

    coords: Array
    """Shape (n, 2)."""
    counts: Array
    """Shape (n, J)."""
    knots: Array
    """Shape (k, 2)."""
    rank: int
    priors: Priors

    @property
    def logit_count(self) -> int:
        """J-1."""
        return self.counts.shape[1] - 1

    @cached_property
    def trials(self) -> Array:
        return self.counts.sum(axis=1)

    @cached_property
    def site_distances(self) -> Array:
        return distances(self.coords, self.knots)

    @cached_property
    def knot_distances(self) -> Array:
        return distances(self.knots, self.knots)

    def basis(self, phi: float) -> Basis:
        return Basis.at(phi, self.site_distances, self.knot_distances)

    def log_likelihood(self, logits: Array) -> Array:
        """Of each site, shape (n,), less `log_constant`."""
        return (self.counts[:, :-1] * logits).sum(axis=1) - self.trials * log_normaliser(logits)

    def empirical_logits(self) -> Array:
        """Of the pooled class frequencies, shape (J-1,): a place to start mu."""
        totals = self.counts.sum(axis=0) + 0.5
        return np.log(totals[:-1] / totals[-1])


@dataclass(frozen=True)
class Draw:
    """The outcome of one step, for the reduced-rank model."""

    parameters: Parameters
    log_likelihood: Array
    """Of each site, less `Model.log_constant`."""
    stats: dict[str, Any]
    """Acceptance, times and the like: numbers, or one number for each factor."""
    beta: Array | None = None
    """The covariates' coefficients, shape (J-1, p), if there are any."""

    def row(self, log_constant: Array) -> dict[str, Any]:
        row = {item.name: getattr(self.parameters, item.name) for item in fields(Parameters)}
        if self.beta is not None:
            row["beta"] = self.beta
        return {**row, "log_likelihood": self.log_likelihood + log_constant, **self.stats}


def log_normaliser(logits: Array) -> Array:
    """log(1 + sum(exp(psi))) over the last axis."""
    # With few classes, NumPy reduces far faster over a leading axis than over the last.
    by_class = logits.reshape(-1, logits.shape[-1]).T.copy()
    top = by_class.max(axis=0, initial=0.0)
    by_class -= top
    total = np.exp(-top) + np.exp(by_class, out=by_class).sum(axis=0)
    return (top + np.log(total)).reshape(logits.shape[:-1])


def log_probabilities(logits: Array) -> Array:
    """Of all J classes, from the J-1 logits on the last axis."""
    control = -log_normaliser(logits)[..., None]
    return np.concatenate([logits + control, control], axis=-1)


def probabilities(logits: Array) -> Array:
    """Of all J classes, from the J-1 logits on the last axis."""
    return np.exp(log_probabilities(logits))


def log_constant(counts: Array, *, poisson: bool = False) -> Array:
    """The part of each site's log likelihood that no parameter enters."""
    orderings = 0.0 if poisson else gammaln(counts.sum(axis=1) + 1)
    return orderings - gammaln(counts + 1).sum(axis=1)


def free_loadings(logit_count: int, rank: int) -> NDArray[np.bool_]:
    """Which entries of Gamma are unknown: those below the diagonal."""
    return np.tri(logit_count, rank, -1, dtype=bool)
