"""The warm-up's schedule: when each setting of the sampler is tuned, and from what."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from . import field
from .dynamics import evaluate
from .exact import ExactModel
from .explorer import Explorer
from .moves import Move
from .state import MAX_STEPS, HmcState
from .tuning import fisher_scales, slow_coordinates, trajectory_length

TARGET_ACCEPTANCE = 0.85
WARMUP_FLIP_EFFORT = 0.4
RETUNE_AT = (0.03, 0.1, 0.3, 0.6)  # shares of the warm-up
ERROR_SAMPLES = 10


def warm_up(
    rng: np.random.Generator,
    explorer: Explorer,
    exact: ExactModel,
    state: HmcState,
    iteration: int,
    warmup: int,
) -> HmcState:
    """One move on the surrogate alone, and what it teaches."""
    retunes = [int(share * warmup) for share in RETUNE_AT]
    flip_effort = WARMUP_FLIP_EFFORT if iteration > retunes[1] else 0.0
    surrogate = explorer.surrogate(state.pattern_range, state.level)
    move = explorer.move(rng, state, evaluate(surrogate, state.position), flip_effort)
    state = _learn_from(move, state, iteration - retunes[-1])
    position = move.point.position
    trace = np.r_[state.trace, slow_coordinates(state.scales, surrogate.blocks(position))]
    state = replace(state, position=position, trace=trace)
    if any(0 <= due - iteration < ERROR_SAMPLES for due in retunes[2:]):
        error = exact.assess(surrogate, move.point).error
        state = replace(state, errors=np.r_[state.errors, error])
    if iteration in retunes or iteration == warmup - 1:
        length = min(trajectory_length(state.trace.reshape(-1, 2)), explorer.longest)
        if iteration == warmup - 1 and (most := 4 * max(warmup, 8)) < MAX_STEPS:
            # So short a warm-up can leave a needlessly small step, for every later draw to pay for.
            length = min(length, most * state.step_size)
        state = replace(state, length=length, trace=np.empty(0))
    return retune(rng, explorer, state) if iteration in retunes else state


def retune(rng: np.random.Generator, explorer: Explorer, state: HmcState) -> HmcState:
    """Choose the surrogate's accuracy and neighbours, and the scales, for where the chain is."""
    level, pattern_range = _needed_level(state), state.pattern_range
    phi = math.exp(explorer.surrogate(pattern_range, state.level).blocks(state.position).rest[0])
    if level > state.level or phi > 2 * pattern_range:
        pattern_range = max(phi, pattern_range)
    surrogate = explorer.surrogate(pattern_range, level)
    scales = fisher_scales(rng, explorer.model, surrogate, state.position)
    learnt = state.step_size, state.length, state.flip_acceptance, state.flip_cost
    return HmcState(state.position, *scales, pattern_range, level, *learnt)


def _learn_from(move: Move, state: HmcState, since_last_retuning: int) -> HmcState:
    """A flip tells how well flips pay, and a trajectory whether its steps are too long."""
    if move.is_flip:
        return replace(
            state,
            flip_acceptance=0.9 * state.flip_acceptance + 0.1 * move.acceptance,
            flip_cost=0.8 * state.flip_cost + 0.2 * move.steps / state.steps,
        )
    # The step size moves freely until the last retuning, and then settles.
    gain = min(0.7, 3 / max(1, since_last_retuning))
    change = gain * (move.acceptance - TARGET_ACCEPTANCE)
    return replace(state, step_size=min(1.0, state.step_size * math.exp(change)))


def _needed_level(state: HmcState) -> int:
    """The first of `field.LEVELS` at which the surrogate's error is expected to be tolerable."""
    level, levels = state.level, field.LEVELS
    if len(state.errors) > 2:
        error = state.errors.std(ddof=1)
        # The error falls about in step with the smallest weight that the field keeps.
        # But the last level is dense and far slower, so no mere forecast leads to it.
        highest = max(level + 1, len(levels) - 2)
        while level < highest and error > levels[level].tolerated_error:
            error *= levels[level + 1].smallest_weight / levels[level].smallest_weight
            level += 1
    return level
