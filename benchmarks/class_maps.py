"""The maps on which the default fit is compared with its rivals, each split once."""

from __future__ import annotations

import shutil
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rrsm._types import Array
from rrsm.data.coordinates import transform
from rrsm.data.folds import places, shuffled
from rrsm.io import public
from studies.covariates.data import at_plots
from studies.forest.blue_ridge import public_plots
from studies.held_out import class_maps
from studies.kernel_logistic.jura import jura_sites

HELD_OUT_SHARE, MOST_HELD_OUT = 1 / 3, 3000
SIMULATED_SITES = 1350


@dataclass(frozen=True)
class Sites:
    coords: Array
    codes: np.ndarray
    """Each site's class, numbered from 0."""
    covariates: pd.DataFrame | None


@dataclass(frozen=True)
class Split:
    train: Sites
    test: Sites
    classes: int


def split(table: pd.DataFrame, with_covariates: bool) -> Split:
    """Hold out a third of the places, so that a repeated place stays on one side.

    `table` has x, y and label, then any covariates; or `published`, which is a split of its own.
    """
    table = table.dropna().reset_index(drop=True)
    coords = table[["x", "y"]].to_numpy(float)
    names, codes = np.unique(table["label"].to_numpy(str), return_inverse=True)
    if "published" in table:
        held = table.pop("published").to_numpy(bool)
    else:
        place = places(coords)
        count = min(MOST_HELD_OUT, round(HELD_OUT_SHARE * (place.max() + 1)))
        held = shuffled(place, np.random.default_rng(1)) < count
    covariates = table.drop(columns=["x", "y", "label"])
    train, test = (
        Sites(coords[rows], codes[rows], covariates[rows] if with_covariates else None)
        for rows in (~held, held)
    )
    return Split(train, test, len(names))


def ebergoetzen() -> pd.DataFrame:
    """The points that lie on the grid of covariates."""
    table = class_maps.ebergoetzen()
    grid = public.read_r_data("eberg_grid.rda")["eberg_grid"]
    cells = pd.MultiIndex.from_arrays([table["x"] // 100, table["y"] // 100])
    values = grid.set_index([grid["x"] // 100, grid["y"] // 100]).reindex(cells)
    names = {"elevation": "DEMSRT6", "wetness": "TWISRT6", "thermal": "TIRAST6"}
    return table.assign(**{ours: values[name].to_numpy(float) for ours, name in names.items()})


def blue_ridge() -> pd.DataFrame:
    plots = at_plots(public_plots(borders=False), ["elev", "tmin", "ppt"])
    return plots.rename(columns={"x_km": "x", "y_km": "y"})


def edgeroi() -> pd.DataFrame:
    sites = public.read_r_data("edgeroi.rda")["edgeroi"]["sites"].dropna(subset="TAXGAUC")
    sites = sites[sites["TAXGAUC"] != "NSG"]
    coords = transform(sites[["LONGDA94", "LATGDA94"]].to_numpy(float), "EPSG:4283", "EPSG:28355")
    layers = "elevation", "twi", "radK", "landsat_b3", "landsat_b4"
    values = {name: _sample(f"edgeroiCovariates_{name}.tif", coords) for name in layers}
    return _table(coords[:, 0], coords[:, 1], sites["TAXGAUC"]).assign(**values)


def landsat() -> pd.DataFrame:
    import pyogrio.raw
    import shapely

    with tempfile.TemporaryDirectory() as folder:  # a shapefile's parts must lie side by side
        for part in ("shp", "shx", "dbf", "prj"):
            shutil.copy(public.fetch(f"landsat96_points.{part}"), folder)
        found = pyogrio.raw.read(Path(folder, "landsat96_points.shp"), columns=["label"])
    coords = shapely.get_coordinates(shapely.from_wkb(found[2]))
    bands = {f"band {n}": _sample(f"lsat7_2000_{n}0.tif", coords) for n in range(1, 6)}
    return _table(coords[:, 0], coords[:, 1], found[3][0]).assign(**bands)


def swiss_forests() -> pd.DataFrame:
    plots = public.read_r_data("EKs.rda")["EKs"]
    height, slope = (plots[name].to_numpy(float) for name in ("Hoehe_u.M.", "Neigung_in_Prozent"))
    table = _table(plots["Y.Koordinate"], plots["X.Koordinate"], plots["EK.Gesellschaftsnr"])
    table = table.assign(height=height, slope=slope).query("y > 0 and height > 0 and slope >= 0")
    return table[table.groupby("label")["label"].transform("size") >= 12]


def bovine_tb() -> pd.DataFrame:
    farms = public.read_r_data("btb.rda")["btb.extra"]["full"]
    return _table(farms["x"], farms["y"], farms["marks"]["spoligotype"])


def fires() -> pd.DataFrame:
    """Those from 2004 on, whose places were recorded exactly."""
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it has no converters for spatstat's classes
        codes_only: Any = {"factor": lambda codes, _: codes}
        data = rdata.read_rda(public.fetch("clmfires.rda"), constructor_dict=codes_only)
    found = data["clmfires"]
    table = _table(found["x"], found["y"], found["marks"]["cause"])
    for name in ("elevation", "slope", "landuse"):
        image = data["clmfires.extra"]["clmcov200"][name]
        row = np.abs(found["y"][:, None] - image["yrow"]).argmin(axis=1)
        column = np.abs(found["x"][:, None] - image["xcol"]).argmin(axis=1)
        table[name] = np.asarray(image["v"])[row, column]
    table["landuse"] = table["landuse"].astype(str)
    return table[pd.to_datetime(found["marks"]["date"], unit="D").year >= 2004]


def embryo() -> pd.DataFrame:
    cells = public.read_r_data("seq.rda")["seq"].query("celltypes != 'Low quality'")
    return _table(cells["x"], cells["y"], cells["celltypes"])


def _table(x: object, y: object, labels: object) -> pd.DataFrame:
    columns = {"x": np.asarray(x, float), "y": np.asarray(y, float)}
    return pd.DataFrame({**columns, "label": np.asarray(labels).astype(str)})


def _sample(raster: str, coords: Array) -> Array:
    import rasterio

    with rasterio.open(public.fetch(raster)) as source:
        values = np.ma.concatenate(list(source.sample(coords, 1, masked=True)))
    return values.astype(float).filled(np.nan)


MAPS: dict[str, Callable[[], pd.DataFrame]] = {
    "Jura": jura_sites,
    "Edgeroi": edgeroi,
    "Landsat": landsat,
    "Bovine TB": bovine_tb,
    "Simulated, smooth": lambda: class_maps.smooth(SIMULATED_SITES, np.random.default_rng(1)),
    "Simulated, sharp": lambda: class_maps.sharp(SIMULATED_SITES, np.random.default_rng(1)),
    "Blue Ridge": blue_ridge,
    "Ebergoetzen": ebergoetzen,
    "Swiss forests": swiss_forests,
    "Fires": fires,
}
WITH_COVARIATES = ("Edgeroi", "Landsat", "Blue Ridge", "Ebergoetzen", "Swiss forests", "Fires")
