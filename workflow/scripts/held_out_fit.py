"""Score every contender at the held-out sites of one map, under one kind of folds."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from compendium import contenders
from compendium.fits import fit_and_diagnose
from compendium.jobs import Job, read_table, run, write_table

import rrsm
from rrsm.basis import Array
from rrsm.observations import as_counts, extent

PAPER = {"rank": 6, "knots": 1000}  # as in the forest study, where the data allow


def our_model(job: Job, name: str, paper: bool, coords: Array, counts: Array, new: Array) -> Array:
    options: dict[str, Any] = {}
    if paper:
        distinct = len(np.unique(coords, axis=0))
        options = {
            "rank": min(PAPER["rank"], counts.shape[1] - 1),
            "knots": min(PAPER["knots"], distinct),
            "knot_layout": "random",
            "priors": rrsm.Priors(omega=(4, 4), phi=(4, 40 / extent(coords))),
        }
    seed = job.seed(f"{name}/{'paper' if paper else 'defaults'}")
    fit, _ = fit_and_diagnose(name, coords, counts, job.params.sampling, seed=seed, **options)
    return fit.predict(new).values


def main(job: Job) -> None:
    which, split = job.wildcards.map, job.wildcards.split
    points = read_table(job.input.points).query("map == @which")
    if points.empty:  # its file could not be had
        write_table(pd.DataFrame({"map": []}), job.output.sites)
        return
    coords, labels = points[["x", "y"]].to_numpy(), points["label"].astype(str)
    counts = as_counts(labels, len(coords))[0]
    rng = np.random.default_rng(job.seed(f"held_out/{which}/{split}"))
    block = extent(coords) / job.params.blocks if split == "blocked" else None
    folds = contenders.Folds(job.params.folds, block, rng)
    fold = folds.draw(coords)
    tests = [fold == index for index in np.unique(fold)]
    if split == "random" and "published" in points and points["published"].notna().all():
        split, tests = "published", [points["published"].to_numpy() == 1]

    tables = []
    for index, held in enumerate(tests):
        name = f"held_out/{which}/{split}/{index}"
        methods: dict[str, Callable[[Array, Array, Array], Array]] = {
            "Frequencies": lambda _, y, new: np.tile(contenders.frequencies(y), (len(new), 1)),
            "Kernel smoother": partial(contenders.kernel_smoother, folds=folds),
            "Random forest": partial(contenders.random_forest, folds=folds, trees=job.params.trees),
            "Paper's model": partial(our_model, job, name, True),
            "Our defaults": partial(our_model, job, name, False),
        }
        for method, predict in methods.items():
            started = time.process_time()
            p, truth = predict(coords[~held], counts[~held], coords[held]), counts[held]
            scores = {
                "site": np.flatnonzero(held),
                "unit": folds.units(coords)[held],
                "log_score": np.log(p[truth > 0]),
                "brier": ((p - truth) ** 2).sum(axis=1),
                "accuracy": (p.argmax(axis=1) == truth.argmax(axis=1)).astype(int),
                "confidence": p.max(axis=1),
                "seconds": time.process_time() - started,
            }
            tables.append(pd.DataFrame({"map": which, "split": split, "method": method, **scores}))
    write_table(pd.concat(tables), job.output.sites)


run(main, globals())
