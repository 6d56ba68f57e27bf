"""Two checks that `hmc` is exact: simulation-based calibration, and agreement with the paper's.

Under an exact sampler, the rank of the truth among the draws is uniform.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import rrsm
from compendium.fits import fit_and_diagnose
from compendium.jobs import Job, write_table
from rrsm._types import Array
from rrsm.paper.basis import distances
from rrsm.paper.model import Parameters
from studies.forest.compute import fit_plots
from studies.precision.from_exact import acceptance_rates

KEPT_DRAWS = 99


class Scenario(NamedTuple):
    classes: int
    rank: int
    mu_sd: float = 1.0
    omega: tuple[float, float] = (4.0, 4.0)
    rarest: float = np.inf
    """A data set is drawn again until its rarest class has at most so many sites."""


SCENARIOS = {
    "baseline": Scenario(classes=5, rank=2),
    "small-precision": Scenario(classes=4, rank=2, omega=(4.0, 40.0)),
    "rare-class": Scenario(classes=5, rank=2, mu_sd=2.0, rarest=1),
    "full-rank": Scenario(classes=5, rank=4),
}
QUANTITIES = ("log_phi", "mu", "log_variance", "gamma", "omega", "logit", "log_likelihood")


def histogram(ranks: ArrayLike) -> tuple[Array, Array]:
    bins = 10 if np.size(ranks) >= 50 else 2  # the chi-squared test needs about five in a bin
    return np.histogram(ranks, np.linspace(0, KEPT_DRAWS + 1, bins + 1))


def rank_truth(
    name: str, scenario: Scenario, settings: Mapping[str, Any], seed: int
) -> dict[str, Any]:
    """Draw parameters and data, fit, and count the draws below the truth for each quantity."""
    rng = np.random.default_rng(seed)
    priors = rrsm.Priors(mu_sd=scenario.mu_sd, omega=scenario.omega, phi=(4, 20))
    coords = rng.random((settings["sites"], 2))
    model: dict[str, Any] = {
        "rank": scenario.rank,
        "knots": rrsm.grid_knots(coords, settings["knots"]),
        "priors": priors,
    }
    while True:  # choosing on the data alone leaves each posterior, and so the ranks' law, intact
        truth = rrsm.simulate(coords, classes=scenario.classes, seed=rng, **model)
        totals = truth.counts.sum(axis=0)
        if totals.min() <= scenario.rarest and np.count_nonzero(totals) > 1:
            break
    thin = settings["thin"]
    sampling = {"chains": 1, "warmup": settings["warmup"], "draws": KEPT_DRAWS * thin}
    fit, diagnostics = fit_and_diagnose(name, coords, truth.counts, sampling, seed=seed, **model)
    rarest, site_distances = int(totals[:-1].argmin()), distances(coords, fit.knots)

    def quantities(p: Parameters) -> Array:
        logits = p.logits(site_distances)
        variance = (p.gamma[rarest] ** 2 / p.omega).sum()
        likelihood = fit.model.log_likelihood(logits).sum()
        values = (
            p.phi,
            p.mu[rarest],
            variance,
            p.gamma[-1, 0],
            p.omega[-1],
            logits[0, 0],
            likelihood,
        )
        return np.array(values)

    arrays = [fit.posterior[key].values[0, ::thin] for key in ("mu", "gamma", "omega", "phi", "w")]
    draws = np.array([quantities(Parameters(*values)) for values in zip(*arrays, strict=True)])
    ranks = (draws < quantities(truth.parameters)).sum(axis=0)
    return {**dict(zip(QUANTITIES, ranks.tolist(), strict=True)), **diagnostics}


def calibrate_batch(job: Job) -> None:
    """One batch of one scenario of the calibration study."""
    scenario, rows = job.wildcards.scenario, []
    for index in range(int(job.wildcards.first), int(job.wildcards.last) + 1):
        name = f"calibration/{scenario}/{index}"
        ranks = rank_truth(name, SCENARIOS[scenario], job.params.settings, job.seed(name))
        rows.append({"scenario": scenario, "dataset": index, **ranks})
    write_table(rows, job.output[0])


def fit_for_agreement(job: Job) -> None:
    """One exact sampler's posterior on the forest plots, with few knots."""
    sampler, draws = job.wildcards.sampler, job.params.draws
    sampling = {"sampler": sampler, "chains": 2, "warmup": draws // 4, "draws": draws}
    fit, row = fit_plots(job, f"agreement/{sampler}", job.params.rank, sampling)
    if sampler == "hmc":  # one cycle of the paper's sampler from every other exact draw
        row |= acceptance_rates(fit, "laplace-mh", draws, job.seed("agreement/cycles"))
    write_table(fit.summary().reset_index(), job.output.summary)
    write_table([row], job.output.fit)
