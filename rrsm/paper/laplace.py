"""The paper's Gibbs sampler. Start at `LaplaceSampler.step`, which is one cycle."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

import numpy as np

from .._types import Array
from .basis import Basis
from .conditionals import CoefficientsConditional, WeightsConditional
from .model import Draw, PaperModel, Parameters, free_loadings
from .proposal import laplace_update
from .skew import skew_update

RANGE_ACCEPTANCE = 0.44  # best for a random walk in one dimension


@dataclass(frozen=True)
class LaplaceState(Parameters):
    range_step: float
    """Standard deviation of the random walk on log phi."""


class LaplaceSampler:
    """Updates each w_j, gamma and mu by Laplace proposals, omega exactly, and phi by Metropolis.

    With `exact` false every Laplace proposal is accepted: the nested Laplace approximation.
    With `skew` the proposals for the weights are skew-normal.
    """

    state_type: type = LaplaceState

    def __init__(self, model: PaperModel, *, exact: bool = True, skew: bool = False) -> None:
        self.model = model
        self.exact = exact
        self.update_factor = skew_update if skew else laplace_update
        self.free = free_loadings(model.logit_count, model.rank)
        self._bases: dict[float, Basis] = {}

    def basis(self, phi: float) -> Basis:
        """Keeps the two most recently used: those of the current range and the proposed one."""
        basis = self._bases.pop(phi, None) or self.model.basis(phi)
        self._bases = {**dict(list(self._bases.items())[-1:]), phi: basis}
        return basis

    def start(self, rng: np.random.Generator) -> LaplaceState:
        """A random state near the pooled class frequencies, so that the chains start apart."""
        model = self.model
        shape, rate = model.priors.range_prior
        phi = shape / rate * math.exp(rng.normal(0, 0.3))
        gamma = np.eye(*self.free.shape) + self.free * rng.normal(0, 0.3, self.free.shape)
        omega = np.exp(rng.normal(0, 0.3, model.rank))
        w = np.zeros((len(model.knots), model.rank))
        state = LaplaceState(model.empirical_logits(), gamma, omega, phi, w, 2.4 / w.size**0.5)
        # An independence sampler sticks if it starts in a tail, so the first cycle takes every
        # proposal.
        exact, self.exact = self.exact, False
        try:
            return self.step(rng, state)[0]
        finally:
            self.exact = exact

    def warm_up(
        self, rng: np.random.Generator, state: LaplaceState, iteration: int, warmup: int
    ) -> LaplaceState:
        """A cycle, which then tunes the range's random walk. Nothing else needs tuning."""
        state, draw = self.step(rng, state)
        change = (draw.stats["accept_phi"] - RANGE_ACCEPTANCE) / math.sqrt(iteration + 1)
        return replace(state, range_step=state.range_step * math.exp(change))

    def step(self, rng: np.random.Generator, state: LaplaceState) -> tuple[LaplaceState, Draw]:
        """One cycle over the five blocks."""
        blocks = {
            "w": self.update_weights,
            "gamma": self.update_loadings,
            "mu": self.update_means,
            "omega": self.update_precisions,
            "phi": self.update_range,
        }
        stats: dict[str, Any] = {}
        for name, update in blocks.items():
            started = perf_counter()
            state, stats[f"accept_{name}"] = update(rng, state)
            stats[f"seconds_{name}"] = perf_counter() - started
        logits = self._logits(state, self.basis(state.phi))
        return state, Draw(state, self.model.log_likelihood(logits), stats)

    def update_weights(
        self, rng: np.random.Generator, state: LaplaceState
    ) -> tuple[LaplaceState, Array]:
        """Each w_j in turn, with the other factors' part of the logits held fixed."""
        basis = self.basis(state.phi)
        factors = basis.functions @ state.w
        logits = state.mu + factors @ state.gamma.T
        w, accepted = state.w.copy(), np.empty(self.model.rank)
        for j, loading in enumerate(state.gamma.T):
            others = logits - np.outer(factors[:, j], loading)
            conditional = WeightsConditional(self.model, basis, others, loading, state.omega[j])
            point, accepted[j] = self.update_factor(rng, conditional, w[:, j], exact=self.exact)
            w[:, j], logits = point.value, point.logits
        return replace(state, w=w), accepted

    def update_loadings(
        self, rng: np.random.Generator, state: LaplaceState
    ) -> tuple[LaplaceState, float]:
        """The entries of Gamma below its diagonal, as a regression on the factors F = B W."""
        if not self.free.any():
            return state, 1.0
        factors = self.basis(state.phi).functions @ state.w
        gamma = np.eye(*self.free.shape)
        conditional = CoefficientsConditional(
            self.model, state.mu + factors @ gamma.T, factors, self.free, self.model.priors.gamma_sd
        )
        point, accepted = laplace_update(rng, conditional, state.gamma[self.free], exact=self.exact)
        gamma[self.free] = point.value
        return replace(state, gamma=gamma), float(accepted)

    def update_means(
        self, rng: np.random.Generator, state: LaplaceState
    ) -> tuple[LaplaceState, float]:
        """mu, as a regression on a column of ones."""
        spatial = self.basis(state.phi).functions @ state.w @ state.gamma.T
        ones, free = np.ones((len(spatial), 1)), np.ones((len(state.mu), 1), dtype=bool)
        conditional = CoefficientsConditional(
            self.model, spatial, ones, free, self.model.priors.mu_sd
        )
        point, accepted = laplace_update(rng, conditional, state.mu, exact=self.exact)
        return replace(state, mu=point.value), float(accepted)

    def update_precisions(
        self, rng: np.random.Generator, state: LaplaceState
    ) -> tuple[LaplaceState, float]:
        """omega_j ~ Gamma(shape + k/2, rate + w_j' Q w_j / 2), which needs no test."""
        shape, rate = self.model.priors.omega
        energy = self._energy(state, self.basis(state.phi))
        return replace(state, omega=rng.gamma(shape + len(state.w) / 2, 1 / (rate + energy))), 1.0

    def update_range(
        self, rng: np.random.Generator, state: LaplaceState
    ) -> tuple[LaplaceState, float]:
        """A Metropolis step on log phi. Minus an exponential draw is the log of a uniform one."""
        proposed = replace(state, phi=state.phi * math.exp(rng.normal(0, state.range_step)))
        log_ratio = -self._log_density_of_range(state) + self._log_density_of_range(proposed)
        accepted = -rng.exponential() < log_ratio
        return (proposed if accepted else state), float(accepted)

    def _log_density_of_range(self, state: LaplaceState) -> float:
        """The likelihood, the weights' normal density and the prior, up to a constant."""
        basis = self.basis(state.phi)
        return (
            self.model.log_likelihood(self._logits(state, basis)).sum()
            + self.model.rank / 2 * basis.log_determinant
            - state.omega @ self._energy(state, basis)
            + self.model.priors.log_density_of_log_range(state.phi)
        )

    @staticmethod
    def _logits(state: LaplaceState, basis: Basis) -> Array:
        return state.mu + basis.functions @ state.w @ state.gamma.T

    @staticmethod
    def _energy(state: LaplaceState, basis: Basis) -> Array:
        """w_j' Q w_j / 2 for each factor."""
        return 0.5 * (state.w * (basis.precision @ state.w)).sum(axis=0)
