"""Explore a cheap surrogate of the posterior, then accept or reject with the exact one.

The exploration is reversible for the surrogate, and the two densities share their prior. So a
Metropolis-Hastings test on the ratio of their likelihoods makes the chain exact, however rough
the surrogate: its errors cost only acceptance.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from ...basis import Array, correlation, lower_cholesky, project
from ...extensions import residual
from ...knots import coarse_to_fine
from ...model import Model, Parameters, free_loadings
from ..base import Draw
from . import effects
from .dynamics import Point, Scales, evaluate
from .field import LEVELS, sparse_field
from .loadings import triangularise
from .moves import Move, flip, resize, trajectory
from .ridges import cross_ridges
from .surrogate import Surrogate, build_surrogate
from .tuning import SHORTEST, fisher_scales, slow_coordinates, trajectory_length

MOVES = 2  # for each exact test, which costs about as much as one of them
MAX_STEPS = 400
# With so many sites on a mesh, `cross_ridges` makes the long journeys, and trajectories stay short.
MANY_SITES, SHORT_LENGTH = 5000, 5.0
TARGET_ACCEPTANCE = 0.85
WARMUP_FLIP_EFFORT = 0.4
RETUNE_AT = (0.03, 0.1, 0.3, 0.6)  # shares of the warm-up
ERROR_SAMPLES = 10


@dataclass(frozen=True)
class HmcState:
    position: Array
    centre_scale: Array
    loadings_scale: Array
    rest_scale: Array
    pattern_range: float
    """The range at which the field's neighbours were chosen."""
    level: int = 0
    """The field's accuracy: an index into `LEVELS`."""
    step_size: float = 0.05
    length: float = SHORTEST
    flip_acceptance: float = 0.0
    flip_cost: float = 3.0
    """In trajectories. Both are running means over warm-up."""
    trace: Array = field(default_factory=lambda: np.empty(0))
    """The slow coordinates since the last retuning, flattened."""
    errors: Array = field(default_factory=lambda: np.empty(0))
    """The surrogate's errors in the steps just before a retuning."""

    @property
    def scales(self) -> Scales:
        return Scales(self.centre_scale, self.loadings_scale, self.rest_scale)

    @property
    def steps(self) -> int:
        return min(MAX_STEPS, math.ceil(self.length / self.step_size))

    @property
    def flip_effort(self) -> float:
        """The share of the time that goes to flips. They pay only if there is another mode."""
        return float(np.clip(20 * self.flip_acceptance, 0.1, 0.5))


class Assessed(NamedTuple):
    """A point of the surrogate, with the exact model's view of it."""

    point: Point
    parameters: Parameters
    log_likelihood: Array
    beta: Array | None
    smooth: Array
    """The logits without the modified predictive process's noise."""
    spread: Array | None
    """That noise's standard deviation at each site, for a factor of unit variance."""

    @property
    def error(self) -> float:
        """The exact log density less the surrogate's."""
        return float(self.log_likelihood.sum()) - self.point.log_likelihood


class HmcSampler:
    state_type: type = HmcState

    def __init__(self, model: Model) -> None:
        count = len(model.knots)
        order = np.arange(count) if model.mesh else coarse_to_fine(model.knots, count)
        self.model = replace(model, knots=model.knots[order])
        self._functions: Any = model.mesh.functions(model.coords) if model.mesh else None
        self._has_ridges = bool(model.mesh) and len(model.coords) >= MANY_SITES
        self._given_order = np.argsort(order)
        self._surrogate: tuple[tuple[float, int], Surrogate] | None = None
        self._current: tuple[HmcState, Assessed] | None = None

    def surrogate(self, pattern_range: float, level: int) -> Surrogate:
        key = pattern_range, level
        if self._surrogate is None or self._surrogate[0] != key:
            self._surrogate = key, build_surrogate(self.model, sparse_field(self.model, *key))
        return self._surrogate[1]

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
        moves = [self._move(rng, state, current.point, state.flip_effort)]
        while len(moves) < MOVES:
            moves.append(self._move(rng, state, moves[-1].point, state.flip_effort))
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
        parameters, reported = current.parameters, current.log_likelihood
        if current.spread is not None:
            noise = current.smooth, current.spread, parameters.gamma / np.sqrt(parameters.omega)
            reported = residual.averaged_likelihood(
                rng, self.model.log_likelihood, reported, *noise
            )
        return state, Draw(parameters, reported, stats, current.beta)

    def assess(self, surrogate: Surrogate, point: Point) -> Assessed:
        """Translate to the paper's parameters, and compute their likelihood in float64."""
        model, at = self.model, surrogate.blocks(point.position)
        phi, count = math.exp(at.rest[0]), len(model.knots)
        triangle, rotation = triangularise(at.loadings)
        scale = np.diag(triangle)
        gamma, white = triangle / scale, at.white[:count] @ rotation.T * scale
        beta = spread = None
        if model.mesh:
            w = model.mesh.weights(phi, white)
            factors = self._functions @ w
        else:
            between = correlation(model.knot_distances, phi, model.smoothness)
            factor = lower_cholesky(between, overwrite=True)
            w = solve_triangular(factor, white, lower=True, trans="T", check_finite=False)
            factors = project(model.site_distances, phi, w, model.smoothness)
        logits = smooth = point.mu + factors @ gamma.T
        if model.covariates:
            left, right = effects.split(surrogate.effects, at.effects, at.loadings)
            beta = surrogate.effects.scale * left @ right / model.covariates.scales
            smooth += model.covariates.centred() @ beta.T
        if model.residual:
            inverse = residual.inverse_factor(factor)
            spread = np.sqrt(
                residual.dropped_variance(inverse, model.site_distances, phi, model.smoothness)
            )
            logits = smooth + spread[:, None] * at.white[count:] @ at.loadings.T
        parameters = Parameters(point.mu, gamma, scale**-2, phi, w[self._given_order])
        return Assessed(point, parameters, model.log_likelihood(logits), beta, smooth, spread)

    def warm_up(
        self, rng: np.random.Generator, state: HmcState, iteration: int, warmup: int
    ) -> HmcState:
        """One move on the surrogate alone, and what it teaches."""
        retunes = [int(share * warmup) for share in RETUNE_AT]
        flip_effort = WARMUP_FLIP_EFFORT if iteration > retunes[1] else 0.0
        surrogate = self.surrogate(state.pattern_range, state.level)
        move = self._move(rng, state, evaluate(surrogate, state.position), flip_effort)
        position = move.point.position
        if not move.is_flip:
            # The step size moves freely until the last retuning, and then settles.
            gain = min(0.7, 3 / max(1, iteration - retunes[-1]))
            change = gain * (move.acceptance - TARGET_ACCEPTANCE)
            state = replace(state, step_size=min(1.0, state.step_size * math.exp(change)))
        else:
            state = replace(
                state,
                flip_acceptance=0.9 * state.flip_acceptance + 0.1 * move.acceptance,
                flip_cost=0.8 * state.flip_cost + 0.2 * move.steps / state.steps,
            )
        trace = np.r_[state.trace, slow_coordinates(state.scales, surrogate.blocks(position))]
        state = replace(state, position=position, trace=trace)
        if any(0 <= retune - iteration < ERROR_SAMPLES for retune in retunes[2:]):
            error = self.assess(surrogate, move.point).error
            state = replace(state, errors=np.r_[state.errors, error])
        if iteration in retunes or iteration == warmup - 1:
            length = trajectory_length(state.trace.reshape(-1, 2))
            length = min(length, SHORT_LENGTH) if self._has_ridges else length
            state = replace(state, length=length, trace=np.empty(0))
        return self._retune(rng, state) if iteration in retunes else state

    def _retune(self, rng: np.random.Generator, state: HmcState) -> HmcState:
        level, pattern_range = state.level, state.pattern_range
        if len(state.errors) > 2:
            error = state.errors.std(ddof=1)
            # The error falls about in step with the smallest weight that the field keeps.
            # But the last level is dense and far slower, so no mere forecast leads to it.
            highest = max(level + 1, len(LEVELS) - 2)
            while level < highest and error > LEVELS[level].tolerated_error:
                error *= LEVELS[level + 1].smallest_weight / LEVELS[level].smallest_weight
                level += 1
        phi = math.exp(self.surrogate(pattern_range, state.level).blocks(state.position).rest[0])
        if level > state.level or phi > 2 * pattern_range:
            pattern_range = max(phi, pattern_range)
        surrogate = self.surrogate(pattern_range, level)
        scales = fisher_scales(rng, self.model, surrogate, state.position)
        learnt = state.step_size, state.length, state.flip_acceptance, state.flip_cost
        return HmcState(state.position, *scales, pattern_range, level, *learnt)

    def _move(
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


def _mean(values: list[float]) -> float:
    return sum(values) / len(values) if values else math.nan
