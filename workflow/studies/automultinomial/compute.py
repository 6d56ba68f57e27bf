"""The studies of Duenas-Herrera, Berg and Haran (2026): two simulations, and land cover."""

from __future__ import annotations

import math
import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

import rrsm
from compendium.cases import Key, Tables, labelled, share_out
from compendium.fits import Quantities, Row, run_and_diagnose
from compendium.jobs import Job
from rrsm._types import Array
from rrsm.chains import mcmc_stats
from rrsm.related import automultinomial
from rrsm.related.automultinomial.dmh import DoubleMetropolis
from rrsm.related.automultinomial.gibbs import Gibbs
from rrsm.related.automultinomial.lattice import Codes, Lattice
from rrsm.related.automultinomial.posterior import sample

from . import lattices

THIN = 10  # iterations for each draw that is kept
PREDICTED_MAPS = 30
GAMMAS = np.linspace(0.1, 0.5, 9)
GAMMA = Quantities("gamma", lambda result: result.posterior["gamma"].values)


class OneSided(Gibbs):
    """What the authors' scripts ran: in a sweep, each cell hears only its earlier neighbours.

    They hand a dense adjacency to the R package, which lists one triangle of a symmetric matrix.
    The statistics still count every pair.
    """

    def __init__(self, design: Array, adjacency: sparse.csr_array) -> None:
        super().__init__(design, sparse.csr_array(sparse.tril(adjacency)))
        self.whole = Gibbs(design, adjacency)

    def statistics(self, codes: Codes, classes: int) -> Array:
        return self.whole.statistics(codes, classes)


def cases(params: Any) -> list[Key]:
    settings = params.automultinomial
    keys: list[Key] = [("cover", "real", "mutual", inner) for inner in settings["cover"]["inner"]]
    for lattice in ("car", "gp"):
        inner = settings[lattice]["inner"]
        keys += [(lattice, source, "mutual", m) for source in ("authors", "ours") for m in inner]
        keys += [(lattice, "authors", "one-sided", m) for m in sorted({inner[0], inner[-1]})]
    return keys


def run(job: Job, lattice: str, source: str, sweep: str, inner: int) -> Tables:
    settings, name = job.params.automultinomial, f"{lattice}/{source}/{sweep}/{inner}"
    own, data_seed = settings[lattice], job.seed(f"automultinomial/data/{lattice}")
    cells, seed = lattices.load(lattice, source, data_seed), job.seed(f"automultinomial/{name}")
    graph = Lattice.of(cells.codes + 1, cells.design, cells.adjacency, None)
    gibbs = (Gibbs if sweep == "mutual" else OneSided)(graph.design, graph.adjacency)
    sampler = DoubleMetropolis(graph, gibbs, settings["beta_sd"], inner, own["update"], THIN)
    sampling = {
        "chains": settings["chains"],
        "warmup": own["warmup"] // THIN,
        "draws": own["iterations"] // THIN // settings["chains"],
        "extensions": settings["extensions"],
        "seed": seed,
    }
    result, diagnostics = run_and_diagnose(
        f"automultinomial/{name}",
        "dmh",
        partial(sample, sampler),
        sampling,
        GAMMA if lattice == "cover" else None,
    )

    place = {"lattice": lattice, "source": source, "sweep": sweep, "inner": inner}
    theta = result.theta.mean(axis=(0, 1))
    beta, gamma = graph.split(theta)
    predicted = automultinomial.simulate(
        beta, gamma, cells.design, cells.adjacency, samples=PREDICTED_MAPS, seed=seed
    )
    alike = pd.Series(cells.alike(predicted))
    fit = {
        **place,
        **curvature(result, own["thin"], settings["auxiliary_sweeps"], seed),
        "acceptance": float(result.sample_stats["accept_block"].mean()),
        "alike": cells.alike(cells.codes),
        "alike_predicted": alike.mean(),
        "alike_se": alike.sem(),
        **diagnostics,
    }
    pseudo = automultinomial.pseudolikelihood(cells.codes + 1, cells.design, cells.adjacency)
    lower, upper = np.quantile(result.theta, [0.025, 0.975], axis=(0, 1))
    estimates = pd.DataFrame(
        {
            **place,
            "parameter": pseudo.intervals().index,
            "mean": theta,
            "lower": lower,
            "upper": upper,
            "mcse": mcmc_stats.mcse(result.theta),
            "pseudolikelihood": pseudo.intervals()["estimate"].to_numpy(),
        }
    )
    tables = {"lattice_curvature": [fit], "lattice_estimates": estimates}
    if sweep == "mutual" and inner == own["inner"][-1]:
        shown = "land_cover" if lattice == "cover" else "lattice_maps"
        tables[shown] = estimates.assign(data_seed=data_seed, seed=seed)
    if (lattice, source, inner) == ("gp", "authors", own["inner"][-1]):
        tables["lattice_gamma"] = expected_agreement(gibbs, cells, beta, seed).assign(sweep=sweep)
    return tables


def curvature(result: automultinomial.Result, thin: int, sweeps: int, seed: int) -> Row:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rrsm.Notice)  # the table has the batches
            found = result.acd(thin=math.ceil(thin / THIN) or None, sweeps=sweeps, seed=seed)
    except rrsm.InputError:  # too few draws
        return dict.fromkeys(("acd", "freedom", "threshold", "batches"), math.nan)
    values = found.statistic, found.degrees_of_freedom, found.threshold, found.batches
    return dict(zip(("acd", "freedom", "threshold", "batches"), values, strict=True))


def expected_agreement(gibbs: Gibbs, cells: lattices.Cells, beta: Array, seed: int) -> pd.DataFrame:
    """S at each gamma. The likelihood peaks where its mean is the observed S, whatever sampler."""
    rng, codes, rows = np.random.default_rng(seed), cells.codes.copy(), []
    for gamma in GAMMAS:
        agreement = []
        for _ in range(200):
            gibbs.run(rng, codes, beta, gamma, 20)
            agreement.append(gibbs.statistics(codes, 3)[-1])
        rows.append({"gamma": gamma, "mean": np.mean(agreement), "sd": np.std(agreement)})
    return pd.DataFrame(rows).assign(observed=gibbs.statistics(cells.codes, 3)[-1])


def run_share(job: Job) -> None:
    share_out(job, cases(job.params), run_case)


def run_case(job: Job, key: Key) -> Tables:
    return labelled(run(job, *key), key, "lattice_estimates", "lattice_curvature")
