"""Hamiltonian dynamics on the surrogate posterior."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._jit.compiler import compiled
from .._types import Array
from .field import is_ready, make_ready
from .loadings import LoadingsPrior, log_prior
from .surrogate import Blocks, Surrogate, data_term, last_mu

DIVERGENCE = 1000.0  # an energy error beyond this is a divergence, as in Stan


class Scales(NamedTuple):
    """The symmetric square root of the inverse mass matrix, block by block.

    All factors share theirs, because the factors are free to rotate into each other.
    """

    centre: Array
    """Shape (J-1, J-1)."""
    loadings: Array
    """Shape (J-1, J-1)."""
    rest: Array
    """A diagonal, for log phi and all that follows it."""


class Point(NamedTuple):
    """A position, with what the surrogate says of it."""

    position: Array
    force: Array
    """The gradient of `data_term`."""
    mu: Array
    log_likelihood: float
    log_density: float


def evaluate(surrogate: Surrogate, position: Array) -> Point:
    force = np.empty_like(position)
    at = surrogate.blocks(position)
    log_phi, white = at.rest[0], at.rest[1:]
    make_ready(surrogate.field, log_phi)
    log_likelihood = data_term(surrogate, at, surrogate.blocks(force), True)
    mu = last_mu(surrogate, at)
    prior = log_prior(surrogate.loadings_prior, at.loadings, np.empty(at.loadings.shape))
    prior += surrogate.range_prior[0] * log_phi - surrogate.range_prior[1] * math.exp(log_phi)
    gap = mu - surrogate.mu_mean
    scatter = gap @ gap - surrogate.loadings_prior.pooling * gap.sum() ** 2
    prior -= 0.5 * (scatter / surrogate.mu_sd**2 + white @ white)
    return Point(position, force, mu, log_likelihood, log_likelihood + prior)


@compiled
def _add_product(target: Array, weight: float, matrix: Array, other: Array) -> None:
    """target += weight * matrix @ other, for matrices too small to be worth a call to BLAS."""
    for row in range(len(target)):
        for j in range(target.shape[1]):
            product = 0.0
            for m in range(len(target)):
                product += matrix[row, m] * other[m, j]
            target[row, j] += weight * product


@compiled
def _kick(
    range_prior: tuple[float, float],
    scales: Scales,
    position: Blocks,
    force: Blocks,
    momentum: Blocks,
    dt: float,
) -> float:
    """Apply every force but that of the loadings' prior; return the kinetic energy of the rest."""
    _add_product(momentum.centre, dt, scales.centre, force.centre)
    _add_product(momentum.loadings, dt, scales.loadings, force.loadings)
    q, p, scale = position.rest, momentum.rest, scales.rest
    # The loop treats log phi as it does z; this swaps that prior for the right one.
    p[0] += dt * scale[0] * (q[0] + range_prior[0] - range_prior[1] * math.exp(q[0]))
    energy = 0.0
    for i in range(len(p)):
        p[i] += dt * scale[i] * (force.rest[i] - q[i])
        energy += 0.5 * p[i] * p[i]
    return energy


@compiled
def _drift(
    prior: LoadingsPrior, scales: Scales, position: Blocks, momentum: Blocks, dt: float
) -> None:
    """Move the position. The loadings' prior is cheap but stiff, so it gets shorter steps."""
    _add_product(position.centre, dt, scales.centre, momentum.centre)
    for i in range(len(position.rest)):
        position.rest[i] += dt * scales.rest[i] * momentum.rest[i]
    force = np.empty(position.loadings.shape)
    parts = min(16, 4 + position.loadings.shape[1])
    for part in range(parts + 1):
        length = dt / parts * (1.0 if 0 < part < parts else 0.5)
        _add_product(position.loadings, length, scales.loadings, momentum.loadings)
        if part < parts:
            log_prior(prior, position.loadings, force)
            _add_product(momentum.loadings, dt / parts, scales.loadings, force)


@compiled
def _inner_steps(
    surrogate: Surrogate,
    scales: Scales,
    position: Blocks,
    force: Blocks,
    momentum: Blocks,
    shift: Array,
    dt: float,
    first: int,
    steps: int,
) -> int:
    """Kick and drift from step `first` on.

    Returns the step reached, which falls short if the field needs a table, or -1 on blow-up.
    """
    loadings = np.empty(shift.shape)
    shifted = Blocks(position.centre, loadings, position.rest, position.effects, position.white)
    for step in range(first, steps):
        if not is_ready(surrogate.field, position.rest[0]):
            return step
        share = 0.5 - 0.5 * math.cos(math.pi * step / steps)
        for row in range(len(shift)):
            for j in range(shift.shape[1]):
                shifted.loadings[row, j] = position.loadings[row, j] + share * shift[row, j]
        data_term(surrogate, shifted, force, bool(step < 0))  # a literal False would compile twice
        energy = _kick(surrogate.range_prior, scales, position, force, momentum, dt)
        if not energy < 1e3 * (DIVERGENCE + len(momentum.rest)):
            return -1
        _drift(surrogate.loadings_prior, scales, position, momentum, dt)
    return steps


def leapfrog(
    surrogate: Surrogate,
    scales: Scales,
    start: Point,
    momentum: Array,
    dt: float,
    steps: int,
    shift: Array,
) -> Point | None:
    """Follow the dynamics from `start`, updating `momentum` in place. None if they blow up.

    `shift` is added to the loadings by the end, and the likelihood feels it gradually on the way.
    """
    position, force = start.position.copy(), start.force.copy()
    q, g, p = map(surrogate.blocks, (position, force, momentum))
    _kick(surrogate.range_prior, scales, q, g, p, dt / 2)
    _drift(surrogate.loadings_prior, scales, q, p, dt)
    step = 1
    while 0 < step < steps:
        make_ready(surrogate.field, q.rest[0])
        step = _inner_steps(surrogate, scales, q, g, p, shift, dt, step, steps)
    if step < 0 or not np.abs(position).max() < 500:  # beyond that, exp(log phi) overflows
        return None
    q.loadings[:] += shift
    end = evaluate(surrogate, position)
    force[:] = end.force
    _kick(surrogate.range_prior, scales, q, g, p, dt / 2)
    return end
