"""One fit with rank="auto" to the forest plots, with the ternary search's knots and chains."""

from compendium.forest import fit_plots
from compendium.jobs import Job, run, write_table

from rrsm.selection import search_row


def main(job: Job) -> None:
    fit, diagnostics = fit_plots(job, "forest/auto", "auto", job.params.sampling, residual=False)
    write_table([{**search_row(fit), **diagnostics}], job.output[0])


run(main, globals())
