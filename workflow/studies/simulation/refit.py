"""How the audit checks this study's tables."""

from typing import Any

import pandas as pd

import rrsm
from compendium.accounts import Fits, Rebuilt, by_rule
from compendium.jobs import Job
from compendium.refits import Row, job_with, sampling_of
from compendium.results import Results

from .design import fit_priors, score_rank, simulate_dataset
from .tables import figure_1

SCORES: dict[str, str | float] = {"waic": "waic_mcse", "loo": 0, "lpd": 0}


def scores(job: Job, design: dict[str, Any], test_draws: int, row: Row) -> Row:
    data = simulate_dataset(design, job.seed(f"simulation/data/{int(row['dataset'])}"))
    priors, name = fit_priors(design), row["fit"]
    if row["rank"] == "auto":
        priors = rrsm.Priors(mu_sd=priors.mu_sd, phi=priors.phi)
    model = {"rank": row["rank"], "priors": priors, "seed": job.seed(name)}
    return score_rank(name, data, sampling_of(row), test_draws, **model)


def again(results: Results, row: Row) -> Row:
    job = job_with(results, "simulation")
    return scores(job, job.params.design, job.params.test_draws, row)


def summary(results: Results) -> pd.DataFrame:
    rank = results.settings()["design"]["rank"]
    return by_rule(figure_1, {"fits": results.table("simulation_fits")}, true_rank=rank)


TABLES = [Fits("simulation_fits", again, SCORES), Rebuilt("fig1_rank_selection", summary)]
