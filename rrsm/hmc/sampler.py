"""Explore a cheap surrogate of the posterior, then accept or reject with the exact one.

The exploration is reversible for the surrogate, and the two densities share their prior. So a
Metropolis-Hastings test on the ratio of their likelihoods makes the chain exact, however rough
the surrogate: its errors cost only acceptance.
"""

from __future__ import annotations

import math
from dataclasses import replace
from time import perf_counter

import numpy as np

from ..model import Model
from ..paper.model import Draw, free_loadings
from .dynamics import Point, evaluate
from .exact import Assessed, ExactModel
from .explorer import MANY_SITES, SHORT_LENGTH, Explorer  # noqa: F401
from .state import MAX_STEPS, HmcState  # noqa: F401
from .surrogate import Surrogate
from .tuning import fisher_scales
from .warmup import (  # noqa: F401  (programs import these constants from here too)
    ERROR_SAMPLES,
    RETUNE_AT,
    TARGET_ACCEPTANCE,
    WARMUP_FLIP_EFFORT,
    warm_up,
)

MOVES = 2  # for each exact test, which costs about as much as one of them


class HmcSampler:
    state_type: type = HmcState

    def __init__(self, model: Model) -> None:
        self.exact = ExactModel(model)
        self.model = self.exact.model
        self.explorer = Explorer(self.model)
        self._current: tuple[HmcState, Assessed] | None = None

    def start(self, rng: np.random.Generator) -> HmcState:
        model = self.model
        shape, rate = model.priors.range_prior
        free = free_loadings(model.logit_count, model.rank)
        spread = 0.3 * min(1.0, model.priors.gamma_sd)
        gamma = np.eye(*free.shape) + free * rng.normal(0, spread, free.shape)
        omega = (model.priors.omega[0] + len(free) / 2) / model.priors.omega[1]
        surrogate = self.surrogate(shape / rate, 0)
        position = np.r_[
            model.empirical_logits(),
            gamma.ravel() / math.sqrt(omega),
            math.log(shape / rate) + rng.normal(0, min(0.5, shape**-0.5)),
            rng.normal(0, 0.5, surrogate.effects.size + surrogate.field.noisy_rows * model.rank),
        ]
        scales = fisher_scales(rng, model, surrogate, position)
        return HmcState(position, *scales, pattern_range=shape / rate)

    def step(self, rng: np.random.Generator, state: HmcState) -> tuple[HmcState, Draw]:
        surrogate = self.surrogate(state.pattern_range, state.level)
        if self._current is not None and self._current[0] is state:
            current = self._current[1]
        else:
            current = self.assess(surrogate, evaluate(surrogate, state.position))
        started = perf_counter()
        moves = [self.explorer.move(rng, state, current.point, state.flip_effort)]
        while len(moves) < MOVES:
            moves.append(self.explorer.move(rng, state, moves[-1].point, state.flip_effort))
        tested = perf_counter()
        reached = moves[-1].point
        proposed = current if reached is current.point else self.assess(surrogate, reached)
        accepted = -rng.exponential() < proposed.error - current.error
        if accepted:
            state, current = replace(state, position=proposed.point.position), proposed
        self._current = state, current
        stats = {
            "accept_trajectory": _mean([move.acceptance for move in moves if not move.is_flip]),
            "accept_flip": _mean([move.acceptance for move in moves if move.is_flip]),
            "accept_exact": float(accepted),
            "seconds_trajectory": tested - started,
            "seconds_exact": perf_counter() - tested,
            "diverging": any(move.diverged for move in moves),
            "n_steps": sum(move.steps for move in moves),
            "step_size": state.step_size,
        }
        reported = self.exact.reported_likelihood(rng, current)
        return state, Draw(current.parameters, reported, stats, current.beta)

    def warm_up(
        self, rng: np.random.Generator, state: HmcState, iteration: int, warmup: int
    ) -> HmcState:
        return warm_up(rng, self.explorer, self.exact, state, iteration, warmup)

    def surrogate(self, pattern_range: float, level: int) -> Surrogate:
        return self.explorer.surrogate(pattern_range, level)

    def assess(self, surrogate: Surrogate, point: Point) -> Assessed:
        return self.exact.assess(surrogate, point)


def _mean(values: list[float]) -> float:
    return sum(values) / len(values) if values else math.nan
