"""One run of the precision study, and the acceptance that it measured."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

import rrsm
from rrsm import mcmc_stats
from rrsm.basis import Array

from .design import Dataset, fit_priors, simulate_dataset
from .fits import fit_and_diagnose
from .jobs import Job

SEGMENTS = 8  # the means of consecutive stretches of the draws give Monte Carlo errors
MOST_DRAWS = 2000


def run_at(
    job: Job,
    design: Mapping[str, Any],
    omega: float,
    sampling: Mapping[str, Any],
    study: str = "precision",
) -> tuple[Dataset, rrsm.Fit, dict[str, Any]]:
    """Simulate with every precision set to `omega`, and fit the true rank."""
    knots = design["knots"]
    data = simulate_dataset(design, job.seed("precision/data"), omega)
    name = f"{study}/omega{omega:g}/knots{knots}/{sampling['sampler']}"
    fit, diagnostics = fit_and_diagnose(
        name,
        data.train,
        data.train_counts,
        sampling,
        rank=design["rank"],
        knots=data.knots,
        priors=fit_priors(design),
        seed=job.seed(name),
    )
    row = {"omega": omega, "knots": knots, "posterior_omega": float(fit.posterior.omega.mean())}
    if sampling["sampler"] in ("laplace-mh", "skew-mh"):
        for block in ("w", "gamma", "mu", "phi"):
            row[f"accept_{block}"], row[f"accept_{block}_se"] = acceptance(fit, block)
    return data, fit, {**row, **diagnostics}


def mean_logits(fit: rrsm.Fit, coords: Array) -> Array:
    """By site, segment of the draws, and class."""

    def by_segment(logits: Array, _: object) -> Array:
        return np.stack([part.mean(axis=0) for part in np.array_split(logits, SEGMENTS)], axis=1)

    chunks = fit.predictor(MOST_DRAWS).chunks(coords, by_segment)
    return np.concatenate([values for _, values in chunks])


def slope_rows(omega: float, means: Mapping[str, Array]) -> list[dict[str, Any]]:
    """Nested Laplace's mean logits, regressed on those of each exact sampler."""
    return [
        {"omega": omega, "reference": reference, **regress(means[role], means["nested"])}
        for role, reference in (("exact", "laplace-mh"), ("check", "hmc"))
    ]


def regress(exact: Array, nested: Array) -> dict[str, float]:
    """Both have axes (site, segment, class). Leaving out each segment in turn gives the error."""

    def flat(means: Array, left_out: int | list[int]) -> Array:
        return np.delete(means, left_out, axis=1).mean(axis=1).ravel()

    x, y, segments = flat(exact, []), flat(nested, []), exact.shape[1]
    slopes = [np.polyfit(flat(exact, s), flat(nested, s), 1)[0] for s in range(segments)]
    slope, intercept = np.polyfit(x, y, 1)
    error = math.sqrt(segments - 1) * float(np.std(slopes))
    return {"slope": slope, "se": error, "intercept": intercept, "r2": np.corrcoef(x, y)[0, 1] ** 2}


def acceptance(fit: rrsm.Fit, block: str) -> tuple[float, float]:
    """The rate and its Monte Carlo error, which is never less than that of one odd outcome."""
    accepted = np.atleast_3d(fit.sample_stats[f"accept_{block}"].values).mean(axis=2)
    return float(accepted.mean()), float(np.fmax(mcmc_stats.mcse(accepted), 1 / accepted.size))
