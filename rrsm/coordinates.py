"""From the user's coordinates to the plane in which distances are taken."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .basis import Array
from .errors import InputError, notify
from .observations import as_coords

_LONGITUDE = {"lon", "long", "lng", "longitude", "decimallongitude", "longitud"}
_LATITUDE = {"lat", "latitude", "decimallatitude", "latitud"}
WGS84 = "EPSG:4326"


@dataclass(frozen=True)
class Frame:
    """How a fit's coordinates were given, so that later ones can be read the same way."""

    columns: tuple[str, str] | None = None
    """The names of the x and y columns, if they had names."""
    crs: str | None = None
    """Their coordinate reference system, if it is known."""
    projection: str | None = None
    """If they were degrees, the projection, in metres, that the model works in."""

    @classmethod
    def infer(cls, coords: ArrayLike, crs: Any = None) -> Frame:
        """Degrees are recognised by `crs` or by the names of a data frame's columns."""
        columns = None
        if isinstance(coords, pd.DataFrame) and coords.shape[1] == 2:
            x, y = map(str, coords.columns)
            columns = (y, x) if (axis_of(x), axis_of(y)) == ("latitude", "longitude") else (x, y)
            if crs is None and tuple(map(axis_of, columns)) == ("longitude", "latitude"):
                crs = WGS84
        if crs is None:
            return cls(columns)
        system = parse_crs(crs)
        if not system.is_geographic:
            return cls(columns, system.to_string())
        degrees = _checked_degrees(cls(columns)._select(coords, "coords", gaps=False), "coords")
        longitude, latitude = _centre(degrees)
        notify(
            f"The coordinates are degrees ({system.name}). Distances are taken in metres, in an "
            f"equal-area projection centred on longitude {longitude}, latitude {latitude}."
        )
        projection = f"+proj=laea +lon_0={longitude} +lat_0={latitude} +datum=WGS84 +units=m"
        return cls(columns, system.to_string(), projection)

    @property
    def plane_crs(self) -> str | None:
        return self.projection or self.crs

    @property
    def unit(self) -> str:
        """Of length in the plane. Empty if it is not known."""
        name = parse_crs(self.plane_crs).axis_info[0].unit_name if self.plane_crs else ""
        return {"metre": "m", "kilometre": "km"}.get(name, name)

    def to_plane(self, coords: ArrayLike, name: str = "coords", *, gaps: bool = False) -> Array:
        points = self._select(coords, name, gaps)
        if self.crs is None or self.projection is None:
            return points
        planar = transform(_checked_degrees(points, name), self.crs, self.projection)
        planar[np.isnan(points).any(axis=1)] = np.nan
        return as_coords(planar, f"{name}, once projected,", gaps=gaps)

    def _select(self, coords: ArrayLike, name: str, gaps: bool) -> Array:
        if isinstance(coords, pd.DataFrame):
            found = {str(column).casefold(): column for column in coords.columns}
            axes = {axis_of(column): original for column, original in found.items()}
            if self.columns and all(column.casefold() in found for column in self.columns):
                coords = coords[[found[column.casefold()] for column in self.columns]]
            elif "longitude" in axes and "latitude" in axes and self.projection:
                coords = coords[[axes["longitude"], axes["latitude"]]]
            elif coords.shape[1] != 2:
                wanted = " and ".join(self.columns) if self.columns else "x and y alone"
                raise InputError(f"{name} has the columns {list(coords.columns)}; give {wanted}.")
        return as_coords(coords, name, gaps=gaps)


def axis_of(column: str) -> str | None:
    """Whether a column's name says "longitude" or "latitude"."""
    words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column).lower()))
    return "longitude" if words & _LONGITUDE else "latitude" if words & _LATITUDE else None


def parse_crs(crs: Any) -> Any:
    import pyproj

    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"crs is {crs!r}, which is not known; give a code like {WGS84}.") from None


def transform(points: Array, source: str, target: str) -> Array:
    """Points are x then y, so longitude then latitude, whatever the systems' own order."""
    import pyproj

    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(points[:, 0].copy(), points[:, 1].copy()))


def _checked_degrees(points: Array, name: str) -> Array:
    longitude, latitude = np.nan_to_num(points).T
    if (np.abs(points) > 360).any():
        largest = np.abs([longitude, latitude]).max()
        raise InputError(
            f"{name} should be degrees, but reach {largest:g}. Give longitude and latitude; or, to "
            "fit projected coordinates, name their system with crs (--crs)."
        )
    if (np.abs(latitude) > 90).any():
        raise InputError(
            f"{name} has a latitude of {latitude[np.abs(latitude).argmax()]:g}, outside -90 to 90. "
            "Are the columns swapped? x is the longitude and y the latitude."
        )
    return points


def _centre(degrees: Array) -> tuple[float, float]:
    """The mean direction, which is right across the date line too."""
    longitude, latitude = np.radians(degrees).T
    horizontal = (np.cos(latitude) * np.exp(1j * longitude)).mean()
    angles = np.angle(horizontal), np.arctan2(np.sin(latitude).mean(), abs(horizontal))
    return round(float(np.degrees(angles[0])), 2), round(float(np.degrees(angles[1])), 2)
