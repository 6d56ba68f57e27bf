"""Where a leapfrog step's time goes, against its bare matrix products. In microseconds."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rrsm.hmc.dynamics import evaluate, leapfrog
from rrsm.hmc.field import gather, spread
from rrsm.hmc.sampler import HmcSampler
from rrsm.model import Model
from studies.forest.blue_ridge import public_plots

from . import tools
from .tools import microseconds

WARMUP = 60
STEPS = 100


def measure() -> pd.DataFrame:
    tools.use_one_core()
    models = {"simulation": tools.simulation_model(1), "forest": tools.forest_model(public_plots())}
    return pd.DataFrame([{"case": name, **profile(model)} for name, model in models.items()])


def profile(model: Model) -> dict[str, float]:
    sampler, rng = HmcSampler(model), np.random.default_rng(1)
    state = sampler.start(rng)
    for iteration in range(WARMUP):
        state = sampler.warm_up(rng, state, iteration, WARMUP)
    surrogate = sampler.surrogate(state.pattern_range, state.level)
    point, field = evaluate(surrogate, state.position), surrogate.field
    at = surrogate.blocks(state.position)
    factors, pulls = surrogate.values[len(model.knots) :], np.zeros_like(surrogate.pulls)
    loadings = np.ones((model.logit_count, factors.shape[1]), np.float32)
    to_white = np.empty_like(at.white)

    def products() -> None:
        spread(field, at.rest[0], at.white, surrogate.values, surrogate.slopes)
        logits = loadings @ factors.T
        _ = logits.T @ loadings, logits @ factors
        gather(field, at.rest[0], pulls, surrogate.slopes, to_white)

    dense = [rng.standard_normal(model.site_distances.shape, np.float32) for _ in range(2)]
    white = at.white.astype(np.float32)

    def dense_products() -> None:
        """What the same step would need with A(phi) held whole at two nodes."""
        for matrix in dense:
            _ = matrix.T @ (matrix @ white)

    def trajectory() -> None:
        momentum, still = np.zeros_like(state.position), np.zeros_like(at.loadings)
        leapfrog(surrogate, state.scales, point, momentum, state.step_size / 10, STEPS, still)

    step, bare = microseconds(trajectory, 3) / STEPS, microseconds(products)
    return {
        "weights_kept": len(field.neighbours) / model.site_distances.size,
        "step": step,
        "products": bare,
        "step_over_products": step / bare,
        "dense_products": microseconds(dense_products, 5),
        "exact_test": microseconds(lambda: sampler.assess(surrogate, point), 3),
    }
