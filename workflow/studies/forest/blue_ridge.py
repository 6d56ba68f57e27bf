"""The public Blue Ridge plots, or a simulated stand-in if there is no way to get them.

Coordinates are kilometres in EPSG:5070 (Conus Albers).
"""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

import rrsm
from compendium import sources
from compendium.jobs import Job, write_json, write_table
from rrsm._types import Array
from rrsm.data.coordinates import transform
from rrsm.io import public

PUBLIC_FILES = ("se_fia_bio_data.rda", "omernik.rda", "stunitco.rda")
BLUE_RIDGE = 66  # EPA level III ecoregion
STAND_IN = {"plots": 2063, "classes": 24, "rank": 6}  # the first two are the paper's


class Forest(NamedTuple):
    coords: Array
    labels: Any
    outline: shapely.Geometry
    states: dict[str, shapely.Geometry]
    source: dict[str, Any]
    """`kind` (public, datamart or stand-in), a `title`, and the `checksums` of the files."""
    rows: Any = None
    """Of public plots, their rows in the source's tables."""

    def write_plots(self, path: str | Path) -> None:
        x, y = self.coords.T
        write_table(pd.DataFrame({"x_km": x, "y_km": y, "label": self.labels}), path)

    def write_region(self, path: str | Path) -> None:
        states = {name: shape.wkt for name, shape in self.states.items()}
        write_json({"outline": self.outline.wkt, "states": states}, path)


def public_plots(*, borders: bool = True) -> Forest:
    """The plots of Doser et al. (2025) in the ecoregion, labelled by species of most biomass."""
    checksums = {name: public.sha256(public.fetch(name)) for name in PUBLIC_FILES}
    ecoregions = public.read_r_data("omernik.rda")["omernik"]
    region = _shape(ecoregions.geometry[ecoregions.US_L3CODE == BLUE_RIDGE].iloc[0])
    plots = public.read_r_data("se_fia_bio_data.rda")["final.wide.dat"]
    degrees = np.stack(plots.geometry)
    inside = shapely.contains_xy(region, *degrees.T)
    biomass = plots.drop(columns=["pltID", "YEAR", "PLT_CN", "geometry"])[inside]
    labels = np.where(biomass.max(axis=1) > 0, biomass.idxmax(axis=1).astype(str), "Other")
    outline = shapely.transform(region, albers_km)
    source = {"kind": "public", "title": "Blue Ridge", "checksums": checksums}
    coords, states = albers_km(degrees[inside]), states_near(outline) if borders else {}
    return Forest(coords, labels, outline, states, source, np.flatnonzero(inside))


def stand_in(seed: int) -> Forest:
    """Data from the model, on an invented ridge of about the real one's size."""
    rng = np.random.default_rng(seed)
    outline = shapely.LineString([(0, 0), (230, 110), (400, 330)]).buffer(42)
    low, high = np.reshape(outline.bounds, (2, 2))
    candidates = rng.uniform(low, high, (20 * STAND_IN["plots"], 2))
    coords = candidates[shapely.contains_xy(outline, *candidates.T)][: STAND_IN["plots"]]
    truth = rrsm.simulate(
        coords,
        classes=STAND_IN["classes"],
        rank=STAND_IN["rank"],
        knots=rrsm.random_knots(coords, 500, rng),
        priors=rrsm.Priors(mu_sd=0.5, gamma_sd=0.4, omega=(8, 4)),
        phi=30.0,
        seed=rng,
    )
    labels = pd.Series(truth.labels + 1).map("class {:02d}".format).to_numpy()
    source = {"kind": "stand-in", "title": "Simulated stand-in", "checksums": {}}
    return Forest(coords, labels, outline, {}, source)


def albers_km(degrees: Array) -> Array:
    return transform(degrees, "EPSG:4269", "EPSG:5070") / 1000


def _shape(geometry: list[Any]) -> shapely.Geometry:
    """From R's sf: a polygon is a list of rings, and a multipolygon a list of those."""
    polygons = geometry if isinstance(geometry[0], list) else [geometry]
    return shapely.MultiPolygon([(rings[0], rings[1:]) for rings in polygons])


def states_near(outline: shapely.Geometry) -> dict[str, shapely.Geometry]:
    counties = public.read_r_data("stunitco.rda")["stunitco"]
    window = shapely.box(*outline.bounds).buffer(100, join_style="mitre")
    shapes = [shapely.transform(_shape(each), lambda xy: xy / 1000) for each in counties.geometry]
    near = counties.assign(area=shapely.make_valid(shapes))[shapely.intersects(window, shapes)]
    # Growing each county a little closes the slivers between them.
    return {
        str(state): shapely.union_all(shapely.buffer(group["area"].to_numpy(), 0.1)).simplify(0.3)
        for state, group in near.groupby("STATENM")
    }


def retrieve(job: Job) -> None:
    source = sources.describe(PUBLIC_FILES, "The forest study will use a simulated stand-in.")
    if source["kind"] == "public":
        write_forest(job, public_plots())
    else:
        forest = stand_in(job.seed("forest/stand-in"))
        write_forest(job, forest._replace(source=source | forest.source))


def write_forest(job: Job, forest: Forest) -> None:
    forest.write_plots(job.output.plots)
    forest.write_region(job.output.region)
    sizes = {"plots": len(forest.coords), "classes": len(set(forest.labels))}
    write_json(
        {**forest.source, **sizes, "area_km2": round(forest.outline.area)}, job.output.source
    )
