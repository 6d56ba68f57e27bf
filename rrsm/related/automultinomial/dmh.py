"""Double Metropolis-Hastings (Liang, 2010).

The likelihood's normaliser cancels from the acceptance ratio if an auxiliary lattice is drawn at
the proposed parameters. A short Gibbs chain from the data stands in for that exact draw, so the
sampler is approximate, and less so the more sweeps it takes.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._types import Array
from ..chains import chance, tuned
from .gibbs import Gibbs
from .lattice import Codes, Lattice
from .pseudo import maximise

# The middles of the ranges that the paper aims for.
ACCEPTANCE, ACCEPTANCE_OF_GAMMA = 0.25, 0.35


@dataclass(frozen=True)
class State:
    theta: Array
    codes: Codes
    """The data, with a present guess at each unobserved cell."""
    root: Array
    """The proposal's scale. Each block uses its own square of it."""


class DoubleMetropolis:
    state_type: type = State

    def __init__(
        self, lattice: Lattice, gibbs: Gibbs, beta_sd: float, inner: int, update: str, thin: int
    ) -> None:
        self.lattice, self.gibbs, self.inner, self.thin = lattice, gibbs, inner, thin
        # A weak penalty on gamma keeps the start finite on a map of solid patches.
        penalty = lattice.prior_precision(beta_sd)
        penalty[-1] = np.abs(lattice.adjacency.data).mean() ** 2
        self.first = maximise(lattice, penalty)
        self.precision = lattice.prior_precision(beta_sd)
        self.hidden = np.flatnonzero(lattice.codes < 0).astype(np.uint32)
        width = lattice.size if update == "joint" else lattice.design.shape[1]
        self.blocks = [slice(first, first + width) for first in range(0, lattice.size, width)]
        self.targets = [ACCEPTANCE] * len(self.blocks)
        if update == "block":
            self.targets[-1] = ACCEPTANCE_OF_GAMMA

    def start(self, rng: np.random.Generator) -> State:
        information = self.first.information
        root = np.zeros_like(information)
        for block in self.blocks:
            own = np.linalg.cholesky(np.linalg.inv(information[block, block]))
            root[block, block] = 1.7 / np.sqrt(len(own)) * own
        theta = self.first.theta + root @ rng.standard_normal(len(root))
        codes = self.lattice.codes.copy()
        codes[self.hidden] = rng.choice(codes[codes >= 0], len(self.hidden))
        self._impute(rng, codes, theta, 20)
        return State(theta, codes, root)

    def warm_up(self, rng: np.random.Generator, state: State, iteration: int, warmup: int) -> State:
        return self._cycles(rng, state, iteration)[0]

    def step(self, rng: np.random.Generator, state: State) -> tuple[State, dict[str, Any]]:
        state, accepted = self._cycles(rng, state, None)
        beta, gamma = self.lattice.split(state.theta)
        return state, {"beta": beta, "gamma": gamma, "accept_block": accepted}

    def _cycles(
        self, rng: np.random.Generator, state: State, iteration: int | None
    ) -> tuple[State, Array]:
        """`thin` passes over the blocks, which tune the proposal if `iteration` is given."""
        theta, codes, root = state.theta, state.codes.copy(), state.root.copy()
        classes, accepted = len(self.lattice.classes), np.zeros(len(self.blocks))
        for cycle in range(self.thin):
            if cycle == 0 or len(self.hidden):
                self._impute(rng, codes, theta, self.inner)
                observed = self.gibbs.statistics(codes, classes)
            for index, block in enumerate(self.blocks):
                proposal, normal = theta.copy(), rng.standard_normal(len(root[block]))
                proposal[block] += root[block, block] @ normal
                auxiliary = codes.copy()
                self.gibbs.run(rng, auxiliary, *self.lattice.split(proposal), self.inner)
                pull = observed - self.gibbs.statistics(auxiliary, classes)
                pull -= self.precision * (proposal + theta) / 2
                acceptance = chance(float((proposal - theta) @ pull))
                if rng.random() < acceptance:
                    theta = proposal
                    accepted[index] += 1
                if iteration is not None:
                    lesson = acceptance, self.targets[index], iteration * self.thin + cycle
                    root[block, block] = tuned(root[block, block], normal, *lesson)
        return State(theta, codes, root), accepted / self.thin

    def _impute(self, rng: np.random.Generator, codes: Codes, theta: Array, sweeps: int) -> None:
        if len(self.hidden):
            self.gibbs.run(rng, codes, *self.lattice.split(theta), sweeps, self.hidden)
