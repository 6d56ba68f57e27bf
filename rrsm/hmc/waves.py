"""A compiled twin of `Mesh.weights`, with its gradient.

On a mesh z holds the amplitudes of waves. The data fix the long waves far better than the short
ones, and nearly independently, so a diagonal metric suits them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._jit.compiler import compiled
from .._types import Array


class Waves(NamedTuple):
    """See `Mesh.waves`. All are empty if there is no mesh."""

    across: Array
    up: Array
    eigenvalues: Array


NO_WAVES = Waves(np.empty((0, 0)), np.empty((0, 0)), np.empty(0))


@compiled
def wave_amplitudes(waves: Waves, log_phi: float) -> tuple[Array, Array]:
    """Each wave's standard deviation, and the derivative of its logarithm in log phi."""
    count, square = len(waves.eigenvalues), 2 * math.exp(-2 * log_phi)
    amplitudes, slopes = np.empty(count), np.empty(count)
    power = drift = 0.0
    for m in range(count):
        amplitudes[m] = square / (square + waves.eigenvalues[m])
        power += amplitudes[m] ** 2
        drift += 2 * amplitudes[m] ** 3
    for m in range(count):
        slopes[m] = 2 * amplitudes[m] - drift / power
        amplitudes[m] *= math.sqrt(count / power)
    return amplitudes, slopes


@compiled
def _mix(across: Array, up: Array, values: Array) -> Array:
    """(across kron up) @ values."""
    mixed = np.dot(across, values.reshape((len(across), values.size // len(across))))
    lines = mixed.reshape(values.shape)
    result = np.empty(values.shape)
    for start in range(0, len(values), len(up)):
        np.dot(up, lines[start : start + len(up)], result[start : start + len(up)])
    return result


@compiled
def to_weights(waves: Waves, log_phi: float, white: Array) -> Array:
    amplitudes, scaled = wave_amplitudes(waves, log_phi)[0], np.empty(white.shape)
    for m in range(len(white)):
        for j in range(white.shape[1]):
            scaled[m, j] = amplitudes[m] * white[m, j]
    return _mix(waves.across, waves.up, scaled)


@compiled
def from_weights(waves: Waves, log_phi: float, white: Array, gradient: Array) -> float:
    """Turn `gradient` from one in the weights into one in z, and return that in log phi."""
    amplitudes, slopes = wave_amplitudes(waves, log_phi)
    to_scaled = _mix(waves.across.T.copy(), waves.up.T.copy(), gradient)
    to_log_phi = 0.0
    for m in range(len(white)):
        for j in range(white.shape[1]):
            gradient[m, j] = amplitudes[m] * to_scaled[m, j]
            to_log_phi += slopes[m] * gradient[m, j] * white[m, j]
    return to_log_phi
