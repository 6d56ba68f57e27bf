"""Simulations with a known truth, for the counts, the modified predictive process and the meshes.

The factors are exact Gaussian processes, so no basis of the fits is the true one.
"""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np

import rrsm
from compendium.fits import fit_and_diagnose
from compendium.jobs import Job, write_table
from rrsm._types import Array
from rrsm.paper.model import probabilities

PRIORS = rrsm.Priors(mu_sd=1, gamma_sd=1, omega=(4, 8), phi=(4, 20))
CLASSES, RANK, RANGE = 4, 2, 0.2


class Variant(NamedTuple):
    curve: str
    size: int
    """What the study varies: the count at a site, or the number of knots."""
    trials: int
    options: dict[str, Any]


def _counts(likelihood: str, trials: int) -> Variant:
    options = {"likelihood": likelihood, "knots": 100, "residual": True}
    return Variant(likelihood.capitalize(), trials, trials, options)


STUDIES = {
    "counts": [_counts(kind, n) for kind in ("multinomial", "poisson") for n in (1, 10, 100)],
    "residual": [
        Variant(curve, knots, 10, {"knots": knots, "residual": residual})
        for curve, residual in (("Paper's", False), ("Modified", True))
        for knots in (10, 30, 100)
    ],
    "bases": [
        Variant(curve, knots, 10, {"knots": knots, "basis": curve.lower()})
        for curve in ("Wendland", "SPDE")
        for knots in (100, 400, 1600)
    ],
}


def simulate(sites: int, variant: Variant, seed: int) -> tuple[Array, Array, Array]:
    """The places, the true logits and the counts. One seed gives one truth for all variants."""
    rng = np.random.default_rng(seed)
    coords = rng.random((sites, 2))
    design: Any = {"classes": CLASSES, "rank": RANK, "priors": PRIORS, "phi": RANGE}
    logits = rrsm.simulate(coords, knots=coords, seed=rng, **design).logits
    if variant.options.get("likelihood") == "poisson":
        logits = logits + np.log(variant.trials / np.exp(logits).sum(axis=1).mean())
        return coords, logits, rng.poisson(np.exp(logits)).astype(float)
    return coords, logits, rng.multinomial(variant.trials, probabilities(logits)).astype(float)


def fit_variants(job: Job) -> None:
    study, datasets = job.wildcards.study, range(1, job.params.datasets + 1)
    rows = [fit_variant(job, study, each, index) for index in datasets for each in STUDIES[study]]
    write_table(rows, job.output[0])


def fit_variant(job: Job, study: str, variant: Variant, dataset: int) -> dict[str, Any]:
    """Fit it, and compare its logits at new sites with the truth."""
    warnings.simplefilter("ignore", rrsm.Notice)  # of more knots than sites, in a reduced run
    sites, name = job.params.sites, f"recovery/{study}/{variant.curve}/{variant.size}/{dataset}"
    coords, truth, counts = simulate(2 * sites, variant, job.seed(f"recovery/data/{dataset}"))
    model = {"rank": RANK, "priors": PRIORS, "seed": job.seed(name), **variant.options}
    fit, diagnostics = fit_and_diagnose(
        name, coords[:sites], counts[:sites], job.params.sampling, **model
    )
    logits, truth = fit.logits(coords[sites:]).values, truth[sites:]
    lower, upper = np.quantile(logits, [0.05, 0.95], axis=(0, 1))
    scores = {
        "rmse": np.sqrt(((logits.mean(axis=(0, 1)) - truth) ** 2).mean()),
        "coverage": ((lower <= truth) & (truth <= upper)).mean(),
    }
    return {"study": study, "curve": variant.curve, "size": variant.size, **scores, **diagnostics}
