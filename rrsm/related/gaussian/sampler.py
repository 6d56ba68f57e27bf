"""One sampler for every Gaussian model, on the marginal posterior of the covariance's parameters.

A few of them, on the real line, take a self-tuning random walk. A model that has many more, such
as knots or fields of loadings, moves those itself.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...basis import Array
from ..chains import chance, tuned
from .algebra import Marginal
from .data import Data
from .processes import Process, Sites

Parameters = dict[str, Any]
WALK_ACCEPTANCE, TRAJECTORY_ACCEPTANCE = 0.3, 0.75
MAX_STEPS = 24


@dataclass(frozen=True)
class State:
    walked: Array
    root: Array
    """The walk's scale."""
    rest: Array
    tuning: Array
    """Whatever the model learns about moving `rest`."""


class GaussianModel(ABC):
    """A model is also its own sampler, for the core's chain runner."""

    state_type: type = State
    data: Data

    @abstractmethod
    def first(self, rng: np.random.Generator) -> tuple[Array, Array]:
        """A guess at `walked` and `rest`."""

    @abstractmethod
    def log_prior(self, walked: Array) -> float: ...

    @abstractmethod
    def parameters(self, walked: Array, rest: Array) -> Parameters:
        """By name, in the user's units: what the posterior keeps."""

    @abstractmethod
    def process(self, parameters: Parameters) -> Process: ...

    @abstractmethod
    def sites(self, parameters: Parameters, coords: Array) -> Sites:
        """Sites with their loadings."""

    def new_sites(self, parameters: Parameters, coords: Array, rng: np.random.Generator) -> Sites:
        """The same, for a model whose loadings away from the data are random."""
        return self.sites(parameters, coords)

    def move_rest(
        self, rng: np.random.Generator, state: State, iteration: int | None
    ) -> tuple[State, float]:
        """With the share of proposals accepted. It may tune itself if `iteration` is given."""
        return state, math.nan

    def marginal(self, parameters: Parameters) -> Marginal:
        process, sites = self.process(parameters), self.sites(parameters, self.data.coords)
        return Marginal(self.data, process, sites, parameters["tau2"])

    def try_marginal(self, walked: Array, rest: Array) -> Marginal | None:
        """None so far out in the tails that the algebra fails."""
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                return self.marginal(self.parameters(walked, rest))
        except (np.linalg.LinAlgError, FloatingPointError):
            return None

    def start(self, rng: np.random.Generator) -> State:
        walked, rest = self.first(rng)
        walked = walked + rng.normal(0, 0.3, len(walked))
        return State(walked, 0.2 * np.eye(len(walked)), rest, np.empty(0))

    def warm_up(self, rng: np.random.Generator, state: State, iteration: int, warmup: int) -> State:
        return self._walk(rng, self.move_rest(rng, state, iteration)[0], iteration)[0]

    def step(self, rng: np.random.Generator, state: State) -> tuple[State, Parameters]:
        state, of_rest = self.move_rest(rng, state, None)
        state, marginal, of_walk = self._walk(rng, state, None)
        draw = {"beta": marginal.draw_beta(rng), **self.parameters(state.walked, state.rest)}
        rates = {"accept_walk": of_walk, "accept_rest": of_rest}
        return state, draw | {name: rate for name, rate in rates.items() if not math.isnan(rate)}

    def _walk(
        self, rng: np.random.Generator, state: State, iteration: int | None
    ) -> tuple[State, Marginal, float]:
        """As many joint proposals as there are dimensions."""
        walked, root, size, accepted = state.walked, state.root, len(state.walked), 0
        current = self.marginal(self.parameters(walked, state.rest))
        for index in range(size):
            normal = rng.standard_normal(size)
            proposal = walked + root @ normal
            gain = self.log_prior(proposal) - self.log_prior(walked)
            other = self.try_marginal(proposal, state.rest) if math.isfinite(gain) else None
            acceptance = (
                chance(gain + other.log_likelihood - current.log_likelihood) if other else 0
            )
            if other and rng.random() < acceptance:
                walked, current, accepted = proposal, other, accepted + 1
            if iteration is not None:
                root = tuned(root, normal, acceptance, WALK_ACCEPTANCE, iteration * size + index)
        moved = replace(state, walked=walked, root=root)
        return moved, current, accepted / size if size else math.nan


Density = Callable[[Array], tuple[float, Array] | None]
"""The log density with its gradient, or None where it cannot be computed."""


def hamiltonian(
    rng: np.random.Generator, density: Density, state: State, iteration: int | None
) -> tuple[State, float]:
    """One trajectory for `rest`. `tuning` holds the step size, then the mass of each coordinate.

    The mass is a running mean of the squared gradient, which for a Gaussian is its precision.
    """
    start = density(state.rest)
    assert start is not None, "the chain stands where the density is finite"
    tuning = state.tuning if len(state.tuning) else np.r_[0.2, 1 + start[1] ** 2]
    step, scale = tuning[0] * rng.uniform(0.7, 1.3), tuning[1:] ** -0.5
    position, momentum = state.rest, rng.standard_normal(len(state.rest))
    energy, end, acceptance = momentum @ momentum / 2 - start[0], start, 0.0
    for _ in range(min(MAX_STEPS, math.ceil(rng.uniform(1.5, 4) / step))):
        momentum = momentum + step / 2 * scale * end[1]
        position = position + step * scale * momentum
        if (found := density(position)) is None:
            break
        end = found
        momentum = momentum + step / 2 * scale * end[1]
    else:
        acceptance = chance(float(energy - momentum @ momentum / 2 + end[0]))
    if rng.random() >= acceptance:
        position, end = state.rest, start
    if iteration is not None:
        gain = (iteration + 4) ** -0.7
        size = tuning[0] * math.exp(2 * gain * (acceptance - TRAJECTORY_ACCEPTANCE))
        tuning = np.r_[min(size, 1.0), (1 - gain) * tuning[1:] + gain * (0.1 + end[1] ** 2)]
    return replace(state, rest=position, tuning=tuning), acceptance
