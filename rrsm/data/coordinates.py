"""From the user's coordinates to the plane in which distances are taken."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._types import Array
from ..errors import InputError, notify
from .observations import as_coords, is_geometry
from .origin import current_origin
from .systems import (
    WGS84,
    horizontal,
    in_degrees,
    moved,
    same_system,
    scale_factors,
    title_of,
    transform,
    unit_of,
)
from .systems import parse_crs as parse_crs

_LONGITUDE = {"lon", "long", "lng", "longitude", "decimallongitude", "longitud"}
_LATITUDE = {"lat", "latitude", "decimallatitude", "latitud"}
_EASTING, _NORTHING = {"easting", "eastings", "east"}, {"northing", "northings", "north"}
DISTORTION = 1.05  # a projection that changes lengths by less gets no notice


@dataclass(frozen=True)
class Frame:
    """How a fit's coordinates were given, so that later ones can be read the same way.

    A data frame's `attrs` may say more of it, as those from `rrsm.read_points` do: "crs" is its
    system, "degrees" says that it holds degrees, "x_first" names the x column whatever that name
    suggests, and "header" has the two names as the file spells them.
    """

    columns: tuple[str, str] | None = None
    """The names of the x and y columns, if they had names."""
    crs: str | None = None
    """Their coordinate reference system, if it is known."""
    projection: str | None = None
    """If they were degrees, the projection, in metres, that the model works in."""
    y_first: bool = False
    """Whether the y column came before the x column."""

    @classmethod
    def infer(cls, coords: ArrayLike, crs: Any = None) -> Frame:
        """Degrees are recognised by the system, or by the names of a data frame's columns."""
        frame, own = cls._by_names(coords), own_crs(coords)
        system = horizontal(crs) or own
        if own and system and not same_system(own, system):
            raise InputError(
                f"crs is {title_of(system)}, but the points say that they are in {title_of(own)}. "
                "Leave it out; or, if the points are wrong, correct their system in your GIS."
            )
        if crs is None and system is None and says_degrees(coords):
            system = WGS84
        points = frame._select(coords, "coords", gaps=False)
        if not in_degrees(system):
            if crs is None or system:
                header = coords.attrs.get("header") if isinstance(coords, pd.DataFrame) else None
                _suspect_degrees(points, header or frame.columns, system)
            if system:
                _report_distortion(points, system, chosen=True)
            return replace(frame, crs=system)
        assert system is not None
        degrees = checked_degrees(points, "coords")
        longitude, latitude = _centre(moved(degrees, system, WGS84))
        if not own:
            notify(
                f"The coordinates are degrees ({parse_crs(system).name}). Distances are taken in "
                f"metres, in an equal-area projection centred on longitude {longitude}, latitude "
                f"{latitude}."
            )
        projection = f"+proj=laea +lon_0={longitude} +lat_0={latitude} +datum=WGS84 +units=m"
        _report_distortion(moved(degrees, system, projection), projection, chosen=False)
        return replace(frame, crs=system, projection=projection)

    @classmethod
    def _by_names(cls, coords: Any) -> Frame:
        if not isinstance(coords, pd.DataFrame) or is_geometry(coords) or coords.shape[1] != 2:
            return cls()
        first, second = map(str, coords.columns)
        if not _y_comes_first(coords):
            return cls((first, second))
        if len(first) > 1 and _direction(first) is None:
            # Some national grids call the easting Y, so such names leave a doubt.
            notify(
                f"The column {second} is taken as x (east) and {first} as y (north). If it is the "
                "other way round, rename them x and y."
            )
        return cls((second, first), y_first=True)

    @property
    def plane_crs(self) -> str | None:
        return self.projection or self.crs

    @property
    def unit(self) -> str:
        """Of length in the plane. Empty if it is not known."""
        return unit_of(self.plane_crs)

    def to_plane(
        self,
        coords: ArrayLike,
        name: str = "coords",
        *,
        gaps: bool = False,
        near: Array | None = None,
    ) -> Array:
        """`near` holds the fitted sites, which can settle the order of columns without names."""
        points, system = self._select(coords, name, gaps), own_crs(coords) or self.crs
        if not own_crs(coords) and self.crs and not self.projection and self._is_new(coords):
            within = not (np.abs(points) > 360).any()
            system = WGS84 if says_degrees(coords) and within else system
        if self.y_first and not _names_its_axes(coords, self.columns):
            points = self._in_likelier_order(points, name, near)
        if not system or not self.plane_crs or system == self.plane_crs:
            return points
        if in_degrees(system):
            checked_degrees(points, name)
        elif same_system(system, self.plane_crs):
            return points
        planar = transform(points, system, self.plane_crs)
        planar[np.isnan(points).any(axis=1)] = np.nan
        return as_coords(planar, f"{name}, once projected,", gaps=gaps)

    def located(self, coords: Any, plane: Array) -> tuple[Array, str | None]:
        """Places and their system, for reading a raster. `plane` holds the same places.

        The user's own system is preferred, since each change of datum may shift a place.
        """
        if own := own_crs(coords):
            return self._select(coords, "coords", gaps=True), own
        return moved(plane, self.plane_crs, self.crs), self.crs

    def _is_new(self, coords: Any) -> bool:
        """Whether `coords` lacks the columns that the fit was given."""
        names = {str(column).casefold() for column in getattr(coords, "columns", ())}
        return not self.columns or not all(column.casefold() in names for column in self.columns)

    def _select(self, coords: Any, name: str, gaps: bool) -> Array:
        if isinstance(coords, pd.DataFrame) and not is_geometry(coords):
            found = {str(column).casefold(): column for column in coords.columns}
            axes = {axis_of(str(column)): column for column in coords.columns}
            if self.columns and not self._is_new(coords):
                coords = coords[[found[column.casefold()] for column in self.columns]]
            elif coords.shape[1] == 2:
                coords = coords.iloc[:, ::-1] if _y_comes_first(coords) else coords
            elif "longitude" in axes and "latitude" in axes and self.crs:
                coords = coords[[axes["longitude"], axes["latitude"]]]
            elif "x" in found and "y" in found and self.crs and not self.columns:
                coords = coords[[found["x"], found["y"]]]
            else:
                wanted = " and ".join(self.columns) if self.columns else "x and y alone"
                raise InputError(f"{name} has the columns {list(coords.columns)}; give {wanted}.")
        return as_coords(coords, name, gaps=gaps)

    def _in_likelier_order(self, points: Array, name: str, near: Array | None) -> Array:
        """The fit's columns ran y then x, so an array may follow either them or the rule."""
        assert self.columns is not None
        swap, clear = not self.projection, False
        sample = points[np.isfinite(points).all(axis=1)][:: 1 + len(points) // 1000]
        if near is not None and len(sample):
            tree, distances = KDTree(near), []
            for reading in (sample, sample[:, ::-1]):
                plane = np.nan_to_num(moved(reading, self.crs, self.plane_crs), nan=1e30)
                distances.append(np.median(tree.query(plane)[0]))
            spacing = np.median(tree.query(near[:: 1 + len(near) // 1000], [2])[0])
            least, most = sorted(distances)
            if clear := most > 10 * least and (least < 1e-6 * most or most > 10 * spacing):
                swap = distances[1] < distances[0]
        if swap or not clear:
            x, y = self.columns
            notify(
                f"The columns of {name} have no names, and were read in the order "
                f"{f'{y}, {x}' if swap else f'{x}, {y}'}. To be sure of the order, give a data "
                f"frame with the columns {x} and {y}."
            )
        return np.ascontiguousarray(points[:, ::-1]) if swap else points


def own_crs(coords: Any) -> str | None:
    """The system that a GeoSeries, a GeoDataFrame or points read from a GIS file bring along."""
    if is_geometry(coords):
        return horizontal(coords.crs)
    return horizontal(coords.attrs.get("crs")) if isinstance(coords, pd.DataFrame) else None


def says_degrees(coords: Any) -> bool:
    if not isinstance(coords, pd.DataFrame) or is_geometry(coords):
        return False
    axes = {axis_of(str(column)) for column in coords.columns}
    return bool(coords.attrs.get("degrees")) or {"longitude", "latitude"} <= axes


def axis_of(column: str) -> str | None:
    """Whether a column's name says "longitude" or "latitude"."""
    words = _words(column)
    return "longitude" if words & _LONGITUDE else "latitude" if words & _LATITUDE else None


def _words(column: str) -> set[str]:
    return set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column).lower()))


def _direction(column: str) -> str | None:
    words = _words(column)
    return (
        "x" if words & (_LONGITUDE | _EASTING) else "y" if words & (_LATITUDE | _NORTHING) else None
    )


def _runs_y_then_x(first: str, second: str) -> bool:
    if _direction(first) or _direction(second):
        return (_direction(first), _direction(second)) == ("y", "x")
    # Such as y and x, POINT_Y and POINT_X, or Yloc and Xloc.
    pairs = zip(first.casefold(), second.casefold(), strict=False)
    return len(first) == len(second) and [p for p in pairs if p[0] != p[1]] == [("y", "x")]


def _keeps_its_order(coords: pd.DataFrame) -> bool:
    return coords.shape[1] == 2 and coords.attrs.get("x_first") == str(coords.columns[0])


def _y_comes_first(coords: pd.DataFrame) -> bool:
    return _runs_y_then_x(*map(str, coords.columns)) and not _keeps_its_order(coords)


def _names_its_axes(coords: Any, fitted: tuple[str, str] | None) -> bool:
    if is_geometry(coords):
        return True
    if not isinstance(coords, pd.DataFrame):
        return False
    names = [str(column) for column in coords.columns]
    if len(names) != 2 or _keeps_its_order(coords) or set(names) == set(fitted or ()):
        return True
    return _runs_y_then_x(*names) or _runs_y_then_x(*names[::-1])


def checked_degrees(points: Array, name: str) -> Array:
    origin = current_origin()
    if (large := (np.abs(points) > 360).any(axis=1)).any():
        largest = np.nanmax(np.abs(points[large.argmax()]))
        raise InputError(
            f"The coordinates should be degrees, but reach {largest:,.10g} in "
            f"{origin.name([large.argmax()]) if name == 'coords' else name}. Give longitude and "
            'latitude; or, if they are projected, name their system with crs="EPSG:CODE".'
        )
    if (large := np.abs(points[:, 1]) > 90).any():
        raise InputError(
            f"There is a latitude of {points[large.argmax(), 1]:g}, outside -90 to 90, in "
            f"{origin.name([large.argmax()]) if name == 'coords' else name}. Are the columns "
            "swapped? x is the longitude and y the latitude."
        )
    return points


def could_be_degrees(points: Array) -> bool:
    """Simulations and survey plots also have small coordinates, but start or centre on zero."""
    low, high = points.min(axis=0), points.max(axis=0)
    size, (narrower, wider) = (high - low).max(), np.sort(np.abs(points).max(axis=0))
    if narrower > 90 or wider > 360 or wider <= 2 or (points % 1 == 0).all():
        return False
    if low[0] < -90 and low[1] < 0 and high[1] - low[1] < 0.8 * size:  # the whole globe
        return True
    starts_at_zero, centred = np.abs(low) < 0.25 * size, np.abs(low + high) < 0.2 * size
    return len(points) >= 10 and not (starts_at_zero | centred).all()


def _suspect_degrees(points: Array, columns: tuple[str, str] | None, system: str | None) -> None:
    if not could_be_degrees(points) or unit_of(system) == "km":
        return
    names = " and ".join(columns) if columns else "The coordinates"
    taken = f"in {title_of(system)}" if system else "as planar"
    notify(
        f"{names} could be degrees, but are taken {taken}. If they are longitude and latitude, "
        f'give crs="{WGS84}", so that distances come out true.'
        + ' If they are planar, crs="local" ends this notice.'
        * (not system)
    )


def _report_distortion(points: Array, crs: str, *, chosen: bool) -> None:
    factors = scale_factors(points[:: 1 + len(points) // 1000], crs)
    distorted = (factors[:, 0] > DISTORTION) | (factors[:, 1] < 1 / DISTORTION)
    if distorted.sum() <= 0.02 * len(factors):  # a stray site has a notice of its own
        return
    least, most = f"{factors.min():.2f}", f"{factors.max():.2f}"
    times = least if least == most else f"from {least} to {most}"
    if chosen:
        notify(
            f"{title_of(crs)} distorts distances: at these sites they are {times} times their "
            "true length. The range and the cell size are in those distorted units. For true "
            "distances, convert the points to degrees or to a local system such as UTM."
        )
    else:
        notify(
            "The sites span too much of the globe for a flat map to keep their distances true. "
            f"Distances between neighbouring sites are {times} times their true length, and are "
            "most wrong on the far side of the globe from their centre, where the map is least to "
            "be trusted. For true distances, fit each continent by itself."
        )


def _centre(degrees: Array) -> tuple[float, float]:
    """The mean direction, which is right across the date line too."""
    longitude, latitude = np.radians(degrees).T
    level = (np.cos(latitude) * np.exp(1j * longitude)).mean()
    angles = np.angle(level), np.arctan2(np.sin(latitude).mean(), abs(level))
    return round(float(np.degrees(angles[0])), 2), round(float(np.degrees(angles[1])), 2)
