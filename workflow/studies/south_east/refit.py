"""How the audit fits a sample of this study again."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.spatial import KDTree

import rrsm
from compendium.refits import Finding, Refits, Sample, compare
from compendium.results import Results

from .data import all_plots

PLOTS, CELLS = 1500, 20
# The whole fit is too dear for an audit. One to the plots about a place differs from it there by
# more than Monte Carlo error, so this is a check against gross errors alone.
ERROR = 0.025


def refits(sample: Sample) -> Refits:
    yield partial(refit, sample.results, int(sample.rng.integers(2**31)))


def refit(results: Results, seed: int) -> Finding:
    """A short chain on the plots nearest to one, against the published cells about it."""
    plots, cells = all_plots(), results.table("south_east")
    coords = plots[["x_km", "y_km"]].to_numpy()
    centre = np.random.default_rng(seed).choice(coords)
    near = KDTree(coords).query(centre, PLOTS)[1]
    cells = cells.iloc[KDTree(cells[["x_km", "y_km"]]).query(centre, CELLS)[1]]
    run = {"chains": 1, "draws": 200, "seed": seed, "progress": False}
    fit = rrsm.fit(coords[near], plots["label"].iloc[near], **run)  # type: ignore[arg-type]
    shares = fit.predict(cells[["x_km", "y_km"]].to_numpy()).to_pandas()
    new = {"probability": [shares[name][row] for row, name in enumerate(cells["likeliest"])]}
    return compare(
        "south_east", f"the {PLOTS:,} plots about one", cells, new, {"probability": ERROR}
    )
