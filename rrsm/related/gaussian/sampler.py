"""One sampler for every Gaussian model, on the marginal posterior of the covariance's parameters.

A few of them, on the real line, take a self-tuning random walk, mixed with independent proposals
that imitate what warm-up saw. A model that has many more, such as knots or fields of loadings,
moves those itself.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._types import Array
from ..chains import chance, tuned
from .algebra import Marginal
from .data import Data
from .processes import Process, Sites

Parameters = dict[str, Any]
WALK_ACCEPTANCE, TRAJECTORY_ACCEPTANCE = 0.3, 0.75
MAX_STEPS = 24
LEAP_SHARE, LEAP_FREEDOM = 0.7, 5
MOST_PULLS, MOST_AXES = 600, 120


@dataclass(frozen=True)
class State:
    walked: Array
    root: Array
    """The walk's scale."""
    rest: Array
    tuning: Array
    """Whatever the model learns about moving `rest`."""
    likeness: Array = field(default_factory=lambda: np.empty(0))
    """The centre of the leaps, and below it their scale."""
    axes: Array = field(default_factory=lambda: np.empty(0))
    # What warm-up has seen of `walked`, and of the gradient.
    visited: Array = field(default_factory=lambda: np.empty(0))
    pulls: Array = field(default_factory=lambda: np.empty(0))


class GaussianModel(ABC):
    """A model is also its own sampler, for the core's chain runner."""

    state_type: type = State
    _last: tuple[State, Marginal] | None = None
    data: Data

    @property
    def unwalked(self) -> int:
        """How many of `walked`, from the first on, are left to `move_rest`."""
        return 0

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
        return State(walked, 0.2 * np.eye(len(walked) - self.unwalked), rest, np.empty(0))

    def warm_up(self, rng: np.random.Generator, state: State, iteration: int, warmup: int) -> State:
        state = self._walk(rng, self.move_rest(rng, state, iteration)[0], iteration)[0]
        visited = np.array([*state.visited, state.walked[self.unwalked :]])
        recent = visited[len(visited) // 3 :]
        if len(np.unique(recent, axis=0)) < 10 * visited.shape[1] or not visited.size:
            return replace(state, visited=visited)
        scale = np.linalg.cholesky(np.atleast_2d(np.cov(recent.T)))
        return replace(state, visited=visited, likeness=np.vstack([recent.mean(axis=0), scale]))

    def step(self, rng: np.random.Generator, state: State) -> tuple[State, Parameters]:
        state, of_rest = self.move_rest(rng, state, None)
        state, marginal, of_walk = self._walk(rng, state, None)
        draw = {"beta": marginal.draw_beta(rng), **self.parameters(state.walked, state.rest)}
        rates = {"accept_walk": of_walk, "accept_rest": of_rest}
        return state, draw | {name: rate for name, rate in rates.items() if not math.isnan(rate)}

    def _walk(
        self, rng: np.random.Generator, state: State, iteration: int | None
    ) -> tuple[State, Marginal, float]:
        """As many joint proposals as there are dimensions: steps of a random walk, and leaps."""
        walked, root, size, accepted = state.walked, state.root, len(state.root), 0
        own, last = slice(self.unwalked, None), self._last
        is_kept = last and last[0].walked is walked and last[0].rest is state.rest
        current = (
            last[1] if last and is_kept else self.marginal(self.parameters(walked, state.rest))
        )
        for index in range(size):
            proposal, normal, gain = walked.copy(), rng.standard_normal(size), 0.0
            if is_leap := len(state.likeness) > 0 and rng.random() < LEAP_SHARE:
                proposal[own], gain = leap(rng, normal, state.likeness, walked[own])
            else:
                proposal[own] += root @ normal
            with np.errstate(over="ignore"):
                gain += self.log_prior(proposal) - self.log_prior(walked)
            other = self.try_marginal(proposal, state.rest) if math.isfinite(gain) else None
            acceptance = (
                chance(gain + other.log_likelihood - current.log_likelihood) if other else 0
            )
            if other and rng.random() < acceptance:
                walked, current, accepted = proposal, other, accepted + 1
            if iteration is not None and not is_leap:
                root = tuned(root, normal, acceptance, WALK_ACCEPTANCE, iteration * size + index)
        moved = replace(state, walked=walked, root=root)
        self._last = moved, current
        return moved, current, accepted / size if size else math.nan


def leap(
    rng: np.random.Generator, normal: Array, likeness: Array, now: Array
) -> tuple[Array, float]:
    """A draw from Student's t, whatever `now` is; and the log of its density there over here."""
    centre, scale = likeness[0], likeness[1:]
    white = normal * math.sqrt(LEAP_FREEDOM / rng.chisquare(LEAP_FREEDOM))
    old = np.linalg.solve(scale, now - centre)
    ratio = (LEAP_FREEDOM + white @ white) / (LEAP_FREEDOM + old @ old)
    return centre + scale @ white, (LEAP_FREEDOM + len(now)) / 2 * math.log(ratio)


Density = Callable[[Array], tuple[float, Array] | None]
"""The log density with its gradient, or None where it cannot be computed."""


class Differentiable(GaussianModel):
    """A trajectory moves `rest`, and with it the first of `walked`, which depend on it."""

    prior_sd = 1.0
    """Of most of `rest`."""

    @abstractmethod
    def pulls(self, walked: Array, rest: Array, marginal: Marginal) -> tuple[float, Array, Array]:
        """The log prior of `rest`; and the gradients of that and the log likelihood together.

        They are in the first `carried` of `walked`, and in `rest`.
        """

    @property
    @abstractmethod
    def carried(self) -> int: ...

    def joint_density(self, walked: Array, rest: Array) -> tuple[float, Array] | None:
        if (marginal := self.try_marginal(walked, rest)) is None:
            return None
        of_rest, to_walked, to_rest = self.pulls(walked, rest, marginal)
        nudges, prior = 1e-7 * np.eye(self.carried, len(walked)), self.log_prior(walked)
        to_walked += [(self.log_prior(walked + nudge) - prior) / 1e-7 for nudge in nudges]
        return marginal.log_likelihood + of_rest + prior, np.r_[to_walked, to_rest]

    def density(self, walked: Array, rest: Array) -> tuple[float, Array] | None:
        """With its gradient in `rest` alone."""
        found = self.joint_density(walked, rest)
        return found and (found[0] - self.log_prior(walked), found[1][self.carried :])

    def move_rest(
        self, rng: np.random.Generator, state: State, iteration: int | None
    ) -> tuple[State, float]:
        def apart(position: Array) -> tuple[Array, Array]:
            carried, rest = np.split(position, [self.carried])
            return np.r_[carried, state.walked[self.carried :]], rest

        joined = replace(state, rest=np.r_[state.walked[: self.carried], state.rest])
        moved, acceptance = hamiltonian(
            rng, lambda at: self.joint_density(*apart(at)), joined, iteration, self.prior_sd
        )
        walked, rest = apart(moved.rest)
        return replace(moved, walked=walked, rest=rest), acceptance


def hamiltonian(
    rng: np.random.Generator,
    density: Density,
    state: State,
    iteration: int | None,
    prior_sd: float = 1.0,
) -> tuple[State, float]:
    """One trajectory for `rest`, whose prior is roughly normal.

    The mass matrix is the prior's precision plus the covariance of the likelihood's gradient, which
    has a few large directions, the `axes`. `tuning` holds the step size, then by how much less than
    the prior's the spread along each of them is.
    """
    start = density(state.rest)
    assert start is not None, "the chain stands where the density is finite"
    tuning = state.tuning if len(state.tuning) else np.array([0.05])
    step, axes = tuning[0] * rng.uniform(0.7, 1.3), state.axes.reshape(-1, len(state.rest))

    def scaled(vector: Array) -> Array:
        return prior_sd * (vector - (tuning[1:] * (axes @ vector)) @ axes)

    position, momentum = state.rest, rng.standard_normal(len(state.rest))
    energy, force, acceptance = momentum @ momentum / 2 - start[0], scaled(start[1]), 0.0
    pulls = []
    for _ in range(min(MAX_STEPS, math.ceil(rng.uniform(1, 3) / step))):
        momentum = momentum + step / 2 * force
        position = position + step * scaled(momentum)
        if (end := density(position)) is None:
            break
        force = scaled(end[1])
        momentum = momentum + step / 2 * force
        pulls.append(prior_sd * end[1] + position / prior_sd)
    else:
        assert end is not None
        acceptance = chance(float(energy - momentum @ momentum / 2 + end[0]))
    if rng.random() >= acceptance:
        position, pulls = state.rest, []
    state = replace(state, rest=position, tuning=tuning)
    if iteration is None:
        return state, acceptance
    gain = (iteration + 4) ** -0.6
    size = min(1.0, tuning[0] * math.exp(2 * gain * (acceptance - TRAJECTORY_ACCEPTANCE)))
    seen = np.array([*state.pulls, *pulls[:: -max(1, len(pulls) // 3)]])
    if len(seen) > 1 and not (iteration + 1) % (5 if iteration < 40 else 25):
        recent = seen[len(seen) // 3 :][-MOST_PULLS:]
        _, sizes, axes = np.linalg.svd(recent - recent.mean(axis=0), full_matrices=False)
        tuning = np.r_[0, 1 - (1 + sizes[:MOST_AXES] ** 2 / len(recent)) ** -0.5]
    learnt = {"tuning": np.r_[size, tuning[1:]], "axes": axes[:MOST_AXES], "pulls": seen}
    return replace(state, **learnt), acceptance
