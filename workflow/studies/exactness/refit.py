"""How the audit checks this study's tables."""

import numpy as np
import pandas as pd

from compendium.accounts import Beside, Fits, Rebuilt, by_rule
from compendium.cases import Tables
from compendium.refits import Row, job_with, sampling_of
from compendium.results import Results
from studies.forest.compute import fit_plots
from studies.forest.refit import on_plots
from studies.precision.from_exact import acceptance_rates
from studies.precision.refit import RATES

from . import tables
from .compute import QUANTITIES, SCENARIOS, rank_truth

MEANS = {f"mean_{sampler}": "mcse" for sampler in ("hmc", "laplace")}


def ranks(results: Results, row: Row) -> Row:
    job, name = job_with(results), row["fit"]
    return rank_truth(name, SCENARIOS[row["scenario"]], job.params.calibration, job.seed(name))


def agreement(results: Results, row: Row) -> Tables:
    job = on_plots(results, **results.settings()["agreement"])
    fit, new = fit_plots(job, row["fit"], job.params.rank, sampling_of(row))
    if row["sampler"] == "hmc":
        new |= acceptance_rates(fit, "laplace-mh", row["draws"], job.seed("agreement/cycles"))
    means = fit.summary().rename(columns={"mean": f"mean_{row['sampler'].removesuffix('-mh')}"})
    return {"agreement_fits": new, "agreement": means.reset_index()}


def tests(results: Results) -> pd.DataFrame:
    return by_rule(tables.calibration, {"ranks": results.table("calibration")}, "tests")


def scores(results: Results) -> pd.DataFrame:
    table = results.table("agreement")
    gaps = table["mean_laplace"] - table["mean_hmc"]
    return table.assign(z=gaps / np.hypot(table["mcse_hmc"], table["mcse_laplace"]))


TABLES = [
    Fits("calibration", ranks, dict.fromkeys(QUANTITIES, 1)),
    Rebuilt("calibration_tests", tests),
    Fits("agreement_fits", agreement, RATES),
    Beside("agreement", "agreement_fits", MEANS, ["quantity"]),
    Rebuilt("agreement", scores, columns=["z"]),
]
