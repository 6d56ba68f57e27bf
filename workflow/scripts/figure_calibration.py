"""Rank histograms of the calibration study, with a test of uniformity for each."""

from compendium import figures
from compendium.calibration import QUANTITIES, histogram
from compendium.jobs import Job, read_table, run, write_table
from scipy import stats


def main(job: Job) -> None:
    ranks, tests = read_table(*job.input), []
    for scenario, rows in ranks.groupby("scenario", sort=False):
        for quantity in QUANTITIES:
            p = stats.chisquare(histogram(rows[quantity])[0]).pvalue
            tests.append(
                {"scenario": scenario, "quantity": quantity, "datasets": len(rows), "p": p}
            )
    write_table(ranks, job.output.csv)
    write_table(tests, job.output.tests)
    figures.draw(job)


run(main, globals())
