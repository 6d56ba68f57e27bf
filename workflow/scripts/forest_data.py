"""Retrieve the forest plots, or simulate a stand-in if there is no way to get them."""

import sys

from compendium import forest_sources
from compendium.jobs import Job, run, write_json

from rrsm.io import public


def retrieve(job: Job) -> forest_sources.Forest:
    if job.params.fia_dir:
        return forest_sources.datamart_plots(job.params.fia_dir, job.params.fia_ecoregion)
    missing = []
    for name in forest_sources.PUBLIC_FILES:  # try them all: a wrong checksum must not be hidden
        try:
            public.fetch(name)
        except public.Unavailable as error:
            missing.append(error)
    if not missing:
        return forest_sources.public_plots()
    print(f"{missing[0]}\nThe forest study will use a simulated stand-in.", file=sys.stderr)
    return forest_sources.stand_in(job.seed("forest/stand-in"))


def main(job: Job) -> None:
    forest = retrieve(job)
    forest.write_plots(job.output.plots)
    forest.write_region(job.output.region)
    sizes = {"plots": len(forest.coords), "classes": len(set(forest.labels))}
    write_json(
        {**forest.source, **sizes, "area_km2": round(forest.outline.area)}, job.output.source
    )


run(main, globals())
