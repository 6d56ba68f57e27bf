"""One exact sampler's posterior on the forest plots, with few knots."""

from compendium.forest import fit_plots
from compendium.jobs import Job, run, write_table
from compendium.precision import acceptance


def main(job: Job) -> None:
    sampler, draws = job.wildcards.sampler, job.params.draws
    sampling = {"sampler": sampler, "chains": 2, "warmup": draws // 4, "draws": draws}
    fit, row = fit_plots(job, f"agreement/{sampler}", job.params.rank, sampling)
    if sampler == "laplace-mh":
        row["accept_mu"], row["accept_mu_se"] = acceptance(fit, "mu")
    write_table(fit.summary().reset_index(), job.output.summary)
    write_table([row], job.output.fit)


run(main, globals())
