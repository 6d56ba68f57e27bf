"""Metropolis moves, each reversible for the surrogate posterior."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._types import Array
from .dynamics import DIVERGENCE, Point, Scales, evaluate, leapfrog
from .loadings import reflection
from .surrogate import Surrogate

MAX_FLIP_STEPS = 1500
RESIZINGS = 4


class Move(NamedTuple):
    point: Point
    acceptance: float
    """The probability with which the proposal was accepted."""
    diverged: bool
    steps: int
    is_flip: bool


def trajectory(
    rng: np.random.Generator,
    surrogate: Surrogate,
    scales: Scales,
    point: Point,
    step_size: float,
    mean_steps: int,
    shift: Array | None = None,
) -> Move:
    """Hamiltonian Monte Carlo, with the step size and the number of steps jittered."""
    is_flip = shift is not None
    shift = np.zeros((len(point.mu), surrogate.rank)) if shift is None else shift
    momentum = rng.standard_normal(len(point.position))
    energy = 0.5 * momentum @ momentum - point.log_density
    steps = max(1, round(mean_steps * (0.5 + rng.random())))
    dt = step_size * (0.7 + 0.6 * rng.random())
    end = leapfrog(surrogate, scales, point, momentum, dt, steps, shift)
    error = 0.5 * momentum @ momentum - end.log_density - energy if end else math.inf
    if end is None or not math.isfinite(error):
        return Move(point, 0.0, not is_flip, steps, is_flip)
    reached = end if rng.exponential() > error else point
    diverged = bool(error > DIVERGENCE) and not is_flip  # a hopeless flip is no divergence
    return Move(reached, math.exp(min(0.0, -error)), diverged, steps, is_flip)


def flip(
    rng: np.random.Generator,
    surrogate: Surrogate,
    scales: Scales,
    point: Point,
    step_size: float,
    mean_steps: int,
) -> Move:
    """Change the sign of a factor, slowly enough for everything else to follow.

    The prior keeps class j's loading on factor j away from zero, which splits the posterior into
    modes. A sudden jump between them fails, because z has adapted to the present sign. So row j
    is led across while the dynamics move the rest. Rows up to j define the path and are held
    still, which makes the way back the mirror image of the way there.
    """
    # The last factor's modes are the only ones that no rotation joins.
    factor = min(int(rng.integers(3 * surrogate.rank)), surrogate.rank - 1)
    shift = reflection(surrogate.blocks(point.position).loadings, factor)
    # The energy lost on the way grows with the squared distance and falls with the time taken.
    duration = 0.5 * float((np.linalg.solve(scales.loadings, shift) ** 2).sum())
    steps = min(max(mean_steps, math.ceil(duration / step_size)), MAX_FLIP_STEPS)
    held = scales.loadings.copy()
    held[: factor + 1] = held[:, : factor + 1] = 0.0
    scales = scales._replace(loadings=held)
    return trajectory(rng, surrogate, scales, point, step_size, steps, shift)


def resize(rng: np.random.Generator, surrogate: Surrogate, point: Point) -> Point:
    """A random walk in the log of the loadings' size, which keeps mu and z.

    Where the data say little, the shrinkage prior lets that size range over orders of magnitude.
    No one step size suits them all, so trajectories alone stick at the small end.
    """
    for _ in range(RESIZINGS):
        position = point.position.copy()
        at, growth = surrogate.blocks(position), rng.normal(0, 10 ** rng.uniform(-1, 0.2))
        at.centre[:, 0] += math.expm1(growth) * (at.centre[:, 0] - point.mu)
        at.loadings[:] *= math.exp(growth)
        point = metropolis(rng, surrogate, point, position, growth * at.loadings.size)
    return point


def metropolis(
    rng: np.random.Generator, surrogate: Surrogate, point: Point, to: Array, log_jacobian: float
) -> Point:
    """Accept or reject a jump whose reverse was as likely to be proposed."""
    proposed = evaluate(surrogate, to)
    gain = proposed.log_density - point.log_density + log_jacobian
    return proposed if -rng.exponential() < gain else point
