"""Fitting as the studies do it, and the row of diagnostics that each fit leaves."""

from __future__ import annotations

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

import rrsm
from rrsm.io.checkpoint import UnusableCheckpoint

DIAGNOSTICS = [
    "fit",
    "sampler",
    "chains",
    "warmup",
    "draws",
    "seed",
    "r_hat",
    "ess",
    "divergences",
    "converged",
    "seconds",
]


def fit_and_diagnose(
    name: str, coords: ArrayLike, labels: ArrayLike, sampling: Mapping[str, Any], **options: Any
) -> tuple[rrsm.Fit, dict[str, Any]]:
    """Fit, and extend while the fit has not converged and `sampling` allows it."""
    started = time.perf_counter()
    options = {"cores": 1, "progress": False, **sampling, **options}
    extensions = options.pop("extensions", 0)
    try:
        fit = rrsm.fit(coords, labels, **options)
    except UnusableCheckpoint:  # left by a killed run with other settings
        Path(options["checkpoint"]).unlink()
        fit = rrsm.fit(coords, labels, **options)
    for _ in range(extensions):
        if not fit.convergence.converged:
            fit = fit.extend(options["draws"], cores=options["cores"], progress=False)
    run, state = fit.settings, fit.convergence
    values = (
        *(name, run.sampler, run.chains, run.warmup, run.draws, run.seed),
        *(round(state.r_hat, 4), round(state.ess, 1), state.divergences, state.converged),
        round(time.perf_counter() - started, 1),
    )
    return fit, dict(zip(DIAGNOSTICS, values, strict=True))
