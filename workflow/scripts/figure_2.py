"""Figure 2: posterior mean logits at unobserved sites, nested Laplace against exact."""

import numpy as np
import pandas as pd
from compendium import figures
from compendium.jobs import Job, read_table, run, write_table
from compendium.precision import slope_rows


def main(job: Job) -> None:
    fits, slopes, points = read_table(*job.input.fits), [], []
    for path, omega in zip(job.input.logits, fits["omega"].unique(), strict=True):
        means = dict(np.load(path))
        slopes += slope_rows(omega, means)
        x, y = (means[role].mean(axis=1).ravel().round(3) for role in ("exact", "nested"))
        points.append(pd.DataFrame({"omega": omega, "exact": x, "nested": y}))
    write_table(pd.concat(points), job.output.csv)
    write_table(slopes, job.output.slopes)
    write_table(fits, job.output.fits)
    figures.draw(job)


run(main, globals())
