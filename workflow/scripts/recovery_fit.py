"""Fit each variant of one study, and compare its logits at new sites with the truth."""

import warnings

import numpy as np
from compendium import recovery
from compendium.fits import fit_and_diagnose
from compendium.jobs import Job, run, write_table

import rrsm


def main(job: Job) -> None:
    warnings.simplefilter("ignore", rrsm.Notice)  # of more knots than sites, in a reduced run
    study, sites, rows = job.wildcards.study, job.params.sites, []
    for dataset in range(1, job.params.datasets + 1):
        for variant in recovery.STUDIES[study]:
            seed = job.seed(f"recovery/data/{dataset}")
            coords, truth, counts = recovery.simulate(2 * sites, variant, seed)
            name = f"recovery/{study}/{variant.curve}/{variant.size}/{dataset}"
            fit, diagnostics = fit_and_diagnose(
                name,
                coords[:sites],
                counts[:sites],
                job.params.sampling,
                rank=recovery.RANK,
                priors=recovery.PRIORS,
                seed=job.seed(name),
                **variant.options,
            )
            logits, truth = fit.logits(coords[sites:]).values, truth[sites:]
            lower, upper = np.quantile(logits, [0.05, 0.95], axis=(0, 1))
            scores = {
                "rmse": np.sqrt(((logits.mean(axis=(0, 1)) - truth) ** 2).mean()),
                "coverage": ((lower <= truth) & (truth <= upper)).mean(),
            }
            place = {"study": study, "curve": variant.curve, "size": variant.size}
            rows.append({**place, **scores, **diagnostics})
    write_table(rows, job.output[0])


run(main, globals())
