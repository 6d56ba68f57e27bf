"""Simulating the data sets of Figure 1, and fitting every rank to each."""

from __future__ import annotations

from typing import Any

import numpy as np

import rrsm
from compendium.jobs import Job, write_table
from rrsm.storage.atomic import replacing

from .design import Dataset, simulate_dataset
from .scoring import fit_and_score, settle_best


def simulate_batch(job: Job) -> None:
    """Generate one batch of the simulated data sets."""
    arrays: dict[str, Any] = {}
    for index in range(int(job.wildcards.first), int(job.wildcards.last) + 1):
        dataset = simulate_dataset(job.params.design, job.seed(f"simulation/data/{index}"))
        arrays |= {f"{index}/{name}": array for name, array in dataset._asdict().items()}
    with replacing(job.output[0]) as scratch, scratch.open("wb") as stream:
        np.savez_compressed(stream, **arrays)


def fit_batch(job: Job) -> None:
    """Fit every rank to one batch of data sets, and score each fit."""
    arrays, rows = dict(np.load(job.input[0])), []
    priors = rrsm.Priors(**job.params.priors)
    sampling, draws = job.params.sampling, job.params.draws
    for index in range(int(job.wildcards.first), int(job.wildcards.last) + 1):
        data, ranks = Dataset(*(arrays[f"{index}/{name}"] for name in Dataset._fields)), []
        for rank in job.params.ranks:
            name = f"simulation/fit/{index}/rank{rank}"
            model = {"rank": rank, "priors": priors, "seed": job.seed(name)}
            ranks.append(fit_and_score(name, data, sampling, draws, **model))
        if len(ranks) > 1:
            ranks = settle_best(ranks, data, draws, job.params.lpd_error, sampling["extensions"])
        rows += [{"dataset": index, **each.row} for each in ranks]
    write_table(rows, job.output[0])
