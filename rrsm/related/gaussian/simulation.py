"""Data from each of the Gaussian models."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._types import Array
from ...errors import InputError, one_of, positive
from ...paper.basis import lower_cholesky
from ..design import as_matrix
from .data import as_knots
from .matern import ParsimoniousMatern
from .processes import JITTER, PROCESSES, Process, Reduced, Sites, checked_kernel, make_process

Seed = int | np.random.Generator | None


class Simulation(NamedTuple):
    """Each has shape (n,) for one outcome, and (n, m) for several."""

    y: Array
    surface: Array
    """X beta + w, which is y without the nugget."""


def simulate(
    coords: ArrayLike,
    X: Any = None,
    *,
    process: str = "full",
    beta: ArrayLike = 0.0,
    sigma2: float = 1.0,
    tau2: float = 0.1,
    phi: ArrayLike = 0.2,
    knots: int | ArrayLike | None = None,
    kernel: str | None = None,
    seed: Seed = 1,
) -> Simulation:
    """One outcome. The arguments are as in `fit`, with these additions.

    "adaptive-predictive" draws so many knots uniformly. `phi` may give a range for each column of
    `coords`; with the Gaussian kernel that is relevance determination, with lambda = phi^-2.
    """
    one_of("process", process, PROCESSES)
    sites, rng = as_matrix(coords, None, "coords"), np.random.default_rng(seed)
    ranges = _each("phi", phi, sites.shape[1])
    placed = None if process in ("none", "full") else as_knots(knots, sites)
    if placed is not None and process == "adaptive-predictive":
        placed = rng.uniform(sites.min(axis=0), sites.max(axis=0), placed.shape)
    scaled = None if placed is None else placed / ranges
    fields = make_process(process, checked_kernel(kernel, process), np.ones(1), scaled)
    sigma = np.full((1, 1), positive("sigma2", sigma2) ** 0.5 * (process != "none"))
    y, surface = _draw(rng, fields, Sites.alike(sites / ranges, sigma), X, beta, tau2)
    return Simulation(y[:, 0], surface[:, 0])


def simulate_outcomes(
    coords: ArrayLike,
    X: Any = None,
    *,
    loadings: ArrayLike,
    phi: ArrayLike | ParsimoniousMatern = 0.2,
    beta: ArrayLike = 0.0,
    tau2: ArrayLike = 0.1,
    knots: int | ArrayLike | None = None,
    kernel: str | None = None,
    seed: Seed = 1,
) -> Simulation:
    """Several outcomes. The other arguments are as in `fit_outcomes`.

    `loadings` is A, of shape (m, fields), or (n, m, fields) if it varies in space, and `phi` gives
    the fields' ranges. Or `phi` is a `ParsimoniousMatern`, and `loadings` a diagonal matrix of
    standard deviations.
    """
    sites, matrix = as_matrix(coords, None, "coords"), np.asarray(loadings, float)
    if (
        matrix.shape[:-2] not in ((), (len(sites),))
        or matrix.ndim < 2
        or not np.isfinite(matrix).all()
    ):
        raise InputError("loadings must be a finite matrix, or one such matrix for each site.")
    fields: Process
    if isinstance(phi, ParsimoniousMatern):
        fields, unit = phi, np.eye(len(phi.smoothness))
        if matrix.shape[-2:] != unit.shape or (matrix * (1 - unit)).any():
            raise InputError("For the Matérn model, loadings is a diagonal matrix of deviations.")
    else:
        placed = None if knots is None else as_knots(knots, sites)
        ranges, kind = _each("phi", phi, matrix.shape[-1]), "modified-predictive"
        fields = make_process(kind, checked_kernel(kernel, kind), ranges, placed)
    return _draw(np.random.default_rng(seed), fields, Sites.alike(sites, matrix), X, beta, tau2)


def _each(name: str, given: ArrayLike, count: int, *, zero: bool = False) -> Array:
    values = as_matrix(np.atleast_1d(given), None, name).ravel()
    if len(values) not in (1, count) or (values < 0).any() or not (zero or values.all()):
        kind = "number of at least 0" if zero else "positive number"
        raise InputError(f"{name} is {given!r}; give a {kind}" + f", or {count}." * (count > 1))
    return np.broadcast_to(values, count)


def _draw(
    rng: np.random.Generator,
    process: Process,
    sites: Sites,
    design: Any,
    beta: ArrayLike,
    tau2: ArrayLike,
) -> Simulation:
    count, outcomes, fields = sites.loadings.shape
    nuggets = _each("tau2", tau2, outcomes, zero=True)
    matrix = np.ones((count, 1)) if design is None else as_matrix(design, count, "X")
    coefficients = as_matrix(np.atleast_1d(beta), None, "beta")
    if coefficients.size not in (1, matrix.shape[1] * outcomes):
        raise InputError("beta must be one number, or one for each column of X and each outcome.")
    if isinstance(process, Reduced):
        bases, noise = process.bases(sites.coords)
        unit = np.einsum("sfk,fk->sf", bases, rng.standard_normal(bases.shape[1:]))
        unit += noise**0.5 * rng.standard_normal(noise.shape)
    else:
        plain = Sites.alike(sites.coords, np.eye(fields))
        covariance = process.between(plain, plain) + 10 * JITTER * np.eye(count * fields)
        unit = (lower_cholesky(covariance) @ rng.standard_normal(count * fields)).reshape(count, -1)
    surface = matrix @ np.resize(coefficients, (matrix.shape[1], outcomes))
    surface += np.einsum("sif,sf->si", sites.loadings, unit)
    return Simulation(surface + nuggets**0.5 * rng.standard_normal(surface.shape), surface)
