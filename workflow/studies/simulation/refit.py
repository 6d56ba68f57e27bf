"""How the audit checks this study's tables."""

from typing import Any

import pandas as pd

import rrsm
from compendium.accounts import Fits, Rebuilt, by_rule
from compendium.jobs import Job
from compendium.refits import Row, job_with, sampling_of
from compendium.results import Results

from .design import Dataset, fit_priors, simulate_dataset
from .scoring import fit_and_score
from .tables import figure_1

SCORES: dict[str, str | float] = {"waic": "waic_mcse", "loo": 0, "lpd": "lpd_mcse"}


def case_of(job: Job, design: dict[str, Any], row: Row) -> tuple[Dataset, Row]:
    """The data of a published fit, and its model."""
    data = simulate_dataset(design, job.seed(f"simulation/data/{int(row['dataset'])}"))
    priors = fit_priors(design)
    if row["rank"] == "auto":
        priors = rrsm.Priors(mu_sd=priors.mu_sd, phi=priors.phi)
    return data, {"rank": row["rank"], "priors": priors, "seed": job.seed(row["fit"])}


def again(results: Results, row: Row) -> Row:
    """The row gives the length that its chains reached, so they are not lengthened again."""
    job = job_with(results, "simulation")
    data, model = case_of(job, job.params.design, row)
    return fit_and_score(row["fit"], data, sampling_of(row), job.params.test_draws, **model).row


def summary(results: Results) -> pd.DataFrame:
    rank = results.settings()["design"]["rank"]
    return by_rule(figure_1, {"fits": results.table("simulation_fits")}, true_rank=rank)


TABLES = [Fits("simulation_fits", again, SCORES), Rebuilt("fig1_rank_selection", summary)]
