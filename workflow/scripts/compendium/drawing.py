"""The look that the figures share, and how they are saved."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from rrsm import plots
from rrsm.io.atomic import replacing

from .jobs import Job, read_json, write_table

WIDTH = 7.2  # inches: two columns of a journal
BLUE, ORANGE, GREEN, PINK, GREY = "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#666666"  # Okabe-Ito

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


def save(
    job: Job, figure: Figure, table: pd.DataFrame, *caveats: str, files: Sequence[str] = ()
) -> None:
    """Write the PNG, the PDF and the table. Whatever a reader must be warned of goes on top."""
    png, pdf, csv = files or (job.output.png, job.output.pdf, job.output.csv)
    source = job.input.get("source")
    stand_in = source and read_json(source)["kind"] == "stand-in"
    notes = ["Simulated stand-in, not real plots" if stand_in else "", job.params.label, *caveats]
    if text := ". ".join(filter(None, notes)):
        figure.suptitle(plots.plain(text), color="#A50F15", fontsize=8, wrap=True)
    metadata: Any
    for path, metadata in ((png, {"Description": text}), (pdf, {"CreationDate": None})):
        with replacing(path) as scratch:
            figure.savefig(scratch, format=Path(path).suffix[1:], dpi=220, metadata=metadata)
    write_table(table, csv)


def unconverged(fits: pd.DataFrame) -> str:
    count = int((~fits["converged"]).sum())
    return f"{count} of {len(fits)} fits have R-hat above 1.01 or ESS below 400" * bool(count)


def as_grid(table: pd.DataFrame, values: ArrayLike, cell: float) -> xr.DataArray:
    column = ((table["x_km"] - table["x_km"].min()) / cell).round().astype(int)
    row = ((table["y_km"].max() - table["y_km"]) / cell).round().astype(int)
    grid = np.full((row.max() + 1, column.max() + 1), np.nan)
    grid[row, column] = values
    x = table["x_km"].min() + cell * np.arange(grid.shape[1])
    y = table["y_km"].max() - cell * np.arange(grid.shape[0])
    return xr.DataArray(grid, {"y": y, "x": x}, ("y", "x"), attrs={"cell": cell})


def dress_map(ax: Axes, region_file: str) -> None:
    """The outline, state borders and names, and a scale bar, at true aspect."""
    region = read_json(region_file)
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
