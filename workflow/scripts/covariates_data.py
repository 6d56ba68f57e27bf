"""Retrieve the Blue Ridge plots with their covariates, or say that the study is skipped."""

import sys
from pathlib import Path

from compendium import forest_covariates, forest_sources
from compendium.jobs import Job, run, write_json, write_table

from rrsm.io import public


def main(job: Job) -> None:
    files = forest_sources.PUBLIC_FILES + forest_covariates.COVARIATE_FILES
    try:
        checksums = {name: public.sha256(public.fetch(name)) for name in files}
    except public.Unavailable as error:
        print(f"The study of covariates is skipped. {error}", file=sys.stderr)
        for path in job.output:
            Path(path).touch()
        write_json({"kind": "skipped"}, job.output.source)
        return
    forest, names = forest_sources.public_plots(), job.params.names
    write_table(forest_covariates.at_plots(forest, names), job.output.plots)
    write_table(forest_covariates.on_grid(forest, names), job.output.grid)
    forest.write_region(job.output.region)
    write_json({"kind": "public", "checksums": checksums}, job.output.source)


run(main, globals())
