"""One batch of one scenario of the calibration study."""

from compendium.calibration import SCENARIOS, rank_truth
from compendium.jobs import Job, run, write_table


def main(job: Job) -> None:
    scenario, rows = job.wildcards.scenario, []
    for index in range(int(job.wildcards.first), int(job.wildcards.last) + 1):
        name = f"calibration/{scenario}/{index}"
        ranks = rank_truth(name, SCENARIOS[scenario], job.params.settings, job.seed(name))
        rows.append({"scenario": scenario, "dataset": index, **ranks})
    write_table(rows, job.output[0])


run(main, globals())
