"""Running a nearest-neighbour fit until its map has converged.

The map is judged at fixed numbers of steps, so the stop depends on neither the cores nor a resume.
Every step leaves a short trace to be judged. The draws themselves, which hold a row for each site,
are thinned if they would take too much memory.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..chains import diagnostics
from ..chains.diagnostics import Convergence
from ..chains.plan import Plan
from ..chains.runner import Chain
from ..data import limits
from ..data.observations import Label
from ..model import Model
from ..paper.model import probabilities
from .process import nearest_knots

WATCHED_SITES = 40
FIRST_CHECK, MOST_STEPS = 256, 10_240  # for each chain, after its warm-up
GROWTH = 1.15  # from one check to the next


def check_points() -> Iterator[int]:
    steps = FIRST_CHECK
    while steps < MOST_STEPS:
        yield steps
        steps = 32 * math.ceil(GROWTH * steps / 32)
    yield MOST_STEPS


class Watch:
    """What is traced of each step, and the quantities that follow from a trace."""

    def __init__(self, model: Model, classes: list[Label]) -> None:
        self.classes, self.count = classes, model.logit_count
        # The first knots are spread over the map. Each stands for a site that lies on it.
        self.rows = np.sort(nearest_knots(model.coords, model.knots[:WATCHED_SITES]))
        self.knots = nearest_knots(model.knots, model.coords[self.rows])
        self.design = model.covariates.centred()[self.rows] if model.covariates else None
        self.terms = model.covariates.terms if model.covariates else []

    def record(self, draw: dict[str, Any]) -> dict[str, Any]:
        """The draw, with its trace."""
        logits = draw["mu"] + draw["w"][self.knots] @ draw["gamma"].T
        beta = draw.get("beta", np.empty((0, 0)))
        if self.design is not None:
            logits += self.design @ beta.T
        variance = (draw["gamma"] ** 2 / draw["omega"]).sum(axis=1)
        first = np.log(draw["phi"]), draw["alpha"], *draw["mu"], *np.log(variance)
        parts = first, beta.T.ravel(), logits.ravel(), [draw["log_likelihood"].sum()]
        return draw | {"trace": np.concatenate(parts, dtype=np.float32)}

    def quantities(self, trace: np.ndarray) -> xr.DataArray:
        """By chain, draw and quantity, with probabilities or expected counts in place of logits."""
        classes, poisson = self.classes[: self.count], self.count == len(self.classes)
        names = ["log_phi", "alpha"]
        names += [f"{name}[{c}]" for name in ("mu", "log_variance") for c in classes]
        names += [f"beta[{c},{term}]" for term in self.terms for c in classes]
        first, kind = len(names), "expected_count" if poisson else "probability"
        names += [f"{kind}[{row},{c}]" for row in self.rows for c in self.classes]
        values = np.empty((*trace.shape[:2], len(names) + 1))
        values[..., :first], values[..., -1] = trace[..., :first], trace[..., -1]
        for site in range(len(self.rows)):
            logits = trace[..., first + site * self.count :][..., : self.count].astype(float)
            found = np.exp(logits) if poisson else probabilities(logits)
            values[..., first + site * len(self.classes) :][..., : len(self.classes)] = found
        labels = {"quantity": [*names, "log_likelihood"]}
        return xr.DataArray(values, labels, ("chain", "draw", "quantity"))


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
        trace = np.array([chain.joined("trace") for chain in self.chains])
        verdict = diagnostics.judge_unless_failing(self.watch.quantities(trace))
        status = f"ESS {verdict.ess:.0f} of {diagnostics.MIN_ESS}, R-hat {verdict.r_hat:.3f}"
        if verdict.converged:
            self.verdict = verdict
        if verdict.converged or trace.shape[1] >= MOST_STEPS:
            return None, status
        self._plan_for(trace.shape[1] + 1)
        return self.plan, status

    def _plan_for(self, least: int) -> None:
        for steps in check_points():
            thin = 2 ** max(0, math.ceil(math.log2(steps / self.most_draws)))
            if (draws := math.ceil(steps / thin)) * thin >= least:
                break
        self.plan = replace(self.plan, draws=draws, thin=thin)
        for chain in self.chains:
            chain.thin_to(max(0, chain.cursor.iteration - self.plan.warmup) // thin)
