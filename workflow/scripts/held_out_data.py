"""Gather the class maps of the held-out study. Without the real ones, the simulated ones remain."""

import sys

import numpy as np
import pandas as pd
from compendium import class_maps
from compendium.jobs import Job, run, write_json, write_table

from rrsm.io import public


def main(job: Job) -> None:
    def rng(name: str) -> np.random.Generator:
        return np.random.default_rng(job.seed(f"held_out/data/{name}"))

    sites, most = job.params.simulated_sites, job.params.most_sites
    maps = {name: getattr(class_maps, name)(sites, rng(name)) for name in ("smooth", "sharp")}
    side = job.params.lattice_side
    grids = {n: getattr(class_maps, n)(side, rng(n)) for n in ("factors", "potts", "kernel")}
    try:
        checksums = {name: public.sha256(public.fetch(name)) for name in class_maps.FILES}
        maps |= {name: getattr(class_maps, name)() for name in ("jura", "ebergoetzen", "forest")}
        grids["cover"] = class_maps.cover(side)
        source = {"kind": "public", "checksums": checksums}
    except public.Unavailable as error:
        print(f"The held-out study skips the real maps. {error}", file=sys.stderr)
        source = {"kind": "skipped"}
    thinned = {
        name: table.sample(most, random_state=rng(name)) if len(table) > most else table
        for name, table in maps.items()
    }
    tables = [table.assign(map=name) for name, table in (thinned | grids).items()]
    write_table(pd.concat(tables), job.output.points)
    write_json(source, job.output.source)


run(main, globals())
