"""Running a nearest-neighbour fit until its map has converged.

The map is judged at fixed numbers of steps, so the stop depends on neither the cores nor a resume.
The draws, which hold a row for each site, are thinned if they would take too much memory.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..chains.diagnostics import MIN_ESS, Convergence
from ..chains.plan import TRACE, Plan
from ..chains.runner import Chain
from ..data import limits
from ..model import Model
from .monitor import Watch, judge_unless_failing

FIRST_CHECK, MOST_STEPS = 256, 10_240  # for each chain, after its warm-up
GROWTH = 1.15  # from one check to the next


def check_points() -> Iterator[int]:
    steps = FIRST_CHECK
    while steps < MOST_STEPS:
        yield steps
        steps = 32 * math.ceil(GROWTH * steps / 32)
    yield MOST_STEPS


class UntilConverged:
    """Gives the runner a longer plan for as long as the map has not converged."""

    def __init__(self, watch: Watch, model: Model, plan: Plan, chains: list[Chain]) -> None:
        self.watch, self.chains, self.plan = watch, chains, plan
        self.most_draws = limits.most_stored_draws(len(model.coords), len(model.knots), len(chains))
        self.verdict: Convergence | None = None
        """On the map, once it has converged."""
        self._plan_for(max(chain.cursor.iteration for chain in chains) - plan.warmup)

    def __call__(self) -> tuple[Plan | None, str]:
        """The next plan, or None to stop; and a few words for the progress bar."""
        trace = np.array([chain.joined(TRACE) for chain in self.chains])
        verdict = judge_unless_failing(self.watch.quantities(trace))
        status = f"ESS {verdict.ess:.0f} of {MIN_ESS}, R-hat {verdict.r_hat:.3f}"
        if verdict.converged:
            self.verdict = verdict
        if verdict.converged or trace.shape[1] >= MOST_STEPS:
            return None, status
        self._plan_for(trace.shape[1] + 1)
        return self.plan, status

    def problems(self) -> list[str]:
        at_cap = f"The run stopped at its cap of {MOST_STEPS:,} steps a chain."
        return [] if self.verdict else [at_cap]

    def _plan_for(self, least: int) -> None:
        for steps in check_points():
            thin = 2 ** max(0, math.ceil(math.log2(steps / self.most_draws)))
            if (draws := math.ceil(steps / thin)) * thin >= least:
                break
        self.plan = replace(self.plan, draws=draws, thin=thin)
        for chain in self.chains:
            chain.thin_to(max(0, chain.cursor.iteration - self.plan.warmup) // thin)
