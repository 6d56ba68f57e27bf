"""The Laplace proposal: a Gaussian at the mode of a conditional posterior.

`laplace_update` is the move. With the negative Hessian H = L L' at the mode, it proposes
mode + L'^-1 z for a standard normal z. BLAS's `dtrsv` solves with L or L', and `dtrmv` multiplies.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg.blas import dtrmv, dtrsv

from .._types import Array
from .basis import lower_cholesky
from .conditionals import Conditional, Point

# Newton stops when the squared distance to the mode, in posterior standard deviations, is below
# this. The proposal then forgets where Newton started, as an independence sampler must.
TOLERANCE = 1e-10
MAX_ITERATIONS = 500


def laplace_approximation(conditional: Conditional, point: Point) -> tuple[Array, Array]:
    """The mode, and the Cholesky factor of the negative Hessian there, by damped Newton steps."""
    factor = None
    previous = np.inf
    for _ in range(MAX_ITERATIONS):
        fresh = factor is None
        if factor is None:
            factor = lower_cholesky(conditional.curvature(point), overwrite=True)
        whitened = dtrsv(factor, point.gradient, lower=True)
        decrement = float(whitened @ whitened)
        if decrement < TOLERANCE and fresh:
            return point.value, factor
        # Factorising costs far more than a step, so a factor is kept while it converges fast.
        if not fresh and not TOLERANCE / 4 < decrement < previous / 10:
            factor = None
            continue
        point = _climb(conditional, point, dtrsv(factor, whitened, lower=True, trans=1))
        previous = decrement
    raise ArithmeticError("Newton's method did not find a conditional mode; use sampler='hmc'.")


def _climb(conditional: Conditional, point: Point, direction: Array) -> Point:
    """Halve the step until the density does not fall by more than its rounding error."""
    floor = point.log_density - 1e-9 * (1 + abs(point.log_density))
    for halvings in range(60):
        moved = conditional.at(point.value + direction / 2**halvings)
        if moved.log_density >= floor:
            return moved
    return point


def laplace_update(
    rng: np.random.Generator, conditional: Conditional, value: Array, *, exact: bool
) -> tuple[Point, bool]:
    """Propose from the Laplace approximation; if `exact`, apply the Metropolis-Hastings test."""
    current = conditional.at(value)
    mode, factor = laplace_approximation(conditional, current)
    noise = rng.standard_normal(len(value))
    proposed = conditional.at(mode + dtrsv(factor, noise, lower=True, trans=1))
    if not exact:
        return proposed, True
    # The z that would have proposed the current value gives the density of the reverse move.
    current_noise = dtrmv(factor, value - mode, lower=True, trans=1)
    log_ratio = proposed.log_density - current.log_density
    log_ratio += 0.5 * (noise @ noise - current_noise @ current_noise)
    accepted = bool(-rng.exponential() < log_ratio)
    return (proposed if accepted else current), accepted
