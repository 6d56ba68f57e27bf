"""Fit every rank to one batch of data sets, and score each fit."""

import numpy as np
from compendium.design import Dataset, score_rank
from compendium.jobs import Job, run, write_table

import rrsm


def main(job: Job) -> None:
    arrays, rows = dict(np.load(job.input[0])), []
    priors = rrsm.Priors(**job.params.priors)
    for index in range(int(job.wildcards.first), int(job.wildcards.last) + 1):
        data = Dataset(*(arrays[f"{index}/{name}"] for name in Dataset._fields))
        for rank in job.params.ranks:
            name = f"simulation/fit/{index}/rank{rank}"
            model = {"rank": rank, "priors": priors, "seed": job.seed(name)}
            row = score_rank(name, data, job.params.sampling, job.params.draws, **model)
            rows.append({"dataset": index, **row})
    write_table(rows, job.output[0])


run(main, globals())
