"""One run of the precision study, and the acceptance that it measured."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

import rrsm
from rrsm import mcmc_stats

from .design import Dataset, simulate_dataset
from .fits import fit_and_diagnose
from .jobs import Job


def run_at(
    job: Job, omega: float, knots: int, sampling: Mapping[str, Any]
) -> tuple[Dataset, rrsm.Fit, dict[str, Any]]:
    """Simulate with every precision set to `omega`, and fit the true rank."""
    design = {**job.params.design, "knots": knots}
    data = simulate_dataset(design, job.seed("precision/data"), omega)
    name = f"precision/omega{omega:g}/knots{knots}/{sampling['sampler']}"
    fit, diagnostics = fit_and_diagnose(
        name,
        data.train,
        data.train_counts,
        sampling,
        rank=design["rank"],
        knots=data.knots,
        priors=rrsm.Priors(**design["priors"]),
        seed=job.seed(name),
    )
    row = {"omega": omega, "knots": knots, "posterior_omega": float(fit.posterior.omega.mean())}
    if sampling["sampler"] in ("laplace-mh", "skew-mh"):
        for block in ("w", "gamma", "mu", "phi"):
            row[f"accept_{block}"], row[f"accept_{block}_se"] = acceptance(fit, block)
    return data, fit, {**row, **diagnostics}


def acceptance(fit: rrsm.Fit, block: str) -> tuple[float, float]:
    """The rate and its Monte Carlo error, which is never less than that of one odd outcome."""
    accepted = np.atleast_3d(fit.sample_stats[f"accept_{block}"].values).mean(axis=2)
    return float(accepted.mean()), float(np.fmax(mcmc_stats.mcse(accepted), 1 / accepted.size))
