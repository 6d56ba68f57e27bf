"""Judge each claim of the four papers, and gather every fit's diagnostics."""

from pathlib import Path

from compendium import claims
from compendium.jobs import Job, run, write_table
from compendium.results import Results


def main(job: Job) -> None:
    tables = claims.summarise(Results(job.input))
    for path in map(Path, job.output):
        write_table(tables[path.stem], path)


run(main, globals())
