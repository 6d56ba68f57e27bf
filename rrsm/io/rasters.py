"""Probability maps as GeoTIFF."""

from __future__ import annotations

import numpy as np
import xarray as xr

from .atomic import PathLike, replacing

NO_DATA = -9999.0


def write_geotiff(probabilities: xr.DataArray, path: PathLike) -> None:
    """Write what `rrsm.maps.predict_map` returns, with a named float32 band for each class."""
    with replacing(path) as scratch:
        scratch.write_bytes(geotiff_bytes(probabilities))


def geotiff_bytes(probabilities: xr.DataArray) -> bytes:
    """GDAL can miss a full disk, so it writes to memory."""
    from rasterio import Affine, MemoryFile

    bands, height, width = probabilities.shape
    cell = probabilities.attrs["cell"]
    west, north = float(probabilities.x[0]) - cell / 2, float(probabilities.y[0]) + cell / 2
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            count=bands,
            height=height,
            width=width,
            dtype="float32",
            crs=probabilities.attrs["crs"] or None,
            transform=Affine(cell, 0, west, 0, -cell, north),
            nodata=NO_DATA,
            compress="deflate",
            interleave="band",
            photometric="minisblack",  # three classes are not red, green and blue
            bigtiff="if_safer",
        ) as raster:
            for band, name in enumerate(probabilities["class"].values, start=1):
                values = np.nan_to_num(probabilities.values[band - 1], nan=NO_DATA)
                raster.write(values.astype(np.float32), band)
                raster.set_band_description(band, str(name))
        return bytes(memory.read())
