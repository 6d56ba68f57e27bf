"""Predictions on a grid of square cells. Lengths and shapes are in the plane of the fit."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from . import limits
from .basis import Array
from .errors import InputError, notify
from .observations import extent
from .prediction import STATISTICS
from .predictive import Groups, checked_level
from .result import Fit

MAP_DRAWS = 400


def default_cell(fit: Fit) -> float:
    """A round size that gives 100 to 250 cells along the longer side of the data."""
    most = extent(fit.model.coords) / 100
    power = 10.0 ** math.floor(math.log10(most))
    return max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))


def grid_axes(bounds: ArrayLike, cell: float, bands: int = 1) -> tuple[Array, Array]:
    """Centres of the cells that cover `bounds`: x rising and y falling, on multiples of `cell`."""
    if not isinstance(cell, numbers.Real) or not 0 < cell < math.inf:
        raise InputError(f"cell is {cell!r}; give a positive size, in the units of the fit.")
    west, south, east, north = np.asarray(bounds) / cell
    limits.check_grid((east - west + 1) * (north - south + 1), bands)
    x, y = (
        np.arange(math.floor(low), max(math.ceil(high), math.floor(low) + 1)) + 0.5
        for low, high in ((west, east), (south, north))
    )
    return x * cell, y[::-1] * cell


def cells_in(shape: shapely.Geometry, cell: float) -> Array:
    """The centres inside `shape`, as an (m, 2) array."""
    x, y = np.meshgrid(*grid_axes(shape.bounds, cell))
    inside = shapely.intersects_xy(shape, x, y)
    return np.column_stack([x[inside], y[inside]])


def _with_covariates(fit: Fit, centres: Array, table: pd.DataFrame | None) -> Array:
    """Each cell takes the covariates of the table's nearest row, or NaN if none is near."""
    if table is None and fit.model.covariates is None:
        return fit.in_plane(centres, None)
    terms = fit.covariate_terms()
    if table is None:
        raise InputError(
            "A map needs covariates (--covariates): a table of places, with their "
            f"coordinates and {', '.join(terms.levels)}."
        )
    places = fit.frame.to_plane(table.drop(columns=list(terms.levels), errors="ignore"))
    if len(distinct := np.unique(places, axis=0)) < 2:
        raise InputError("covariates must describe at least two places.")
    reach = np.quantile(KDTree(distinct).query(distinct, [2])[0], 0.9)
    values = np.vstack([terms.encode(table, len(table)), np.full(len(terms.terms), np.nan)])
    nearest = KDTree(places).query(np.nan_to_num(centres), distance_upper_bound=reach)[1]
    sites = fit.in_plane(centres, values[nearest])
    if np.isnan(sites).any(axis=1).all():
        raise InputError("No cell is near a row of covariates. Are they in the fit's coordinates?")
    return sites


def predict_map(
    fit: Fit,
    cell: float | None = None,
    *,
    outline: shapely.Geometry | None = None,
    draws: int | None = MAP_DRAWS,
    covariates: pd.DataFrame | None = None,
) -> xr.DataArray:
    """Posterior mean probabilities by class, y and x, over the data's extent or inside `outline`.

    `cell` is in the units of the coordinates, or in metres if they were degrees. Cells outside the
    outline are NaN. For a union, sum over its classes. A Poisson fit gives expected counts for one
    unit of exposure.

    `covariates` holds coordinates, as the fit was given them, and the fit's covariates. A cell
    takes the nearest row's, and is NaN if no row is within the table's own spacing.
    """
    cell = default_cell(fit) if cell is None else cell
    sites = fit.model.coords
    bounds = np.r_[sites.min(axis=0), sites.max(axis=0)] if outline is None else outline.bounds
    x, y = grid_axes(bounds, cell, len(fit.classes))
    centres = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    if outline is not None:
        centres[~shapely.intersects_xy(outline, centres)] = np.nan
    if (inside := int(np.isfinite(centres[:, 0]).sum())) == 0:
        raise InputError(
            f"No centre of a cell of size {cell:g} is in the outline; use smaller cells."
        )
    if inside <= 4:
        notify(f"The map has only {inside} cells. Is the size, {cell:g}, in the fit's units?")
    matrix, names = fit.group_matrix(None)
    sites = _with_covariates(fit, centres, covariates)
    mean = fit.predictor(draws).mean(sites, matrix).T.reshape(-1, len(y), len(x))
    attributes = {"cell": cell, "crs": fit.frame.plane_crs or "", "unit": fit.frame.unit}
    coords = {"class": names, "y": y, "x": x}
    return xr.DataArray(mean, coords, ("class", "y", "x"), fit.quantity, attributes)


def tabulate_areas(
    fit: Fit,
    areas: Mapping[str, shapely.Geometry],
    cell: float | None = None,
    *,
    groups: Groups | None = None,
    level: float = 0.9,
    draws: int | None = MAP_DRAWS,
    covariates: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Each area's expected share of each class, and the chance of any occurrence, with intervals.

    The chance is that of at least one cell drawing the class, so it grows as the cells shrink.
    Areas may overlap. One too small to hold a cell's centre counts as a single cell.
    """
    cell = default_cell(fit) if cell is None else cell
    if not areas:
        raise InputError("areas is empty; give at least one polygon.")
    cells = {name: cells_in(shape, cell) for name, shape in areas.items()}
    if small := [name for name, centres in cells.items() if len(centres) == 0]:
        notify(
            f"{len(small)} areas, such as {small[0]!r}, hold no cell's centre; each counts as one."
        )
        cells |= {name: shapely.get_coordinates(areas[name].point_on_surface()) for name in small}
    sizes = [len(centres) for centres in cells.values()]
    limits.check_grid(sum(sizes), 1)
    matrix, names = fit.group_matrix(groups)
    index = np.repeat(np.arange(len(sizes)), sizes)
    centres = _with_covariates(fit, np.concatenate(list(cells.values())), covariates)
    if (bare := np.isnan(centres).any(axis=1)).any():
        name = list(areas)[index[bare.argmax()]]
        raise InputError(f"Some cells of the area {name!r} have no covariates; extend their table.")
    values = fit.predictor(draws).areas(centres, index, matrix, checked_level(level))
    table = pd.MultiIndex.from_product([list(areas), names], names=["area", "class"]).to_frame(
        False
    )
    table["cells"], table["cell_size"] = np.repeat(sizes, len(names)), cell
    for position, quantity in enumerate(("share", "occurrence")):
        for statistic, suffix in (("mean", ""), ("lower", "_lower"), ("upper", "_upper")):
            table[quantity + suffix] = values[:, position, STATISTICS.index(statistic)].ravel()
    return table
