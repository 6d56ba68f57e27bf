"""All the plots of Doser et al. (2025), labelled and projected as the Blue Ridge's are."""

from __future__ import annotations

import numpy as np
import pandas as pd

from compendium import sources
from compendium.jobs import Job, write_json, write_table
from rrsm.io import public
from studies.forest.blue_ridge import albers_km

FILE = "se_fia_bio_data.rda"


def all_plots() -> pd.DataFrame:
    plots = public.read_r_data(FILE)["final.wide.dat"]
    biomass = plots.drop(columns=["pltID", "YEAR", "PLT_CN", "geometry"])
    labels = np.where(biomass.max(axis=1) > 0, biomass.idxmax(axis=1).astype(str), "Other")
    return pd.DataFrame(albers_km(np.stack(plots.geometry)), columns=["x_km", "y_km"]).assign(
        label=labels
    )


def retrieve(job: Job) -> None:
    source = sources.describe([FILE], "The south-eastern map is skipped.")
    write_table(all_plots() if source["kind"] == "public" else [], job.output.plots)
    write_json(source, job.output.source)
