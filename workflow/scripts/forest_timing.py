"""Time the blocks of the paper's sampler against rank, on one core."""

from compendium.forest import fit_plots
from compendium.jobs import Job, read_json, run, write_table


def main(job: Job) -> None:
    full_rank = read_json(job.input.source)["classes"] - 1
    sampling = {"sampler": "laplace-mh", "chains": 1, "warmup": 0, "draws": job.params.cycles}
    rows = []
    for rank in sorted({min(rank, full_rank) for rank in job.params.ranks}):
        stats = fit_plots(job, f"forest/timing/{rank}", rank, sampling)[0].sample_stats
        blocks = [name for name in map(str, stats) if name.startswith("seconds_")]
        for cycle in range(job.params.cycles):
            seconds = {name: float(stats[name][0, cycle]) for name in blocks}
            rows.append({"rank": rank, "cycle": cycle, "seconds": sum(seconds.values()), **seconds})
    write_table(rows, job.output[0])


run(main, globals())
