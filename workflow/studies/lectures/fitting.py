"""Fitting a Gaussian model, and the row that it leaves."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from compendium.fits import Quantities, Row, run_and_diagnose
from compendium.jobs import Job
from rrsm._types import Array
from rrsm.chains import mcmc_stats
from rrsm.related import gaussian
from rrsm.related.chains import evenly

MOST_DRAWS = 1000  # of each chain, behind a judgement of D's convergence


def losses(result: gaussian.Result, draws: int = MOST_DRAWS) -> Array:
    """By chain and evenly spaced draw. D is their mean, since G + P is a mean squared error."""

    def loss(draw: dict[str, Any]) -> float:
        marginal = result.model.marginal(draw)
        mean, variance = marginal.noise(draw["beta"])
        return float((mean**2 + variance + marginal.nuggets)[result.model.data.seen].sum())

    chains = (result.posterior.isel(chain=[chain]) for chain in result.posterior["chain"].values)
    return np.array([[loss(draw) for draw in evenly(chain, draws)] for chain in chains])


LOSS = Quantities("D", losses)


def fit_and_score(
    job: Job,
    name: str,
    fit: Callable[..., gaussian.Result],
    sampling: Mapping[str, int],
    used: Quantities | None = None,
    draws: int = 200,
) -> tuple[gaussian.Result, Row]:
    """With the criteria, from about so many draws."""
    name = f"lectures/{name}"
    result, row = run_and_diagnose(
        name, "marginal", fit, {**sampling, "seed": job.seed(name)}, used
    )
    nugget = result.summary().filter(like="tau2", axis=0).iloc[0]
    return result, {
        "tau2": nugget["mean"],
        "tau2_mcse": nugget["mcse"],
        **result.criteria(draws=draws)._asdict(),
        "D_mcse": float(mcmc_stats.mcse(losses(result, draws // sampling["chains"]))),
        **row,
    }


def unit_grid(side: int) -> Array:
    return (np.indices((side, side)).reshape(2, -1).T + 0.5) / side


def rmse(estimate: Any, truth: Any) -> float:
    return float(np.sqrt(np.mean((np.asarray(estimate) - truth) ** 2)))
