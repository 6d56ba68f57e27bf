"""Rank histograms of the calibration study, with a test of uniformity for each."""

import numpy as np
import pandas as pd
from compendium import drawing
from compendium.calibration import KEPT_DRAWS, QUANTITIES, SCENARIOS
from compendium.jobs import Job, read_table, run, write_table
from scipy import stats

TITLES = (r"$\phi$", r"$\mu_c$", r"$\Sigma_{cc}$", r"$\gamma$", r"$\omega_u$", "logit", "log lik.")


def main(job: Job) -> None:
    ranks = read_table(*job.input)
    datasets = len(ranks) // len(SCENARIOS)
    bins = 10 if datasets >= 50 else 2  # the chi-squared test needs about five in a bin
    edges = np.linspace(0, KEPT_DRAWS + 1, bins + 1)
    band = stats.binom.interval(0.99, datasets, 1 / bins)
    figure, tests = drawing.new_figure(4.8), []
    axes = figure.subplots(len(SCENARIOS), len(QUANTITIES), sharex=True, sharey=True)
    for row, scenario in zip(axes, SCENARIOS, strict=True):
        row[0].set_ylabel(scenario.replace("-", " ").capitalize())
        for ax, quantity in zip(row, QUANTITIES, strict=True):
            counts = np.histogram(ranks.loc[ranks["scenario"] == scenario, quantity], edges)[0]
            p = stats.chisquare(counts).pvalue
            tests.append({"scenario": scenario, "quantity": quantity, "datasets": datasets, "p": p})
            ax.axhspan(*band, color="0.88")
            ax.stairs(counts, edges, fill=True, color=drawing.BLUE, alpha=0.8)
            ax.text(
                0.5, 0.98, f"p = {p:.2f}", transform=ax.transAxes, size=7, ha="center", va="top"
            )
            ax.set(ylim=(0, 1.3 * band[1]), xticks=(0, KEPT_DRAWS))
    for ax, title in zip(axes[0], TITLES, strict=True):
        ax.set_title(title, loc="center")
    label = f"Rank of the truth among {KEPT_DRAWS} draws, in {datasets} data sets a row. "
    figure.supxlabel(label + "Grey: 99% band for a bar", fontsize=8.5)
    drawing.save(job, figure, ranks)
    write_table(pd.DataFrame(tests), job.output.tests)


run(main, globals())
