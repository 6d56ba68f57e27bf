"""The look that the figures share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from rrsm import plots

from .verdicts import meets_standard

Drawing = tuple[Figure, *tuple[str, ...]]
"""A figure, followed by whatever its reader must be warned of."""

WIDTH = 7.2  # inches: two columns of a journal
BLUE, ORANGE, GREEN, PINK, GREY = "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#666666"  # Okabe-Ito
CLASS_COLOURS = (BLUE, ORANGE, GREEN, PINK)

STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "pdf.fonttype": 42,
}


def new_figure(height: float, width: float = WIDTH) -> Figure:
    matplotlib.rcParams.update(STYLE)
    return Figure((width, height), layout="constrained")


def unconverged(fits: pd.DataFrame, *, by_tolerance: bool = False) -> str:
    count = int((~meets_standard(fits)).sum())
    rule = "an R-hat of at most 1.01, an ESS of at least 400"
    if by_tolerance:
        rule = "a map that is within the default's tolerance"
    standard = f"several chains, {rule} and at most 1% of the draws divergent"
    some = f"Of its {len(fits)} fits, {count} {'misses' if count == 1 else 'miss'}"
    subject = "Its fit misses" if len(fits) == 1 else some
    return f"{subject} our standard, which asks for {standard}" if count else ""


def as_grid(table: pd.DataFrame, values: ArrayLike, cell: float) -> xr.DataArray:
    column = ((table["x_km"] - table["x_km"].min()) / cell).round().astype(int)
    row = ((table["y_km"].max() - table["y_km"]) / cell).round().astype(int)
    grid = np.full((row.max() + 1, column.max() + 1), np.nan)
    grid[row, column] = values
    x = table["x_km"].min() + cell * np.arange(grid.shape[1])
    y = table["y_km"].max() - cell * np.arange(grid.shape[0])
    return xr.DataArray(grid, {"y": y, "x": x}, ("y", "x"), attrs={"cell": cell})


def tile(ax: Axes, cells: pd.DataFrame, values: str, title: str = "", **style: Any) -> Any:
    """A bare map of one column of a table whose x and y lie on a grid."""
    grid = cells.pivot(index="y", columns="x", values=values)
    ax.set(title=title, xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    edges = []
    for axis in (grid.columns.to_numpy(), grid.index.to_numpy()):
        edges += [axis[0] - (axis[1] - axis[0]) / 2, axis[-1] + (axis[1] - axis[0]) / 2]
    extent = edges[0], edges[1], edges[2], edges[3]
    return ax.imshow(grid, origin="lower", extent=extent, interpolation="none", **style)


def by_class(count: int) -> dict[str, Any]:
    """The style of a map of classes numbered from 0."""
    return {"cmap": ListedColormap(CLASS_COLOURS[:count]), "vmin": -0.5, "vmax": count - 0.5}


def class_legend(figure: Figure, names: Sequence[str]) -> None:
    patches = [Patch(color=colour) for colour in CLASS_COLOURS[: len(names)]]
    figure.legend(patches, names, loc="outside lower center", ncols=len(names))


def dress_map(ax: Axes, region: dict[str, Any]) -> None:
    """The outline, state borders and names, and a scale bar, at true aspect."""
    outline = shapely.from_wkt(region["outline"])
    margin = 0.03 * outline.envelope.length / 4
    west, south, east, north = outline.envelope.buffer(margin, join_style="mitre").bounds
    width, height = east - west, north - south
    bar = shapely.box(east - 0.35 * width, south, east, south + 0.1 * height)
    for name, text in region["states"].items():
        state = shapely.from_wkt(text)
        plots.boundary(state, ax=ax, color="0.55", linewidth=0.5)
        room = state.intersection(shapely.box(west, south, east, north)).difference(outline | bar)
        if (
            not room.is_empty
            and (spot := shapely.maximum_inscribed_circle(room)).length > width / 18
        ):
            x, y = spot.coords[0]
            label = name.replace(" ", "\n")
            ax.text(x, y, label, color="0.4", fontsize=6, ha="center", va="center", style="italic")
    plots.boundary(outline, ax=ax, linewidth=0.6)
    ax.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    ax.set(xlabel="Easting (km, Conus Albers)", ylabel="Northing (km)")
    ax.spines[:].set_visible(True)
    plots.scale_bar(ax, "km")
