"""Gather a study's cases into its tables, and draw its figures."""

from pathlib import Path

from compendium import cases, figures
from compendium.jobs import Job, read_json, run, write_table


def main(job: Job) -> None:
    done = {int(i): case for part in job.input.parts for i, case in read_json(part).items()}
    tables = cases.gather(job.params.study, (done[index] for index in sorted(done)))
    for path in map(Path, job.output):
        if path.suffix == ".csv":
            write_table(tables.get(path.stem, []), path)
    figures.draw(job)


run(main, globals())
