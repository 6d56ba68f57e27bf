"""The labelled points of the held-out study: columns x, y, label, and `published` for a split."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rrsm.basis import Array
from rrsm.io import public

from .forest_sources import PUBLIC_FILES, public_plots

FILES = ("jura.rda", "eberg.rda", *PUBLIC_FILES)
TITLES = {
    "jura": "Jura",
    "ebergoetzen": "Ebergoetzen",
    "forest": "Blue Ridge",
    "smooth": "Simulated, smooth",
    "sharp": "Simulated, sharp",
}
SIMULATED_CLASSES = 8


def jura() -> pd.DataFrame:
    data = public.read_r_data("jura.rda")
    table = pd.concat([data["jura.pred"].assign(published=0), data["jura.val"].assign(published=1)])
    rock = table["Rock"].astype(str).replace("Portlandian", "Quaternary")
    return table[["published"]].assign(x=table["Xloc"], y=table["Yloc"], label=rock)


def ebergoetzen() -> pd.DataFrame:
    table = public.read_r_data("eberg.rda")["eberg"].dropna(subset="TAXGRSC")
    return pd.DataFrame({"x": table["X"], "y": table["Y"], "label": table["TAXGRSC"].astype(str)})


def forest() -> pd.DataFrame:
    plots = public_plots()
    return _points(plots.coords, plots.labels)


def smooth(sites: int, rng: np.random.Generator) -> pd.DataFrame:
    """Each class has its own logit, a sum of long waves: full rank, and smoother than our model."""
    coords = rng.random((sites, 2))
    frequencies = rng.normal(0, 6, (SIMULATED_CLASSES, 2, 50))
    phases = rng.uniform(0, 2 * np.pi, (SIMULATED_CLASSES, 1, 50))
    logits = 1.5 * np.sqrt(2 / 50) * np.cos(coords @ frequencies + phases).sum(axis=2)
    return _points(coords, (logits + rng.gumbel(size=logits.shape)).argmax(axis=0))


def sharp(sites: int, rng: np.random.Generator) -> pd.DataFrame:
    """Forty Voronoi patches of one class each, with one label in twenty drawn at random."""
    coords, centres = rng.random((sites, 2)), rng.random((40, 2))
    patch = np.linalg.norm(coords[:, None] - centres, axis=2).argmin(axis=1)
    stray = rng.integers(SIMULATED_CLASSES, size=sites)
    return _points(coords, np.where(rng.random(sites) < 0.05, stray, patch % SIMULATED_CLASSES))


def _points(coords: Array, labels: Array) -> pd.DataFrame:
    return pd.DataFrame(coords, columns=["x", "y"]).assign(label=np.asarray(labels).astype(str))
