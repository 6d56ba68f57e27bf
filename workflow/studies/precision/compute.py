"""The runs of the precision study, and the acceptance that each measured."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

import rrsm
from compendium.fits import Row, fit_and_diagnose
from compendium.jobs import Job, write_table
from rrsm._types import Array
from rrsm.chains import mcmc_stats
from rrsm.storage.atomic import replacing
from studies.simulation.design import Dataset, fit_priors, simulate_dataset

from .from_exact import acceptance_rates, lines, nested_logits

SEGMENTS = 8  # the means of consecutive stretches of the draws give Monte Carlo errors
MOST_DRAWS = 1200


def run_at(
    job: Job,
    design: Mapping[str, Any],
    omega: float,
    sampling: Mapping[str, Any],
    study: str = "precision",
    dataset: int = 1,
) -> tuple[Dataset, rrsm.Fit, dict[str, Any]]:
    """Simulate with every precision set to `omega`, and fit the true rank."""
    knots, replicate = design["knots"], f"/{dataset}" * (dataset > 1)
    data = simulate_dataset(design, job.seed(f"precision/data{replicate}"), omega)
    name = f"{study}{replicate}/omega{omega:g}/knots{knots}/{sampling['sampler']}"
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
    if sampling["sampler"] == "laplace-mh":
        for block in ("w", "gamma", "mu", "phi"):
            row[f"accept_{block}"], row[f"accept_{block}_se"] = acceptance(fit, block)
    return data, fit, {**row, **diagnostics}


def by_segment(logits: Array) -> Array:
    """From logits by draw, site and class to their means by site, segment and class."""
    return np.stack([part.mean(axis=0) for part in np.array_split(logits, SEGMENTS)], axis=1)


def mean_logits(fit: rrsm.Fit, coords: Array) -> Array:
    chunks = fit.predictor(MOST_DRAWS).chunks(coords, lambda logits, _: by_segment(logits))
    return np.concatenate([values for _, values in chunks])


def acceptance(fit: rrsm.Fit, block: str) -> tuple[float, float]:
    """The rate and its Monte Carlo error, which is never less than that of one odd outcome."""
    accepted = np.atleast_3d(fit.sample_stats[f"accept_{block}"].values).mean(axis=2)
    return float(accepted.mean()), float(np.fmax(mcmc_stats.mcse(accepted), 1 / accepted.size))


def exact_run(
    job: Job,
    design: Mapping[str, Any],
    omega: float,
    dataset: int,
    sampling: Mapping[str, Any],
    proposal: str = "laplace-mh",
) -> tuple[Dataset, rrsm.Fit, dict[str, Any]]:
    """A fit by the exact sampler that mixes, and the proposal's acceptance at its draws."""
    data, fit, row = run_at(job, design, omega, sampling, dataset=dataset)
    cycles, seed = job.params.precision["knots"]["draws"], job.seed(f"{row['fit']}/cycles")
    rates = acceptance_rates(fit, proposal, cycles, seed)
    return data, fit, {"dataset": dataset, **row, **rates}


def line_through(exact: Array, other: Array) -> dict[str, float]:
    """Of one sampler's mean logits on another's, by least squares."""
    slope, intercept = np.polyfit(exact.ravel(), other.ravel(), 1)
    r2 = np.corrcoef(exact.ravel(), other.ravel())[0, 1] ** 2
    return {"slope": slope, "intercept": intercept, "r2": r2}


def compare_on(job: Job, omega: float, dataset: int) -> tuple[dict[str, Array], list[Row]]:
    """Nested Laplace against exact draws: the mean logits at the test sites, and a row for each."""
    design, settings = job.params.design, job.params.precision
    data, fit, exact_row = exact_run(job, design, omega, dataset, settings["check"])
    exact = mean_logits(fit, data.test)
    target, name = exact.mean(axis=1), f"{exact_row['fit'].rpartition('/')[0]}/nested-laplace"
    sampling = {**settings["nested"], "seed": job.seed(name)}
    draws, row = nested_logits(name, fit, data.test, target, sampling)
    nested = by_segment(draws.reshape(-1, *target.shape))
    row |= line_through(target, nested.mean(axis=1))
    row["slope_se"] = float(mcmc_stats.mcse(lines(draws, target)[..., 0]))
    case = {key: exact_row[key] for key in ("dataset", "omega", "knots")}
    rows = [{"role": "check", **exact_row}, {"role": "nested", **case, **row}]
    return {"check": exact, "nested": nested}, rows


def compare_samplers(job: Job) -> None:
    """At one precision, on every data set. The paper's own chain runs on the first alone."""
    omega, settings = float(job.wildcards.omega), job.params.precision
    results = [compare_on(job, omega, index + 1) for index in range(settings["datasets"])]
    means, rows = results[0][0], [row for _, pair in results for row in pair]
    sampling = {"sampler": "laplace-mh", "chains": 1} | {
        k: settings[k] for k in ("warmup", "draws")
    }
    data, fit, row = run_at(job, job.params.design, omega, sampling)
    means["exact"] = mean_logits(fit, data.test)
    row |= line_through(means["check"].mean(axis=1), means["exact"].mean(axis=1))
    write_table([*rows, {"role": "exact", "dataset": 1, **row}], job.output.table)
    with replacing(job.output.logits) as scratch, scratch.open("wb") as stream:
        np.savez(stream, allow_pickle=False, **means)


def further_dataset(job: Job) -> None:
    """The same comparison on one more data set, without the paper's own chain."""
    _, rows = compare_on(job, float(job.wildcards.omega), int(job.wildcards.first))
    write_table(rows, job.output[0])


def vary_knots(job: Job) -> None:
    """Acceptance of the paper's sampler at each precision, with another number of knots."""
    design, settings = (
        {**job.params.design, "knots": int(job.wildcards.knots)},
        job.params.precision,
    )
    sampling = settings["check"] | {"warmup": settings["knots"]["warmup"]}
    rows = [
        exact_run(job, design, omega, index + 1, sampling)[2]
        for omega in sorted(map(float, settings["omegas"]))
        for index in range(settings["datasets"])
    ]
    write_table(rows, job.output[0])
