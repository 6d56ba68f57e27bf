"""Stationary against space-varying coregionalisation, and full against low rank."""

from __future__ import annotations

from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import rrsm
from compendium.cases import Tables
from compendium.jobs import Job
from rrsm._types import Array
from rrsm.io import public
from rrsm.related import gaussian

from .fitting import fit_and_score, rmse, unit_grid

MODELS: dict[str, dict[str, Any]] = {
    "varying-full": {"model": "space-varying"},
    "varying-low-rank": {"model": "space-varying"},
    "stationary-full": {"model": "coregional"},
    "varying-one-spread": {"model": "space-varying", "one_spread": True},
    "stationary-low-rank": {"model": "coregional"},
    "matern": {"model": "matern"},
}
OF_THE_LECTURES = list(MODELS)[:3]
"""These are fitted to all the data, and the others to the first simulated set."""
NUTRIENTS = {"ca020": "calcium", "mg020": "magnesium", "ctc020": "capacity"}


def true_correlation(coords: Array) -> Array:
    return 0.85 * np.tanh(4 * (coords[:, 0] - 0.5))


def simulated(sites: int, seed: int) -> tuple[Array, Array]:
    """Two outcomes whose correlation goes from negative in the west to positive in the east."""
    rng = np.random.default_rng(seed)
    coords = rng.random((sites, 2))
    loadings = np.array([[[1, 0], [rho, np.sqrt(1 - rho**2)]] for rho in true_correlation(coords)])
    return coords, gaussian.simulate_outcomes(coords, loadings=loadings, phi=0.15, seed=rng).y


def soil(sites: int) -> tuple[Array, pd.DataFrame]:
    """Three measures of the top 20 cm, standardised, on a field scaled to unit length."""
    samples = public.read_r_data("camg.rda")["camg"]
    samples = samples.iloc[np.unique(np.linspace(0, len(samples) - 1, sites).round().astype(int))]
    coords, values = samples[["east", "north"]].to_numpy(float), samples[list(NUTRIENTS)]
    scaled = (coords - coords.min(axis=0)) / np.ptp(coords, axis=0).max()
    return scaled, ((values - values.mean()) / values.std()).rename(columns=NUTRIENTS)


def outcomes(job: Job, data: str, name: str, index: int) -> Tables:
    settings, known = job.params.lectures["outcomes"], data == "simulated"
    seed = job.seed("lectures/outcomes" + f"/{index}" * (index > 1))
    coords, y = simulated(settings["sites"], seed) if known else soil(settings["soil_sites"])
    knots = rrsm.spread_knots(coords, settings["knots"]) if "low-rank" in name else None
    fit = partial(gaussian.fit_outcomes, coords, y, knots=knots, **MODELS[name])
    result, row = fit_and_score(job, f"outcomes/{data}/{index}/{name}", fit, settings["sampling"])
    grid = unit_grid(24)
    grid = grid if known else grid[KDTree(coords).query(grid)[0] < 0.07]
    found, maps = result.correlation(grid, draws=400).drop_vars("sd"), []
    for first, second in combinations(result.model.data.outcomes, 2):
        cells = found.sel(outcome=first, other=second, drop=True).to_dataframe()
        maps.append(cells.assign(x=grid[:, 0], y=grid[:, 1], pair=f"{first} and {second}"))
    cells = pd.concat(maps, ignore_index=True)
    if known:
        cells["truth"] = true_correlation(grid)
        row["rmse"] = rmse(cells["mean"], cells["truth"])
        row["coverage"] = cells["truth"].between(cells["lower"], cells["upper"]).mean()
    if "spread" in result.posterior:
        spreads = (result.posterior["spread"] * result.posterior["relative_spread"]).values
        row["spread_of_a11"], row["spread_of_a21"] = np.median(spreads, axis=(0, 1))[:2]
    tables: Tables = {"coregional_fits": [{"data": data, "dataset": index, "model": name, **row}]}
    if "varying" in name and index == 1:
        tables["correlation_maps"] = pd.DataFrame({"data": data, "model": name, **cells.round(4)})
    return tables
