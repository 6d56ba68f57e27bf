"""rrsm map."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

import rrsm

from .. import maps
from ..data.grids import Region
from ..data.observations import Label
from ..data.origin import Origin, rows_from
from ..data.palette import commonest_first
from ..data.systems import horizontal, in_degrees, unit_of
from ..errors import InputError, notify
from ..io.features import holds_features, write_features
from ..io.output import write_rows
from ..io.shapes import area_regions, outline_region
from ..io.staging import staging
from ..maps.area_table import area_table
from ..plots import pictures
from ..posterior.prediction import checked_level
from .new_sites import read_new_sites, with_crs
from .shared import check_outputs, classes_and_unions, find_class, raster_files, rasters_of, report


def map(arguments: Namespace) -> None:
    fit, rasters = with_crs(rrsm.load(arguments.fit), arguments.crs), rasters_of(arguments)
    if rasters and not fit.frame.crs and not in_degrees(rasters.crs):
        fit = with_crs(fit, rasters.crs)
    geotiffs, outputs = _outputs(fit, arguments)
    groups, level = classes_and_unions(fit, arguments.union), checked_level(arguments.level)
    panels = _panels(fit, groups, arguments.show)
    outline = arguments.outline and outline_region(arguments.outline, fit, arguments.layer)
    areas: dict[str, Region] = {}
    if arguments.areas:
        layer = arguments.areas_layer or arguments.layer
        areas = area_regions(arguments.areas, fit, arguments.area_name, layer, arguments.encoding)
    table, origin = _covariates(fit, arguments, rasters)
    with rows_from(origin):
        options = outline, arguments.draws, table, rasters, arguments.to_crs
        plan = maps.MapPlan.of(fit, arguments.cell, *options)
    grid = plan.grid
    if not grid.crs:
        notify("The GeoTIFF has no coordinate system, as the fit has none. Give one with --crs.")
    if not fit.convergence.converged:
        notify("The fit has not converged, so the map may be off. `rrsm summary` says what to do.")

    with staging(*outputs) as scratch:  # no file is replaced until all are written
        overview = plan.write(dict(zip(geotiffs, scratch, strict=False)))
        borders = [region.shape_in(grid.crs) for region in [*areas.values(), outline] if region]
        figure = pictures.map_picture(
            fit, overview, panels, borders=borders, points=arguments.points
        )
        pictures.save(figure, scratch[len(geotiffs)])
        if areas:
            shares = area_table(areas, grid, plan.covariates, groups, level, arguments.draws)
            _write_areas(scratch[-1], outputs[-1], shares.round(6), areas, arguments.to_crs)
    print(f"{grid.width} by {grid.height} cells of size {grid.cell:g} {unit_of(grid.crs)}".strip())
    report(*outputs)


def _outputs(fit: rrsm.Fit, arguments: Namespace) -> tuple[dict[str, Path], list[Path]]:
    """The GeoTIFFs by kind; and all the files, which go on with the picture and any table."""
    out = arguments.out
    geotiffs = maps.map_files(fit, out)
    outputs = [*geotiffs.values(), arguments.png or out.with_suffix(".png")]
    pictures.check_suffix(outputs[-1])
    if arguments.areas:
        outputs.append(arguments.areas_out or out.with_name(f"{out.stem}_areas.csv"))
        holds_features(outputs[-1])
    elif arguments.areas_out or arguments.area_name or arguments.areas_layer:
        raise InputError("--areas-out, --area-name and --areas-layer need --areas.")
    inputs = [arguments.fit, arguments.outline, arguments.areas, arguments.covariates]
    check_outputs(outputs, [*inputs, *raster_files(arguments)])
    return geotiffs, outputs


def _panels(
    fit: rrsm.Fit, groups: dict[str, list[Label]], typed: list[str] | None
) -> dict[str, list[Label]]:
    commonest = commonest_first(fit.classes, fit.model.counts.sum(axis=0).tolist())[:2]
    shown = [find_class(fit, name) for name in typed or ()] or commonest
    unions = list(groups)[len(fit.classes) :]
    return {name: groups[name] for name in [*(str(name) for name in shown), *unions]}


def _covariates(
    fit: rrsm.Fit, arguments: Namespace, rasters: Any
) -> tuple[pd.DataFrame | None, Origin]:
    if arguments.covariates is None:
        return None, Origin()
    if fit.model.covariates is None:
        raise InputError("The fit has no covariates, so leave out --covariates.")
    without_layer = Namespace(**vars(arguments) | {"layer": None})
    sites, coords, table = read_new_sites(arguments.covariates, fit, without_layer, rasters)
    placed = coords.notna().all(axis=1).to_numpy()
    joined = coords.assign(**dict(table.items()) if table is not None else {})
    return joined[placed], sites.table.origin.keeping(placed)


def _write_areas(
    scratch: Path, target: Path, table: pd.DataFrame, areas: Mapping[str, Region], to_crs: Any
) -> None:
    if not holds_features(target):
        write_rows(scratch, target.suffix, list(table), table.itertuples(index=False))
        return
    shapes, crs = [areas[name].shape for name in table["area"]], next(iter(areas.values())).crs
    write_features(scratch, target, table.astype({"class": str}), shapes, crs, horizontal(to_crs))
