"""Moves along the ridges that many sites cut into the posterior on a mesh.

Given z, the range and the loadings' size are known ever better as sites are added, so a trajectory
would need ever more steps to cross their ridges. These moves change them at one stroke. A wave
that the data fix is rescaled to leave the logits alone, a wave that they do not see keeps its z,
and the others lie between.
"""

from __future__ import annotations

import math

import numpy as np

from .._types import Array
from .dynamics import Point, Scales
from .moves import metropolis
from .surrogate import Blocks, Surrogate
from .tuning import WHITE_BOOST
from .waves import wave_amplitudes

STRIDE = 2.0  # in posterior standard deviations, about the best for a walk in one dimension


def cross_ridges(
    rng: np.random.Generator, surrogate: Surrogate, scales: Scales, point: Point
) -> Point:
    """Metropolis moves in random order, which keeps their sequence reversible."""
    rank, count = surrogate.rank, len(surrogate.waves.eigenvalues)
    information = WHITE_BOOST**2 * (scales.rest[-count * rank :: rank] ** -2 - 1)
    fixed = information / (1 + information)
    for _ in range(2 + 2 * rank):
        position = point.position.copy()
        change = _change_range if rng.random() < 1 / (1 + rank) else _stretch
        log_jacobian = change(rng, surrogate, surrogate.blocks(position), fixed)
        point = metropolis(rng, surrogate, point, position, log_jacobian)
    return point


def _stretch(rng: np.random.Generator, surrogate: Surrogate, at: Blocks, fixed: Array) -> float:
    """Stretch the loadings along a random mixture of the factors; return the log Jacobian."""
    axis = rng.standard_normal(surrogate.rank)
    axis /= np.linalg.norm(axis)
    size = rng.normal(0, STRIDE / math.sqrt(2 * (len(at.loadings) + fixed.sum())))
    at.loadings[:] += np.outer(at.loadings @ axis * math.expm1(size), axis)
    at.white[:] += np.outer(at.white @ axis * np.expm1(-size * fixed), axis)
    return size * (len(at.loadings) - float(fixed.sum()))


def _change_range(
    rng: np.random.Generator, surrogate: Surrogate, at: Blocks, fixed: Array
) -> float:
    """The loadings follow, so that the shortest wave, which sets the roughness, is unchanged."""
    before = wave_amplitudes(surrogate.waves, at.rest[0])[0]
    at.rest[0] += rng.normal(0, 10 ** rng.uniform(-1.5, -0.5))
    growth = np.log(wave_amplitudes(surrogate.waves, at.rest[0])[0] / before)
    shrinking = fixed * (growth - growth[-1])
    at.loadings[:] *= math.exp(-growth[-1])
    at.white[:] *= np.exp(-shrinking)[:, None]
    return float(-at.loadings.size * growth[-1] - surrogate.rank * shrinking.sum())
