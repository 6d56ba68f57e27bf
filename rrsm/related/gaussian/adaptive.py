"""The adaptive predictive process: the knots are unknown, and drawn from an intensity surface.

The intensity is constant within the cells of a grid over the sites' bounding box, so that its
integral is an exact sum. Its own parameters are standard normals.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..._types import Array
from ...paper.basis import correlation, distances, lower_cholesky
from ..chains import chance
from .sampler import Parameters, State
from .single import Spatial

INTENSITIES = ("uniform", "normal-mixture", "log-gaussian")
CELLS = {1: 40, 2: 12}  # along each axis, by dimension
COMPONENTS = 3
SWEEPS = 10  # moves for each knot, in a step of the sampler
FRESH_SHARE = 0.2  # of a knot's proposals come from the intensity, and the rest are small steps


@dataclass
class Adaptive(Spatial):
    """`rest` holds the knots' places in the unit box, and then the intensity's parameters."""

    knots: Array
    intensity: str

    @cached_property
    def box(self) -> tuple[Array, Array]:
        return self.data.coords.min(axis=0), np.ptp(self.data.coords, axis=0)

    @cached_property
    def grid(self) -> tuple[int, ...]:
        return (CELLS[self.knots.shape[1]],) * self.knots.shape[1]

    @cached_property
    def centres(self) -> Array:
        return (np.indices(self.grid).reshape(len(self.grid), -1).T + 0.5) / self.grid[0]

    def first(self, rng: np.random.Generator) -> tuple[Array, Array]:
        sizes = 0, 1 + COMPONENTS * len(self.grid), 2 + len(self.centres)
        normals = rng.standard_normal(sizes[INTENSITIES.index(self.intensity)])
        places = ((self.knots - self.box[0]) / self.box[1]).clip(1e-6, 1 - 1e-6)
        return super().first(rng)[0], np.r_[places.ravel(), normals]

    def parameters(self, walked: Array, rest: Array) -> Parameters:
        places = rest[: self.knots.size].reshape(self.knots.shape)
        return {**super().parameters(walked, rest), "knots": self.box[0] + self.box[1] * places}

    def log_shares(self, normals: Array) -> Array:
        """The log of each cell's share of the intensity."""
        logs = np.zeros(len(self.centres))
        if self.intensity == "normal-mixture":  # as in the lectures, the mixture is the logarithm
            sd = 0.15 * math.exp(0.4 * normals[0])
            gaps = distances(self.centres, special.ndtr(normals[1:]).reshape(COMPONENTS, -1)) / sd
            logs = np.exp(-(gaps**2) / 2).mean(axis=1) / (sd * math.tau**0.5) ** len(self.grid)
        elif self.intensity == "log-gaussian":
            alpha, phi = np.exp(0.4 * normals[:2]) * [1, 0.3]
            among = correlation(distances(self.centres, self.centres), phi)
            logs = alpha * lower_cholesky(among, overwrite=True) @ normals[2:]
        return special.log_softmax(logs)

    def _cells(self, places: Array) -> NDArray[np.intp]:
        return np.ravel_multi_index(tuple((places.T * self.grid[0]).astype(int)), self.grid)

    def move_rest(
        self, rng: np.random.Generator, state: State, iteration: int | None
    ) -> tuple[State, float]:
        rest, count = state.rest.copy(), len(self.knots)
        places, normals = rest[: self.knots.size].reshape(self.knots.shape), rest[self.knots.size :]
        if len(normals):
            cells = self._cells(places)
            normals[:] = elliptical_slice(rng, lambda z: self.log_shares(z)[cells].sum(), normals)
        log_shares, moves = self.log_shares(normals), SWEEPS * count
        is_fresh, shape = rng.random(moves) < FRESH_SHARE, (moves, len(self.grid))
        cells = rng.choice(len(log_shares), moves, p=np.exp(log_shares))
        fresh = self.centres[cells] + (rng.random(shape) - 0.5) / self.grid[0]
        reach = count ** (-1 / shape[1]) * 10 ** rng.uniform(-1.3, 0, (moves, 1))
        proposals = np.where(is_fresh[:, None], fresh, reach * rng.standard_normal(shape))

        # A random scan is reversible, so all its moves can then be tested as one proposal.
        from .knot_moves import SHAPES, move_knots  # importing Numba takes most of a second

        before, (sigma2, tau2, phi) = replace(state, rest=rest.copy()), np.exp(state.walked)
        seen = self.data.seen[:, 0]
        sites, columns = self.data.coords[seen] - self.box[0], self.data.columns[seen, ::-1]
        data: Any = self.box[1] / phi, np.ascontiguousarray(sites / phi), columns.T.copy()
        law: Any = SHAPES.index(self.kernel), sigma2, tau2, log_shares, self.grid[0]
        scan: Any = (
            rng.integers(count, size=moves),
            is_fresh,
            proposals,
            -rng.exponential(size=moves),
        )
        accepted, gained = move_knots(places, *data, *law, *scan)
        old, new = (self.try_marginal(state.walked, each) for each in (before.rest, rest))
        if old and new and rng.random() < chance(new.log_likelihood - old.log_likelihood - gained):
            return replace(state, rest=rest), accepted / moves
        return before, 0.0


def elliptical_slice(
    rng: np.random.Generator, log_likelihood: Callable[[Array], float], normals: Array
) -> Array:
    """The update of Murray, Adams and MacKay (2010), for a standard normal prior."""
    other, level = rng.standard_normal(len(normals)), log_likelihood(normals) - rng.exponential()
    angle = rng.uniform(0, math.tau)
    bounds = [angle - math.tau, angle]
    while log_likelihood(moved := normals * math.cos(angle) + other * math.sin(angle)) < level:
        bounds[angle > 0] = angle
        angle = rng.uniform(bounds[0], bounds[1])
    return moved
