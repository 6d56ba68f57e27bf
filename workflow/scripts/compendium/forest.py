"""Fitting the forest plots."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import rrsm

from .fits import fit_and_diagnose
from .jobs import Job, read_table


def fit_plots(
    job: Job, name: str, rank: int | str, sampling: Mapping[str, Any], **options: Any
) -> tuple[rrsm.Fit, dict[str, Any]]:
    """Every fit with the same number of knots has the same knots, so that WAICs compare."""
    plots = read_table(job.input.plots)
    coords = plots[["x_km", "y_km"]].to_numpy()
    return fit_and_diagnose(
        name,
        coords,
        plots["label"].astype(str),
        sampling,
        rank=rank,
        knots=rrsm.random_knots(coords, job.params.knots, job.seed("forest/knots")),
        priors=rrsm.Priors(**job.params.priors),
        seed=job.seed(name),
        cores=job.threads,
        **options,
    )
