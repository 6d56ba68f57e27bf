"""The paper's cycle, started from exact draws, so that it needs no time to reach equilibrium."""

from __future__ import annotations

import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import rrsm
from compendium.fits import Quantities, Row, run_and_diagnose
from rrsm._families import make_sampler
from rrsm._types import Array
from rrsm.chains import mcmc_stats
from rrsm.model import Model
from rrsm.paper.basis import distances
from rrsm.paper.laplace import LaplaceSampler, LaplaceState
from rrsm.related.chains import Run, Sample, evenly

BLOCKS = ("w", "gamma", "mu")
STARTS = 100  # exact draws, among which each chain of nested Laplace picks its start


def exact_states(fit: rrsm.Fit, count: int) -> list[LaplaceState]:
    draws = evenly(fit.posterior[["mu", "gamma", "omega", "phi", "w"]], count)
    return [LaplaceState(**draw, range_step=2.4 / draw["w"].size ** 0.5) for draw in draws]


def acceptance_rates(fit: rrsm.Fit, proposal: str, cycles: int, seed: int) -> Row:
    """Of one cycle from each of so many of the fit's draws.

    Every update leaves the posterior as it is, so these are the rates of an endless chain. The
    error is never less than that of one odd outcome.
    """
    sampler, rng = make_sampler(proposal, fit.model), np.random.default_rng(seed)
    started = time.process_time()
    stats = [sampler.step(rng, state)[1].stats for state in exact_states(fit, cycles)]
    row: Row = {"proposal": proposal, "cycle_seconds": (time.process_time() - started) / len(stats)}
    for block in BLOCKS:
        accepted = np.array([[np.mean(each[f"accept_{block}"]) for each in stats]])
        row[f"accept_{block}"] = float(accepted.mean())
        row[f"accept_{block}_se"] = float(np.fmax(mcmc_stats.mcse(accepted), 1 / accepted.size))
    return row


class NestedLaplace:
    """A sampler whose draw is the logits at the test sites, after `thin` more cycles."""

    state_type: type = LaplaceState

    def __init__(self, model: Model, starts: list[LaplaceState], test: Array, thin: int) -> None:
        self.cycle, self.starts, self.thin = LaplaceSampler(model, exact=False), starts, thin
        self.test_distances = distances(test, model.knots)

    def start(self, rng: np.random.Generator) -> LaplaceState:
        return self.starts[rng.integers(len(self.starts))]

    def warm_up(
        self, rng: np.random.Generator, state: LaplaceState, iteration: int, warmup: int
    ) -> LaplaceState:
        return self.cycle.warm_up(rng, state, iteration, warmup)

    def step(self, rng: np.random.Generator, state: LaplaceState) -> tuple[LaplaceState, Row]:
        for _ in range(self.thin):
            state, _ = self.cycle.step(rng, state)
        logits = state.logits(self.test_distances).astype(np.float32)
        return state, {"logits": logits, "mu": state.mu, "omega": state.omega, "phi": state.phi}


@dataclass(frozen=True, eq=False, repr=False)
class NestedSample(Sample):
    unmonitored = ("logits",)


def lines(logits: Array, exact: Array) -> Array:
    """The slope and intercept of each draw's logits on the `exact` means, by chain and draw.

    Both are linear in the draw, so their means are those of the line through the mean logits.
    """
    x, y = exact.ravel(), logits.reshape(*logits.shape[:2], -1)
    slope = y @ (x - x.mean()) / (x.var() * x.size)
    return np.stack([slope, y.mean(axis=-1) - slope * x.mean()], axis=-1)


def nested_logits(
    name: str, fit: rrsm.Fit, test: Array, exact: Array, sampling: Mapping[str, Any]
) -> tuple[Array, Row]:
    """Nested Laplace's draws of the logits at `test`, by chain, draw, site and class."""
    dimensions = {"logits": ("site", "class"), "mu": ("class",), "omega": ("factor",)}

    def sample(thin: int, **options: Any) -> NestedSample:
        build = partial(NestedLaplace, fit.model, exact_states(fit, STARTS), test, thin)
        run = Run.of(build, dimensions, {}, **options)
        return NestedSample(*run.datasets(), run=run)

    used = Quantities(
        "slope and intercept", lambda each: lines(each.posterior.logits.values, exact)
    )
    result, row = run_and_diagnose(name, "nested-laplace", sample, sampling, used)
    posterior = result.posterior
    return posterior.logits.values, {"posterior_omega": float(posterior.omega.mean()), **row}
