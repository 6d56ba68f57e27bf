"""At one precision, the posterior mean logits at the test sites under each sampler."""

from typing import Any

import numpy as np
from compendium.jobs import Job, run, write_table
from compendium.precision import mean_logits, run_at

from rrsm.io.atomic import replacing


def main(job: Job) -> None:
    means: dict[str, Any] = {}
    rows = []
    for role, sampling in job.params.samplings.items():
        data, fit, row = run_at(job, job.params.design, float(job.wildcards.omega), sampling)
        means[role] = mean_logits(fit, data.test)
        rows.append({"role": role, **row})
    write_table(rows, job.output.table)
    with replacing(job.output.logits) as scratch, scratch.open("wb") as stream:
        np.savez(stream, **means)


run(main, globals())
