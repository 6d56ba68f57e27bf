"""rrsm map."""

from __future__ import annotations

import math
from argparse import Namespace
from contextlib import ExitStack
from dataclasses import replace

import pandas as pd
import shapely
import xarray as xr
from matplotlib.figure import Figure

import rrsm

from .. import maps, plots
from ..coordinates import parse_crs
from ..errors import InputError, notify
from ..io.atomic import replacing
from ..io.output import write_rows
from ..io.points import covariates_in
from ..io.rasters import geotiff_bytes
from ..io.shapes import read_areas, read_outline
from ..io.tables import read_table
from ..observations import Label
from ..predictive import checked_level
from .shared import check_outputs, classes_and_unions, dialect_of, find_class, report


def map(arguments: Namespace) -> None:
    raster = arguments.out
    if raster.suffix.lower() not in (".tif", ".tiff"):
        raise InputError(f"--out names the GeoTIFF, so end it with .tif; {raster} does not.")
    outputs = [raster, arguments.png or raster.with_suffix(".png")]
    if arguments.areas:
        outputs.append(arguments.areas_out or raster.with_name(f"{raster.stem}_areas.csv"))
    elif arguments.areas_out or arguments.area_name:
        raise InputError("--areas-out and --area-name need --areas.")
    check_outputs(
        outputs, [arguments.fit, arguments.outline, arguments.areas, arguments.covariates]
    )

    fit = _with_crs(rrsm.load(arguments.fit), arguments.crs)
    groups, level = classes_and_unions(fit, arguments.union), checked_level(arguments.level)
    commonest = [fit.classes[i] for i in (-fit.model.counts.sum(axis=0)).argsort(kind="stable")[:2]]
    shown = [find_class(fit, name) for name in arguments.show or ()] or commonest
    panels = {
        name: groups[name] for name in [*[str(c) for c in shown], *list(groups)[len(fit.classes) :]]
    }
    outline = read_outline(arguments.outline, fit) if arguments.outline else None
    areas = read_areas(arguments.areas, fit, arguments.area_name) if arguments.areas else {}

    common = {"draws": arguments.draws, "covariates": _covariates(fit, arguments)}

    grid = maps.predict_map(fit, arguments.cell, outline=outline, **common)
    if not fit.frame.crs:
        notify("The GeoTIFF has no coordinate system, as the fit has none. Give one with --crs.")
    figure = _picture(grid, panels, [*areas.values(), *filter(None, [outline])])
    if not fit.convergence.converged:
        notify("The fit has not converged, so the map may be off. See `rrsm summary`.")
        figure.suptitle("The fit has not converged", color="firebrick")
    with ExitStack() as stack:  # no file is replaced until all are written
        scratch = [stack.enter_context(replacing(path)) for path in outputs]
        scratch[0].write_bytes(geotiff_bytes(grid))
        figure.savefig(scratch[1], format="png", dpi=150, bbox_inches="tight")
        if areas:
            options = {"groups": groups, "level": level, **common}
            table = maps.tabulate_areas(fit, areas, grid.attrs["cell"], **options).round(6)
            write_rows(scratch[2], outputs[2].suffix, list(table), table.itertuples(index=False))
    print(f"{grid.sizes['x']} by {grid.sizes['y']} cells of size {grid.cell:g} {grid.unit}".strip())
    report(*outputs)


def _covariates(fit: rrsm.Fit, arguments: Namespace) -> pd.DataFrame | None:
    if arguments.covariates is None:
        return None
    place, levels = list(fit.frame.columns or ("x", "y")), fit.covariate_terms().levels
    table = read_table(arguments.covariates, [*place, *levels], dialect_of(arguments))
    coords = pd.DataFrame(table.numbers(*place), columns=place)
    return coords.join(covariates_in(table, levels)).dropna(subset=place)


def _with_crs(fit: rrsm.Fit, crs: str | None) -> rrsm.Fit:
    if crs is None:
        return fit
    system = parse_crs(crs)
    if fit.frame.crs is None and not system.is_geographic:
        return replace(fit, frame=replace(fit.frame, crs=system.to_string()))
    if fit.frame.crs is None:
        raise InputError(
            "The fit took its coordinates as planar. If they are degrees, fit with --crs."
        )
    if system != parse_crs(fit.frame.crs):
        raise InputError(f"The fit's coordinates are in {fit.frame.crs}, not {crs}; omit --crs.")
    return fit


def _picture(
    grid: xr.DataArray, panels: dict[str, list[Label]], borders: list[shapely.Geometry]
) -> Figure:
    count, aspect = 2 + len(panels), min(max(grid.sizes["y"] / grid.sizes["x"], 0.3), 1.8)
    rows = math.ceil(count / 2)
    figure = Figure((13, rows * (4.2 * aspect + 1)), layout="constrained")
    axes = [figure.add_subplot(rows, 2, index + 1) for index in range(count)]
    plots.most_likely(grid, ax=axes[0])
    plots.uncertainty(grid, ax=axes[1])
    for ax, (name, members) in zip(axes[2:], panels.items(), strict=True):
        plots.probability(grid, members, ax=ax, title=name)
    for ax in axes:
        ax.autoscale(False)
        for border in borders:
            plots.boundary(border, ax=ax)
        plots.scale_bar(ax, grid.unit)
    return figure
