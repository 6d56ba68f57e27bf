"""The two exact samplers on the forest plots with few knots."""

import numpy as np
from compendium import figures
from compendium.jobs import Job, read_table, run, write_table


def main(job: Job) -> None:
    hmc, laplace = (
        read_table(path)[["quantity", "mean", "sd", "mcse"]] for path in job.input.summaries
    )
    table = hmc.merge(laplace, on="quantity", suffixes=("_hmc", "_laplace"))
    error = np.hypot(table["mcse_hmc"], table["mcse_laplace"])
    table["z"] = (table["mean_laplace"] - table["mean_hmc"]) / error
    write_table(table, job.output.csv)
    write_table(read_table(*job.input.fits), job.output.fits)
    figures.draw(job)


run(main, globals())
