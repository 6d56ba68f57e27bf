"""The Blue Ridge plots at rank 6: a converged fit, the paper's sampler, and the 1 km map."""

from __future__ import annotations

import tempfile
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import rrsm
from rrsm.chains import mcmc_stats
from rrsm.chains.runner import Chain, Cursor, new_chains
from rrsm.paper.laplace import LaplaceState
from rrsm.result import Settings, sample
from studies.forest.blue_ridge import public_plots

from . import tools

CORES = 2
LAPLACE = Settings("laplace-mh", draws=80, warmup=20, chains=1, seed=1)


def measure() -> pd.DataFrame:
    forest, settings = public_plots(), tools.SETTINGS["forest"]
    priors = settings["priors"]
    tools.compile_sampler()
    model = [
        *("--rank", tools.FOREST_RANK, "--knots", settings["knots"], "--knot-layout", "random"),
        *("--mu-sd", priors["mu_sd"], "--gamma-sd", priors["gamma_sd"]),
        *("--omega", *priors["omega"], "--phi", *priors["phi"]),
    ]
    fit, cost = tools.time_fit(forest.coords, forest.labels, ["--cores", CORES, *model])
    fitting = {name: cost[name] for name in ("seconds", "peak_gb")}
    with tempfile.TemporaryDirectory() as scratch:
        saved, outline = Path(scratch, "fit.nc"), Path(scratch, "edge.geojson")
        fit.save(saved)
        outline.write_text(shapely.to_geojson(forest.outline))
        grid = "--outline", outline, "--cell", 1, "--draws", 400
        mapping = tools.time_command(["map", saved, "--out", Path(scratch, "map.tif"), *grid])

    ess = tools.worst_ess(fit.monitored)
    rate = ess / (CORES * fitting["seconds"])
    hmc = {
        "draws": fit.convergence.draws,
        "r_hat": float(mcmc_stats.r_hat(tools.scored(fit.monitored).values).max()),
        "ess": ess,
        "divergences": fit.convergence.divergences,
        "ess_per_second": rate,
    }
    laplace = paper_sampler(fit)
    return pd.DataFrame(
        [
            {"task": "hmc", **fitting, **hmc},
            {"task": "laplace-mh", **laplace, "hmc_advantage": rate / laplace["ess_per_second"]},
            {"task": "map", **mapping, "draws": 400},
        ]
    )


def paper_sampler(fit: rrsm.Fit) -> dict[str, float]:
    """A hopeful estimate of its ESS, since a run long enough to measure one would take days.

    It starts from one of `fit`'s draws and is charged no warm-up. Its mean squared jumps, against
    the posterior variances from `fit`, give each quantity's autocorrelation at lag 1, and the ESS
    is that of a first-order autoregression. Slower components would only lower it.
    """
    tools.use_one_core()
    last = {str(name): values.values[0, -1] for name, values in fit.posterior.items()}
    state = LaplaceState(
        **{**last, "phi": float(last["phi"])}, range_step=2.4 / last["w"].size ** 0.5
    )
    chain = Chain(Cursor(new_chains(LAPLACE.seed, 1)[0].cursor.generator, 0, asdict(state)))
    started = time.perf_counter()
    short = sample(fit.model, fit.classes, fit.frame, LAPLACE, [chain], 1, False, None)
    share_kept = LAPLACE.draws / (LAPLACE.draws + LAPLACE.warmup)
    seconds = (time.perf_counter() - started) * share_kept
    jumps = (np.diff(tools.scored(short.monitored).values[0], axis=0) ** 2).mean(axis=0)
    correlation = 1 - jumps / (2 * tools.scored(fit.monitored).values.var(axis=(0, 1)))
    # A block that never moved in so short a run would give zero; leaving it out is hopeful too.
    slowest = correlation[jumps > 0].max()
    ess = LAPLACE.draws * (1 - slowest) / (1 + slowest)
    return {"seconds": seconds, "draws": LAPLACE.draws, "ess": ess, "ess_per_second": ess / seconds}
