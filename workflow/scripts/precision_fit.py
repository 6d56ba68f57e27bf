"""At one precision, the posterior mean logits at the test sites under each sampler."""

from typing import Any

import numpy as np
from compendium.jobs import Job, run, write_table
from compendium.precision import run_at

from rrsm.basis import Array
from rrsm.io.atomic import replacing

SEGMENTS = 8  # the means of consecutive stretches of the draws give Monte Carlo errors
MOST_DRAWS = 2000


def segment_means(logits: Array, _: object) -> Array:
    return np.stack([part.mean(axis=0) for part in np.array_split(logits, SEGMENTS)], axis=1)


def main(job: Job) -> None:
    omega, knots = float(job.wildcards.omega), job.params.design["knots"]
    means: dict[str, Any] = {}
    rows = []
    for role, sampling in job.params.samplings.items():
        data, fit, row = run_at(job, omega, knots, sampling)
        chunks = fit.predictor(MOST_DRAWS).chunks(data.test, segment_means)
        means[role] = np.concatenate([values for _, values in chunks])
        rows.append({"role": role, **row})
    write_table(rows, job.output.table)
    with replacing(job.output.logits) as scratch, scratch.open("wb") as stream:
        np.savez(stream, **means)


run(main, globals())
