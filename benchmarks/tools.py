"""Clocks, memory gauges and the data that several benchmarks use."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
import xarray as xr
from numpy.typing import ArrayLike

import rrsm
from compendium import settings
from rrsm._types import Array
from rrsm.chains import mcmc_stats
from rrsm.data.observations import as_counts
from rrsm.model import Model
from rrsm.paper.model import probabilities
from studies.forest.blue_ridge import Forest
from studies.simulation.design import simulate_dataset

SETTINGS = settings.load({"profile": "full"})[1]
FOREST_RANK = 6


def use_one_core() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def compile_sampler() -> None:
    """Compilation happens once for each installation, so no contender is charged for it."""
    coords = np.random.default_rng(0).random((30, 2))
    rrsm.fit(coords, np.arange(30) % 3, rank="auto", draws=10, warmup=10, chains=1, progress=False)


def compile_default() -> None:
    coords = np.random.default_rng(0).random((30, 2))
    rrsm.fit(coords, np.arange(30) % 3, draws=10, warmup=10, chains=1, progress=False).predict(
        coords
    )


def microseconds(work: Callable[[], object], number: int = 20) -> float:
    return 1e6 * min(timeit.repeat(work, number=number, repeat=5)) / number


def large_map(sites: int) -> tuple[Array, np.ndarray]:
    """Sites and labels of 10 classes from 4 factors. More sites sample the same map more densely.

    Each factor is a sum of waves, whose frequencies give it the correlation exp(-distance / 0.1).
    """
    rng = np.random.default_rng(1)
    frequencies = rng.standard_normal((4, 2, 400)) / abs(rng.normal(0, 0.1, (4, 1, 400)))
    phases, loadings = rng.uniform(0, 2 * np.pi, (4, 400)), rng.normal(0, 0.7, (4, 9))
    coords = rng.random((sites, 2))
    factors = [np.cos(coords @ f + p).sum(axis=1) for f, p in zip(frequencies, phases, strict=True)]
    chances = probabilities(np.transpose(factors) @ loadings / np.sqrt(200))
    return coords, rng.multinomial(1, chances).argmax(axis=1)


def simulation_model(seed: int) -> Model:
    design = SETTINGS["design"]
    data = simulate_dataset(design, seed)
    priors = rrsm.Priors(**design["priors"])
    return Model(data.train, data.train_counts, data.knots, design["rank"], priors)


def forest_model(forest: Forest) -> Model:
    counts = as_counts(forest.labels, len(forest.coords))[0]
    knots = rrsm.random_knots(forest.coords, SETTINGS["forest"]["knots"], seed=1)
    priors = rrsm.Priors(**SETTINGS["forest"]["priors"])
    return Model(forest.coords, counts, knots, FOREST_RANK, priors)


def fit_model(model: Model, **options: Any) -> rrsm.Fit:
    fixed = {"rank": model.rank, "knots": model.knots, "priors": model.priors, "progress": False}
    return rrsm.fit(model.coords, model.counts, **{**fixed, **options})


def scored(monitored: xr.DataArray) -> xr.DataArray:
    """The quantities of the measure: log phi, mu, log diag Sigma and a sample of logits."""
    return monitored.drop_sel(quantity="log_likelihood")


def worst_ess(monitored: xr.DataArray) -> float:
    return float(mcmc_stats.bulk_ess(scored(monitored).values).min())


def time_command(arguments: Sequence[object]) -> dict[str, float]:
    """Wall time and the peak of the summed memory of `python -m rrsm ...` and its workers."""
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "rrsm", *map(str, arguments)]
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return {"seconds": time.perf_counter() - started, "peak_gb": peak / 1e9}


def time_fit(
    coords: Array, labels: ArrayLike, options: Sequence[object]
) -> tuple[rrsm.Fit, dict[str, float]]:
    """`rrsm fit` as a user runs it, with its time, its memory and how well it converged."""
    with tempfile.TemporaryDirectory() as scratch:
        points, saved = Path(scratch, "points.csv"), Path(scratch, "fit.nc")
        pd.DataFrame(coords, columns=["x", "y"]).assign(label=labels).to_csv(points, index=False)
        cost = time_command(["fit", points, "--out", saved, *options])
        fit = rrsm.load(saved)
    state = fit.convergence
    quality = {"draws": state.draws, "r_hat": state.r_hat, "ess": state.ess}
    return fit, {"sites": len(coords), **cost, **quality}
