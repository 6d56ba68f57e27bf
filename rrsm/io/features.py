"""Writing a table with its geometry, in the GIS format that the file's suffix names."""

from __future__ import annotations

import errno
import shutil
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..data.systems import WGS84
from ..errors import InputError, notify, optional_packages
from .output import TABLES
from .vectors import GEOJSON, PARQUET

_DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".fgb": "FlatGeobuf"}
_DRIVERS |= dict.fromkeys(GEOJSON, "GeoJSON")
_RESERVED = ("fid", "geom", "geometry")


def holds_features(path: Path) -> bool:
    """Whether `path` names a GIS format rather than a plain table. Any other suffix is refused."""
    suffix = path.suffix.lower()
    if suffix not in (*TABLES, *_DRIVERS, *PARQUET):
        raise InputError(
            f"A table cannot be written as {path}. End its name with .csv, .tsv or .xlsx; or, for "
            "a GIS, with .gpkg, .shp, .geojson, .fgb or .parquet."
        )
    if suffix not in TABLES:
        with optional_packages():  # before any long work
            import geopandas  # noqa: F401

            __import__("pyarrow" if suffix in PARQUET else "pyogrio")
    return suffix not in TABLES


def write_features(
    scratch: Path,
    target: Path,
    table: pd.DataFrame,
    shapes: Any,
    crs: str | None,
    to_crs: str | None = None,
) -> None:
    """Write the file `scratch`, which is to become `target`. `shapes` has a geometry a row.

    GeoJSON is written in longitude and latitude, as its standard asks, unless `to_crs` says
    otherwise. A GeoPackage keeps the other layers of `target`.
    """
    import geopandas
    import pyogrio.errors

    suffix = target.suffix.lower()
    names = _field_names(list(table.columns), target)
    features = geopandas.GeoDataFrame(table.set_axis(names, axis=1), geometry=list(shapes), crs=crs)
    if not crs:
        notify(f'{target} has no coordinate system, as the fit has none. Give crs="EPSG:CODE".')
    elif to_crs := to_crs or (WGS84 if suffix in GEOJSON else None):
        features = features.to_crs(to_crs)
    if suffix in PARQUET:
        features.to_parquet(scratch, index=False)
        return
    options: dict[str, Any] = {"driver": _DRIVERS[suffix]}
    if suffix == ".gpkg":
        # The newest version makes the GDAL of long-term QGIS releases warn.
        options |= {"layer": target.stem, "dataset_options": {"VERSION": "1.2"}}
        if target.exists() and _can_be_added_to(target):
            shutil.copyfile(target, scratch)
    elif suffix == ".fgb":
        options["SPATIAL_INDEX"] = "NO"  # which would put the rows in another order
    elif suffix in GEOJSON and features.crs and not features.crs.to_authority():
        raise InputError(
            f"GeoJSON can only name a system that has a code; write {target.stem}.gpkg."
        )
    try:
        with warnings.catch_warnings(action="ignore"):
            pyogrio.write_dataframe(features, scratch, **options)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(errno.EIO, f"It could not be written ({error})", str(target)) from None


def _can_be_added_to(file: Path) -> bool:
    with file.open("rb") as stream:
        if not stream.read(16).startswith(b"SQLite"):
            return False
    if file.with_name(f"{file.name}-wal").exists():
        raise InputError(
            f"{file} is open in another program; close it there, or choose another name."
        )
    return True


def _field_names(names: Sequence[str], target: Path) -> list[str]:
    """Fields must differ by more than case, and a shapefile's have ten bytes at most."""
    most = 10 if target.suffix.lower() == ".shp" else 1000
    taken, fields = set(_RESERVED), []
    for name in names:
        field, number = _cut(name or "field", most), 1
        while field.casefold() in taken:
            number += 1
            field = f"{_cut(name, most - len(str(number)) - 1)}_{number}"
        taken.add(field.casefold())
        fields.append(field)
    changed = [f"{a!r} became {b!r}" for a, b in zip(names, fields, strict=True) if _is_news(a, b)]
    if changed:
        limit = " A GeoPackage (.gpkg) allows longer names." * (most == 10)
        notify(f"{target} cannot hold every column's name, so {', '.join(changed)}.{limit}")
    return fields


def _is_news(name: str, field: str) -> bool:
    return name != field and name not in ("", "most_likely", "uncertainty", *_RESERVED)


def _cut(name: str, most: int) -> str:
    return name.encode()[:most].decode(errors="ignore").rstrip()
