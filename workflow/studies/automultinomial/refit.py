"""How the audit checks this study's tables."""

from functools import partial

import pandas as pd

from compendium.accounts import Beside, Fits, Rebuilt, case_of
from compendium.refits import job_with
from compendium.results import Results

from . import compute

FITS, ESTIMATES = "lattice_curvature", "lattice_estimates"
ESTIMATED: dict[str, str | float] = {"mean": "mcse", "lower": 0, "upper": 0}


def longest(lattices: list[str], results: Results) -> pd.DataFrame:
    """The estimates from the most sweeps, with the seeds that draw their maps."""
    job, rows = job_with(results), results.table(ESTIMATES)
    last = rows["lattice"].map(lambda name: job.params.automultinomial[name]["inner"][-1])
    rows = rows[rows["lattice"].isin(lattices) & (rows["inner"] == last)].query("sweep == 'mutual'")
    return rows.assign(
        data_seed=[job.seed(f"automultinomial/data/{name}") for name in rows["lattice"]],
        seed=[job.seed(f"automultinomial/{case}") for case in rows["case"]],
    ).drop(columns="case")


TABLES = [
    Fits(FITS, case_of(compute), {"acd": 0, "alike_predicted": "alike_se", "alike": 0}, by="case"),
    Beside(ESTIMATES, FITS, ESTIMATED, ["case", "parameter"]),
    Beside("lattice_gamma", FITS, {"mean": 0, "observed": 0}, ["sweep", "gamma"]),
    Rebuilt("land_cover", partial(longest, ["cover"])),
    Rebuilt("lattice_maps", partial(longest, ["car", "gp"])),
]
