"""Maps as GeoTIFF: the probabilities, the most likely class, and its uncertainty."""

from __future__ import annotations

import errno
import tempfile
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import xarray as xr

from .._types import Array
from ..data.grids import TILE, Grid, Window
from ..data.palette import colour_at, positions_in
from ..errors import InputError, optional_packages
from ..posterior.likeliest import UNCERTAINTY, likeliest
from ..storage.atomic import PathLike
from .staging import staging

NO_DATA = -9999.0
CACHE_MB = 128  # GDAL would otherwise keep a twentieth of the machine's memory


class Product(NamedTuple):
    """One kind of raster that can be made from the probabilities."""

    bands: Sequence[str]
    dtype: str
    nodata: float
    make: Callable[[Array], Any]


def write_geotiff(
    probabilities: xr.DataArray,
    path: PathLike,
    *,
    most_likely: PathLike | None = None,
    uncertainty: PathLike | None = None,
) -> None:
    """Write what `rrsm.maps.predict_map` returns, with a named float32 band for each class.

    Args:
        probabilities: The map.
        path: The file for the probabilities.
        most_likely: A file for the most likely class, with a colour table and the classes' names.
        uncertainty: A file for the probability that the most likely class is wrong.
    """
    given = {"probabilities": path, "class": most_likely, "uncertainty": uncertainty}
    paths = {kind: file for kind, file in given.items() if file is not None}
    grid, names = Grid.of(probabilities), [str(name) for name in probabilities["class"].values]
    pieces = ((window, probabilities.values[:, *window]) for window in grid.windows())
    with staging(*paths.values()) as scratch:
        files = dict(zip(paths, scratch, strict=True))
        write_pieces(files, grid, names, positions_in(probabilities), pieces)


def geotiff_bytes(probabilities: xr.DataArray) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write_geotiff(probabilities, file := Path(folder, "map.tif"))
        return file.read_bytes()


def write_pieces(
    files: Mapping[str, Path],
    grid: Grid,
    classes: Sequence[str],
    positions: Sequence[int],
    pieces: Iterable[tuple[Window, Array]],
) -> None:
    """Write the `files`, by kind, from probabilities that come a window at a time.

    `positions` gives each class's place in the palette.
    """
    with optional_packages():
        import rasterio
        import rasterio.errors
        import rasterio.windows

    products = {
        "probabilities": Product(classes, "float32", NO_DATA, lambda values: values),
        "class": Product(["most likely class"], "uint8", 0, lambda p: likeliest(p)[0][None] + 1),
        "uncertainty": Product([UNCERTAINTY], "float32", NO_DATA, lambda p: likeliest(p)[1][None]),
    }
    colours = [_rgb(colour_at(position)) for position in positions]
    windows, checksums = [], dict.fromkeys(files, 0)
    try:
        with rasterio.Env(GDAL_CACHEMAX=CACHE_MB * 2**20), ExitStack() as stack:
            rasters = {
                kind: stack.enter_context(_created(file, grid, products[kind]))
                for kind, file in files.items()
            }
            if "class" in rasters:
                table = {code: (*colour, 255) for code, colour in enumerate(colours, start=1)}
                rasters["class"].write_colormap(1, {0: (255, 255, 255, 0), **table})
                rasters["class"].update_tags(
                    1, **{f"CLASS_{i + 1}": c for i, c in enumerate(classes)}
                )
            for window, values in pieces:
                windows.append(rasterio.windows.Window.from_slices(*window))
                for kind, raster in rasters.items():
                    _, dtype, nodata, make = products[kind]
                    cells = np.nan_to_num(make(values), nan=nodata).astype(dtype, order="C")
                    raster.write(cells, window=windows[-1])
                    checksums[kind] = zlib.crc32(cells, checksums[kind])
            stack.close()
            # GDAL can miss a full disk, so each file is read back.
            whole = all(_checksum(files[kind], windows) == checksums[kind] for kind in files)
    except rasterio.errors.RasterioIOError:
        whole = False
    if not whole:
        name = files["probabilities"].name
        raise OSError(
            errno.EIO, "It could not be written whole; check that the disk has room", name
        )
    if "class" in files:
        _name_classes(files["class"], classes, colours)


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in (".tif", ".tiff"):
        raise InputError(
            f"A map is written as GeoTIFF, so end its name with .tif; {path} does not."
        )


def _created(file: Path, grid: Grid, product: Product) -> Any:
    import rasterio

    check_suffix(file)
    palette = product.dtype == "uint8"
    raster = rasterio.open(
        file,
        "w",
        driver="GTiff",
        count=len(product.bands),
        height=grid.height,
        width=grid.width,
        dtype=product.dtype,
        crs=grid.crs,
        transform=rasterio.Affine(*grid.transform),
        nodata=product.nodata,
        tiled=True,
        blockxsize=TILE,
        blockysize=TILE,
        compress="deflate",
        zlevel=1,  # probabilities hardly shrink, however long one tries
        interleave="band",
        photometric="palette"
        if palette
        else "minisblack",  # three classes are not red, green, blue
        bigtiff="if_safer",
        geotiff_keys_flavor=_keys_for(grid.crs),
    )
    raster.descriptions = tuple(product.bands)
    return raster


def _keys_for(crs: str | None) -> str:
    """GeoTIFF's standard keys cannot describe some projections, such as Equal Earth; Esri's can.

    For a system that neither can describe, GDAL writes a side file.
    """
    import rasterio

    tiny = {"count": 1, "height": 1, "width": 1, "dtype": "uint8", "driver": "GTiff"}
    for flavour in ("STANDARD", "ESRI_PE") if crs else ():
        with rasterio.Env(GDAL_PAM_ENABLED="NO"), rasterio.MemoryFile() as memory:
            place = {"crs": crs, "transform": rasterio.Affine.scale(2, -2)}
            memory.open(**tiny, **place, geotiff_keys_flavor=flavour).close()
            with memory.open() as raster:
                if raster.crs:
                    return flavour
    return "STANDARD"


def _checksum(file: Path, windows: list[Any]) -> int:
    import rasterio

    checksum = 0
    with rasterio.open(file) as raster:
        for window in windows:
            checksum = zlib.crc32(raster.read(window=window), checksum)
    return checksum


def _rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))


def _name_classes(file: Path, classes: Sequence[str], colours: list[tuple[int, ...]]) -> None:
    """GDAL, and so QGIS, reads the names from a side file, which rasterio has no call to write."""
    side, add = file.with_name(f"{file.name}.aux.xml"), ElementTree.SubElement
    root = ElementTree.parse(side).getroot() if side.exists() else ElementTree.Element("PAMDataset")
    band = add(root, "PAMRasterBand", band="1")
    names = add(band, "CategoryNames")
    for name in ["", *classes]:
        add(names, "Category").text = name
    table = add(band, "GDALRasterAttributeTable", tableType="thematic")
    # Each field's name, and GDAL's numbers for its type and its use.
    fields = ("Value", 0, 5), ("Class", 2, 2), ("Red", 0, 6), ("Green", 0, 7), ("Blue", 0, 8)
    for index, parts in enumerate(fields):
        field = add(table, "FieldDefn", index=str(index))
        for tag, text in zip(("Name", "Type", "Usage"), parts, strict=True):
            add(field, tag).text = str(text)
    for index, (name, colour) in enumerate(zip(classes, colours, strict=True)):
        row = add(table, "Row", index=str(index))
        for cell in (index + 1, name, *colour):
            add(row, "F").text = str(cell)
    ElementTree.indent(root)
    side.write_text(ElementTree.tostring(root, encoding="unicode"), encoding="utf-8")
