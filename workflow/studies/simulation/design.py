"""The paper's simulation design, which Figures 1 and 2 and the benchmarks share.

The sensitivity study adds two keys: `fit_priors`, and `reverse`, which puts the first class last.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

import rrsm
from compendium.fits import fit_and_diagnose
from rrsm._types import Array
from rrsm.chains.criteria import PARETO_LIMIT


class Dataset(NamedTuple):
    train: Array
    train_counts: Array
    test: Array
    test_counts: Array
    knots: Array


def simulate_dataset(design: Mapping[str, Any], seed: int, omega: float | None = None) -> Dataset:
    """One seed gives the same split, mu and Gamma whatever the knots and `omega`."""
    rng = np.random.default_rng(seed)
    grid = rng.permutation(rrsm.grid_knots([[0, 0], [1, 1]], design["grid_side"] ** 2))
    truth = rrsm.simulate(
        grid,
        classes=design["classes"],
        rank=design["rank"],
        knots=design["knots"],
        priors=rrsm.Priors(**design["priors"]),
        phi=design["range"],
        omega=omega,
        seed=rng,
    )
    counts, split = truth.counts.astype(np.float64), design["test_sites"]
    counts = counts[:, ::-1] if design.get("reverse") else counts
    return Dataset(grid[split:], counts[split:], grid[:split], counts[:split], truth.knots)


def fit_priors(design: Mapping[str, Any]) -> rrsm.Priors:
    return rrsm.Priors(**design.get("fit_priors", design["priors"]))


def score_rank(
    name: str, data: Dataset, sampling: Mapping[str, Any], test_draws: int, **model: Any
) -> dict[str, Any]:
    """Fit one rank, and score it by WAIC, by PSIS-LOO and at the test sites."""
    fit, diagnostics = fit_and_diagnose(
        name, data.train, data.train_counts, sampling, residual=False, knots=data.knots, **model
    )
    waic, loo = fit.waic(), fit.loo()
    lpd = fit.log_predictive_density(data.test, data.test_counts, draws=test_draws)
    return {
        "rank": model["rank"],
        "waic": waic.elpd,
        "waic_se": waic.se,
        "waic_mcse": waic.mcse,
        "loo": loo.elpd,
        "loo_se": loo.se,
        "high_pareto_k": int((np.asarray(loo.pareto_k) > PARETO_LIMIT).sum()),
        "lpd": float(lpd.sum()),
        **diagnostics,
    }
