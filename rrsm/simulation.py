"""Data drawn from the model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import solve_triangular

from ._types import Array
from .data.knots import default_count, place_knots
from .data.observations import as_coords, extent
from .errors import InputError, whole_number
from .model import checked_rank
from .paper.basis import correlation, distances, lower_cholesky
from .paper.model import Parameters, free_loadings, probabilities
from .paper.priors import Priors


@dataclass(frozen=True)
class Simulation:
    """A simulated data set, with the truth behind it."""

    coords: Array
    knots: Array
    parameters: Parameters
    logits: Array
    """Shape (n, J-1)."""
    counts: NDArray[np.int64]
    """Shape (n, J)."""

    @property
    def labels(self) -> NDArray[np.intp]:
        """Each site's most frequent class, counted from 0: with one trial, its label."""
        return self.counts.argmax(axis=1)


def simulate(
    coords: ArrayLike,
    *,
    classes: int = 5,
    rank: int = 2,
    knots: int | ArrayLike | None = None,
    priors: Priors | None = None,
    trials: int | ArrayLike = 1,
    mu: ArrayLike | None = None,
    gamma: ArrayLike | None = None,
    omega: ArrayLike | None = None,
    phi: float | None = None,
    seed: int | np.random.Generator = 0,
) -> Simulation:
    """Draw the parameters from their priors, then counts at `coords`.

    Args:
        coords: The sites, shape (n, 2).
        classes: J, the number of classes.
        rank: u, the number of factors.
        knots: A number of knots on a grid, or their coordinates.
        priors: The laws that generate the parameters. The default has mu_sd 1.
        trials: N, one number or one for each site.
        mu, gamma, omega, phi: A value to use in place of a draw from the prior.
        seed: A seed or a generator.
    """
    sites = as_coords(coords)
    logit_count = whole_number("classes", classes, 2) - 1
    rank = checked_rank(rank, classes)
    placed = place_knots(sites, default_count(sites) if knots is None else knots, "grid", seed=0)
    priors = (priors or Priors(mu_sd=1.0)).scaled_to(extent(sites) or 1.0)
    sizes = _fixed("trials", trials, np.ones(len(sites)))
    if (sizes < 0).any() or (sizes != sizes.round()).any():
        raise InputError("trials must be whole numbers of at least 0.")
    rng = np.random.default_rng(seed)

    free = free_loadings(logit_count, rank)
    identity = np.eye(logit_count, rank)
    means = _fixed("mu", mu, rng.normal(0, priors.mu_sd, logit_count))
    loadings = _fixed("gamma", gamma, identity + free * rng.normal(0, priors.gamma_sd, free.shape))
    precisions = _fixed("omega", omega, rng.gamma(priors.omega[0], 1 / priors.omega[1], rank))
    shape, rate = priors.range_prior
    scale = float(_fixed("phi", phi, np.array(rng.gamma(shape, 1 / rate))))
    if (loadings != identity)[~free].any():
        raise InputError("gamma must have ones on its diagonal and zeros above it.")
    if scale <= 0 or (precisions <= 0).any():
        raise InputError("omega and phi must be positive.")

    factor = lower_cholesky(correlation(distances(placed, placed), scale))
    white = rng.standard_normal((len(placed), rank))
    weights = solve_triangular(factor, white, lower=True, trans="T") / np.sqrt(precisions)
    parameters = Parameters(means, loadings, precisions, scale, weights)
    logits = parameters.logits(distances(sites, placed))
    counts = rng.multinomial(sizes.astype(np.int64), probabilities(logits))
    return Simulation(sites, placed, parameters, logits, counts)


def _fixed(name: str, given: ArrayLike | None, drawn: Array) -> Array:
    if given is None:
        return drawn
    try:
        value = np.broadcast_to(np.asarray(given, dtype=np.float64), drawn.shape).copy()
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers of shape {drawn.shape}.") from None
    if not np.isfinite(value).all():
        raise InputError(f"{name} must be finite.")
    return value
