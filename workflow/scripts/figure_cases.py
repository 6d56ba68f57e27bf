"""Gather a study's cases into its tables, and draw its figures."""

from pathlib import Path

from compendium import cases, figures
from compendium.jobs import Job, read_json, read_table, run, write_table


def main(job: Job) -> None:
    done = {int(i): case for part in job.input.parts for i, case in read_json(part).items()}
    tables = cases.gather(done[index] for index in sorted(done))
    paths = {path.stem: path for path in map(Path, job.output) if path.suffix == ".csv"}
    for name, path in paths.items():
        write_table(tables.get(name, []), path)
    if summarise := getattr(cases.study(job.params.study), "summarise", None):
        # From the tables as written, so that the audit rounds each number in the same way.
        for name, table in summarise({name: read_table(paths[name]) for name in tables}).items():
            write_table(table, paths[name])
    figures.draw(job)


run(main, globals())
