"""Generate one batch of the simulated data sets."""

from typing import Any

import numpy as np
from compendium.design import simulate_dataset
from compendium.jobs import Job, run

from rrsm.io.atomic import replacing


def main(job: Job) -> None:
    arrays: dict[str, Any] = {}
    for index in range(int(job.wildcards.first), int(job.wildcards.last) + 1):
        dataset = simulate_dataset(job.params.design, job.seed(f"simulation/data/{index}"))
        arrays |= {f"{index}/{name}": array for name, array in dataset._asdict().items()}
    with replacing(job.output[0]) as scratch, scratch.open("wb") as stream:
        np.savez_compressed(stream, **arrays)


run(main, globals())
