"""Figure 3: the plots by class, and the class counts."""

from compendium import figures
from compendium.jobs import Job, read_table, run, write_table

from rrsm import plots


def main(job: Job) -> None:
    labels = read_table(job.input.plots)["label"].astype(str)
    counts = labels.value_counts()[plots.by_frequency(labels)]
    # The table holds the counts alone: no table of the plots may be published.
    write_table(counts.rename_axis("class").reset_index(name="plots"), job.output.csv)
    figures.draw(job)


run(main, globals())
