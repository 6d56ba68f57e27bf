"""Outlines and areas from GeoJSON."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from ..coordinates import WGS84, parse_crs, transform
from ..errors import InputError, notify
from ..result import Fit
from .atomic import PathLike
from .tables import spelling_key, tidy
from .text import decode


def read_areas(path: PathLike, fit: Fit, name: str | None = None) -> dict[str, shapely.Geometry]:
    """A GeoJSON file's polygons by name, in the plane of `fit`.

    `name` is the property that names them; by default "name", else the id or the position. The
    coordinates are longitude and latitude, as GeoJSON prescribes, unless the file names another
    system or the fit has none.
    """
    file = Path(path)
    try:
        document = json.loads(decode(file.read_bytes(), str(file), mend="save it as UTF-8"))
        features = _features(document)
        shapes = [_polygons(feature["geometry"]) for feature in features]
        names = [_name(feature, index, name, file) for index, feature in enumerate(features)]
        declared = ((document.get("crs") or {}).get("properties") or {}).get("name")
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from None
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"{file} is not valid GeoJSON ({error}); export it again.") from None
    if not shapes or any(each.is_empty for each in shapes):
        raise InputError(f"{file} must hold polygons, and nothing else.")

    shapes = _to_plane(shapes, declared, fit, file)
    data = shapely.MultiPoint(fit.model.coords).envelope
    if not shapely.intersects(data, shapes).any():
        hint = (
            "Is longitude first?"
            if fit.frame.crs
            else "If it is in degrees, give the sites' --crs."
        )
        raise InputError(f"{file} lies wholly outside the fitted sites. {hint}")
    areas: dict[str, shapely.Geometry] = {}
    for title, polygon in zip(names, shapes, strict=True):
        if title in areas:
            notify(f"Features of {file} that are named {title!r} were joined into one area.")
        areas[title] = shapely.union(areas[title], polygon) if title in areas else polygon
    return areas


def read_outline(path: PathLike, fit: Fit) -> shapely.Geometry:
    """All of a GeoJSON file's polygons as one, in the plane of `fit`."""
    return shapely.union_all(list(read_areas(path, fit, name="").values()))


def _features(document: dict[str, Any]) -> list[dict[str, Any]]:
    if document["type"] == "FeatureCollection":
        return list(document["features"])
    return [document if document["type"] == "Feature" else {"geometry": document}]


def _polygons(geometry: dict[str, Any] | None) -> shapely.Geometry:
    """Hand-drawn rings often cross themselves, so they are mended."""
    parts = shapely.get_parts(shapely.force_2d(shape(geometry))) if geometry else []
    valid = [shapely.make_valid(p, method="structure", keep_collapsed=False) for p in parts]
    return shapely.union_all([part for part in valid if part.area > 0])


def _name(feature: dict[str, Any], index: int, wanted: str | None, file: Path) -> str:
    properties = feature.get("properties") or {}
    value = {spelling_key(k): v for k, v in properties.items()}.get(spelling_key(wanted or "name"))
    if wanted and value is None:
        found = ", ".join(properties) or "none"
        raise InputError(
            f"Feature {index + 1} of {file} has no {wanted!r}. Its properties: {found}."
        )
    if wanted == "":
        return str(index)
    return tidy(str(feature.get("id", index + 1) if value is None else value))


def _to_plane(
    shapes: list[shapely.Geometry], declared: str | None, fit: Fit, file: Path
) -> list[shapely.Geometry]:
    given, plane = fit.frame.crs, fit.frame.plane_crs
    if given is None or plane is None:
        return shapes
    source = parse_crs(declared).to_string() if declared else WGS84
    if not declared and np.abs(shapely.bounds(shapes)).max() > 360 and not fit.frame.projection:
        notify(f"{file} is not in degrees, so it is taken to be in the fit's system, {given}.")
        source = given
    moved = []
    for polygon in shapes:
        dense = polygon.segmentize(polygon.length / 200)  # straight edges bend when projected
        moved.append(shapely.transform(dense, lambda points: transform(points, source, plane)))
    if not np.isfinite(shapely.get_coordinates(moved)).all():
        raise InputError(
            f"{file} cannot be projected from {source}; is it longitude, then latitude?"
        )
    return list(shapely.make_valid(moved))
