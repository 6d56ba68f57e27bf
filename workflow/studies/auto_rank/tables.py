"""The tables of rank="auto"."""

from __future__ import annotations

import pandas as pd

from compendium.jobs import Job, read_table, write_table
from studies.simulation.choices import losses


def auto_rank(job: Job) -> None:
    """One fit with rank="auto", beside the choices of Figure 1."""
    fixed, auto = read_table(job.input.fixed), read_table(*job.input.auto)
    loss = losses(fixed, job.params.true_rank)
    loss["Auto"] = auto.set_index("dataset")["lpd"] - fixed.groupby("dataset")["lpd"].max()
    over_waic = loss.sub(loss["WAIC"], axis=0)
    columns = {"mean_loss": loss.mean(), "se": loss.sem()}
    table = pd.DataFrame({**columns, "over_waic": over_waic.mean(), "paired_se": over_waic.sem()})
    forest = read_table(job.input.forest)
    write_table(table.rename_axis("method").reset_index(), job.output.csv)
    write_table(pd.concat([auto, forest], ignore_index=True), job.output.fits)
