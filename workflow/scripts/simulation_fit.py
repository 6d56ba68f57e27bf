"""Fit every rank to one batch of data sets, and score each fit."""

import numpy as np
from compendium.design import Dataset
from compendium.fits import fit_and_diagnose
from compendium.jobs import Job, run, write_table

import rrsm
from rrsm.criteria import PARETO_LIMIT


def main(job: Job) -> None:
    arrays, rows = dict(np.load(job.input[0])), []
    for index in range(int(job.wildcards.first), int(job.wildcards.last) + 1):
        data = Dataset(*(arrays[f"{index}/{name}"] for name in Dataset._fields))
        for rank in job.params.ranks:
            name = f"simulation/fit/{index}/rank{rank}"
            fit, diagnostics = fit_and_diagnose(
                name,
                data.train,
                data.train_counts,
                job.params.sampling,
                rank=rank,
                residual=False,
                knots=data.knots,
                priors=rrsm.Priors(**job.params.priors),
                seed=job.seed(name),
            )
            waic, loo = fit.waic(), fit.loo()
            lpd = fit.log_predictive_density(data.test, data.test_counts, draws=job.params.draws)
            scores = {
                "waic": waic.elpd,
                "waic_se": waic.se,
                "waic_mcse": waic.mcse,
                "loo": loo.elpd,
                "loo_se": loo.se,
                "high_pareto_k": int((np.asarray(loo.pareto_k) > PARETO_LIMIT).sum()),
                "lpd": float(lpd.sum()),
            }
            rows.append({"dataset": index, "rank": rank, **scores, **diagnostics})
    write_table(rows, job.output[0])


run(main, globals())
