"""Exploring the surrogate: which moves a model gets, and the choice between them."""

from __future__ import annotations

import math

import numpy as np

from ..model import Model
from .dynamics import Point
from .field import sparse_field
from .moves import Move, flip, resize, trajectory
from .ridges import cross_ridges
from .state import HmcState
from .surrogate import Surrogate, build_surrogate

# With so many sites on a mesh, `cross_ridges` makes the long journeys, and trajectories stay short.
MANY_SITES, SHORT_LENGTH = 5000, 5.0


class Explorer:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._has_ridges = bool(model.mesh) and len(model.coords) >= MANY_SITES
        self._surrogate: tuple[tuple[float, int], Surrogate] | None = None

    @property
    def longest(self) -> float:
        """The longest trajectory that is worth its steps."""
        return SHORT_LENGTH if self._has_ridges else math.inf

    def surrogate(self, pattern_range: float, level: int) -> Surrogate:
        """The last one is kept, as it changes only during warm-up."""
        key = pattern_range, level
        if self._surrogate is None or self._surrogate[0] != key:
            self._surrogate = key, build_surrogate(self.model, sparse_field(self.model, *key))
        return self._surrogate[1]

    def move(
        self, rng: np.random.Generator, state: HmcState, point: Point, flip_effort: float
    ) -> Move:
        """A random choice between reversible moves is reversible, and so is repeating it."""
        surrogate = self.surrogate(state.pattern_range, state.level)
        flip_share = flip_effort / (flip_effort + (1 - flip_effort) * state.flip_cost)
        # Only the paper's prior splits the posterior into modes of opposite sign.
        kind = flip if rng.random() < flip_share and not self.model.shrinkage else trajectory

        def jump(start: Point) -> Point:
            if self._has_ridges:
                return cross_ridges(rng, surrogate, state.scales, start)
            return resize(rng, surrogate, start)

        # Any jumps come first or last at random, which is reversible too.
        turn = rng.integers(2) if self._has_ridges or self.model.shrinkage else None
        if turn == 0:
            point = jump(point)
        move = kind(rng, surrogate, state.scales, point, state.step_size, state.steps)
        return move._replace(point=jump(move.point)) if turn == 1 else move
