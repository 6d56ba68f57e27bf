"""Fit one candidate of the ternary search."""

from pathlib import Path

from compendium.forest import fit_plots
from compendium.jobs import Job, run, write_table

from rrsm.selection import search_row


def main(job: Job) -> None:
    rank, checkpoint = int(job.wildcards.rank), Path(f"{job.output.fit}.checkpoint")
    fit, diagnostics = fit_plots(
        job, f"forest/rank{rank}", rank, job.params.sampling, checkpoint=checkpoint
    )
    fit.save(job.output.fit)
    extras = {
        "effective_parameters": fit.waic().effective_parameters,
        "range_km": float(fit.posterior.phi.mean()),
    }
    write_table([{**search_row(fit), **extras, **diagnostics}], job.output.score)
    checkpoint.unlink()


run(main, globals())
