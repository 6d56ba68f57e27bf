"""A skew-normal proposal for w_j, from the third derivatives at the mode (Rue et al. 2009).

Whitened by the Laplace approximation, the log conditional is -|z|^2 / 2 + sum_i t_i (a_i' z)^3 / 6
to third order. That moves the mean by m = sum_i t_i |a_i|^2 a_i / 2. Along m the proposal is a
skew-normal with that mean, unit variance and the cubic's skewness; across m it is standard normal.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.linalg.blas import dtrmv, dtrsv
from scipy.special import log_ndtr

from .._types import Array
from .conditionals import Point, WeightsConditional
from .proposal import laplace_approximation

MAX_SKEWNESS = 0.6  # more would thin one tail until an independence sampler could stick in it


@dataclass(frozen=True)
class SkewNormal:
    """In whitened coordinates."""

    direction: Array
    location: float
    scale: float
    delta: float

    @classmethod
    def matching(cls, rows: Array, third: Array) -> SkewNormal:
        """`rows` holds the a_i, shape (n, k), and `third` the t_i."""
        shift = 0.5 * (third * (rows**2).sum(axis=1)) @ rows
        length = float(np.linalg.norm(shift))
        direction = shift / length if length else np.eye(1, len(shift))[0]
        skewness = np.clip(third @ (rows @ direction) ** 3, -MAX_SKEWNESS, MAX_SKEWNESS)
        lead = float(np.cbrt(2 * skewness / (4 - math.pi)))  # of the mean over the location
        scale = math.hypot(1, lead)
        return cls(direction, length - lead, scale, lead / scale * math.sqrt(math.pi / 2))

    def draw(self, rng: np.random.Generator) -> Array:
        z = rng.standard_normal(len(self.direction))
        along = z @ self.direction
        skewed = self.delta * abs(rng.standard_normal()) + math.sqrt(1 - self.delta**2) * along
        return z + (self.location + self.scale * skewed - along) * self.direction

    def log_density(self, z: Array) -> float:
        """Up to a constant."""
        along = z @ self.direction
        unit = (along - self.location) / self.scale
        slant = self.delta / math.sqrt(1 - self.delta**2)
        return float(log_ndtr(slant * unit) - 0.5 * (z @ z - along**2 + unit**2))


def skew_update(
    rng: np.random.Generator, conditional: WeightsConditional, value: Array, *, exact: bool
) -> tuple[Point, bool]:
    """As `laplace_update`, with the skew-normal in place of the Gaussian."""
    current = conditional.at(value)
    mode, factor = laplace_approximation(conditional, current)
    rows = solve_triangular(factor, conditional.basis.functions.T, lower=True, check_finite=False).T
    proposal = SkewNormal.matching(rows, conditional.third_derivatives(conditional.at(mode)))
    z = proposal.draw(rng)
    proposed = conditional.at(mode + dtrsv(factor, z, lower=True, trans=1))
    log_ratio = proposed.log_density - current.log_density - proposal.log_density(z)
    log_ratio += proposal.log_density(dtrmv(factor, value - mode, lower=True, trans=1))
    accepted = not exact or bool(-rng.exponential() < log_ratio)
    return (proposed if accepted else current), accepted
