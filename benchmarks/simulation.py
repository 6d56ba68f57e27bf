"""Worst ESS a second at the simulation's size: one chain on one core, until its ESS is 100.

Stopping the first time that a noisy ESS passes a goal flatters it, and does so for every sampler.
Each run is kept in `results/benchmarks/runs`, so a stopped benchmark goes on.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from compendium import ROOT
from compendium.jobs import read_json, write_json
from rrsm.model import Model

from . import tools

DATASETS, GOAL, MOST_STRETCHES = 5, 100, 60
LENGTHS = {
    "hmc": (250, 250),
    "laplace-mh": (2500, 2500),
    "numpyro": (300, 200),
    "nutpie": (300, 200),
}
"""Of warm-up, and of each stretch of draws."""
KEPT = ROOT / "results" / "benchmarks" / "runs"
Stretches = Iterator[tuple[xr.DataArray, float]]
"""After each stretch: the monitored quantities of all the draws so far, and the seconds."""


def measure() -> pd.DataFrame:
    tools.use_one_core()
    from . import nuts  # JAX counts the cores when it is imported

    tools.compile_sampler()
    samplers: dict[str, Callable[..., Stretches]] = {
        "hmc": partial(ours, "hmc"),
        "laplace-mh": partial(ours, "laplace-mh"),
        "numpyro": nuts.by_numpyro,
        "nutpie": nuts.by_nutpie,
    }
    table = pd.DataFrame(
        run_to_goal(name, sample, dataset)
        for dataset in range(1, DATASETS + 1)
        for name, sample in samplers.items()
    )
    table["ess_per_second"] = table["ess"] / table["seconds"]
    hmc = table[table["sampler"] == "hmc"].set_index("dataset")["ess_per_second"]
    return table.assign(hmc_advantage=table["dataset"].map(hmc) / table["ess_per_second"])


def ours(sampler: str, model: Model, warmup: int, draws: int, seed: int) -> Stretches:
    started = time.perf_counter()
    fit = tools.fit_model(model, sampler=sampler, chains=1, warmup=warmup, draws=draws, seed=seed)
    seconds = time.perf_counter() - started
    while True:
        yield fit.monitored, seconds
        started = time.perf_counter()
        fit = fit.extend(draws, progress=False)
        seconds += time.perf_counter() - started


def run_to_goal(name: str, sample: Callable[..., Stretches], dataset: int) -> dict[str, Any]:
    file, (warmup, stretch) = KEPT / f"{name}-{dataset}.json", LENGTHS[name]
    if not file.exists():
        for monitored, seconds in sample(tools.simulation_model(dataset), warmup, stretch, dataset):
            draws, ess = monitored.sizes["draw"], tools.worst_ess(monitored)
            run = {"warmup": warmup, "draws": draws, "seed": dataset, "seconds": seconds}
            if ess >= GOAL or draws >= MOST_STRETCHES * stretch:
                break
        KEPT.mkdir(parents=True, exist_ok=True)
        write_json({"dataset": dataset, "sampler": name, **run, "ess": ess}, file)
    return read_json(file)
