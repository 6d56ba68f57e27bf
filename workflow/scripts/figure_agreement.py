"""The two exact samplers on the forest plots with few knots."""

import numpy as np
from compendium import drawing
from compendium.jobs import Job, read_table, run, write_table


def main(job: Job) -> None:
    hmc, laplace = (
        read_table(path)[["quantity", "mean", "sd", "mcse"]] for path in job.input.summaries
    )
    table = hmc.merge(laplace, on="quantity", suffixes=("_hmc", "_laplace"))
    error = np.hypot(table["mcse_hmc"], table["mcse_laplace"])
    table["z"] = (table["mean_laplace"] - table["mean_hmc"]) / error
    shown, fits = table[table["quantity"] != "log_likelihood"], read_table(*job.input.fits)

    figure = drawing.new_figure(2.7)
    *scatters, histogram = figure.subplots(1, 3)
    titles = {"mean": "(a) Posterior means", "sd": "(b) Standard deviations"}
    for ax, (statistic, title) in zip(scatters, titles.items(), strict=True):
        ax.scatter(shown[f"{statistic}_hmc"], shown[f"{statistic}_laplace"], 7, drawing.BLUE)
        ax.axline((0, 0), slope=1, color="k", linewidth=0.7, linestyle="--")
        ax.set(xlabel="hmc", ylabel="laplace-mh", title=title)
    histogram.hist(table["z"], bins=15, color=drawing.BLUE)
    histogram.set(
        xlabel="In Monte Carlo errors", ylabel="Quantities", title="(c) Gaps between means"
    )
    drawing.save(job, figure, table, drawing.unconverged(fits))
    write_table(fits, job.output.fits)


run(main, globals())
