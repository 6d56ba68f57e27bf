"""Reading vector files, through GDAL and GeoPandas: shapefiles, GeoPackages and the like."""

from __future__ import annotations

import contextlib
import json
import math
import warnings
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from ..data.spelling import spelling_key
from ..data.systems import horizontal, in_degrees
from ..errors import InputError, notify, optional_packages
from .text import decode

GEOJSON = (".geojson", ".json")
PARQUET = (".parquet", ".geoparquet")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_ZIPPED = (".shp", ".gpkg", ".geojson", ".fgb")
_OTHERS = (".gpkg", ".fgb", ".gdb", ".gml", ".gpx", ".kml", ".kmz", ".sqlite", ".zip")
_KNOWN = "a shapefile, a GeoPackage, GeoJSON or GeoParquet"


class Layer(NamedTuple):
    source: str
    """As GDAL opens it."""
    name: str
    geometry: str


def is_vector_file(path: Path) -> bool:
    return path.suffix.lower() in (*GEOJSON, *PARQUET, *_SHAPEFILE_PARTS[:3], *_OTHERS)


def files_of(path: Path) -> list[Path]:
    """A shapefile is several files, none of which an output may replace."""
    if path.suffix.lower() not in _SHAPEFILE_PARTS:
        return [path]
    return [_part(path, suffix) for suffix in _SHAPEFILE_PARTS]


def read_features(
    file: Path, kind: str, layer: str | None = None, encoding: str | None = None
) -> Any:
    """A GeoDataFrame, whose `crs` is None if the file names no system; or a plain data frame.

    `kind` is "Point" or "Polygon". It picks the layer, if only one holds that kind of geometry.
    """
    with optional_packages():
        import geopandas
        import pyogrio.errors
        import shapely.errors

    if not file.exists():  # GDAL would take some such names for addresses on a network
        raise InputError(f"Cannot read {file}: there is no such file.")
    suffix = file.suffix.lower()
    try:
        with warnings.catch_warnings():
            # GDAL's remarks on a file's dialect are of no use to the user.
            warnings.simplefilter("ignore", RuntimeWarning)
            warnings.filterwarnings("ignore", module="pyogrio|geopandas")
            if suffix in PARQUET:
                features = _read_parquet(file)
            elif suffix in GEOJSON or not is_vector_file(file):
                features = _read_geojson(file, encoding)
            else:
                features = _read_layer(_choose(_layers(file), file, kind, layer), file, encoding)
    except InputError:
        raise
    except (
        *(pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError),
        *(shapely.errors.ShapelyError, zipfile.BadZipFile, ValueError, OSError),
    ) as error:
        reason = str(error).split(";")[0].rstrip(".")
        raise InputError(
            f"{file} cannot be read ({reason}). Export it again as {_KNOWN}."
        ) from None
    if len(features) == 0:
        raise InputError(f"{file} has no features.")
    if isinstance(features, geopandas.GeoDataFrame):
        features = features.set_crs(horizontal(features.crs), allow_override=True)
    return features


def _part(shapefile: Path, suffix: str) -> Path:
    upper = shapefile.with_suffix(suffix.upper())
    lower = shapefile.with_suffix(suffix)
    return upper if upper.exists() and not lower.exists() else lower


def _layers(file: Path) -> list[Layer]:
    import pyogrio

    sources = [str(file.resolve())]
    if file.suffix.lower() in _SHAPEFILE_PARTS and _part(file, ".shp").exists():
        sources = [str(_part(file, ".shp").resolve())]
        if not (index := _part(file, ".shx")).exists():
            raise InputError(
                f"{file} lacks its companion {index.name}. A shapefile is several files: keep the "
                ".shp, .shx, .dbf and .prj in one folder."
            )
    elif file.suffix.lower() == ".zip":
        with zipfile.ZipFile(file) as archive:
            paths = [PurePosixPath(name) for name in archive.namelist()]
        members = [p for p in paths if p.suffix.lower() in _ZIPPED and not p.name.startswith(".")]
        members += {p.parent for p in paths if p.parent.suffix.lower() == ".gdb"}
        if not members:
            raise InputError(f"{file} holds no shapefile or GeoPackage. Unzip it, and name a file.")
        sources = [f"/vsizip/{{{file.resolve()}}}/{member}" for member in members]
    layers = [Layer(s, name, kind or "") for s in sources for name, kind in pyogrio.list_layers(s)]
    if len({layer.name for layer in layers}) < len(layers):  # in two folders of an archive
        layers = [each._replace(name=each.source.rpartition("}/")[2]) for each in layers]
    return layers


def _choose(layers: list[Layer], file: Path, kind: str, wanted: str | None) -> Layer:
    import pyogrio

    if wanted is not None:
        fitting = [layer for layer in layers if layer.name == wanted]
        fitting = fitting or [x for x in layers if spelling_key(x.name) == spelling_key(wanted)]
    else:
        fitting = [x for x in layers if kind in x.geometry or x.geometry == "Unknown"]
        if file.suffix.lower() == ".gpx":  # which always has five layers, most of them empty
            fitting = [x for x in fitting if len(pyogrio.read_dataframe(x.source, layer=x.name))]
        fitting = fitting or layers
    if len(fitting) != 1:
        problem = "several layers" if wanted is None else f"no layer {wanted!r}"
        listed = ", ".join(f"{x.name} ({x.geometry or 'no geometry'})" for x in layers)
        raise InputError(f"{file} has {problem}. Choose one with --layer: {listed}.")
    return fitting[0]


def _read_layer(layer: Layer, file: Path, encoding: str | None) -> Any:
    import pyogrio

    if not layer.source.lower().endswith(".shp"):
        name = None if "/" in layer.name and layer.source.endswith(layer.name) else layer.name
        return pyogrio.read_dataframe(layer.source, layer=name)
    if encoding is None and pyogrio.read_info(layer.source)["encoding"] == "UTF-8":
        with contextlib.suppress(UnicodeDecodeError):
            return pyogrio.read_dataframe(layer.source)
    # The file names no code page, or a wrong one. Latin-1 hands over its bytes as they are.
    features = pyogrio.read_dataframe(layer.source, encoding="ISO-8859-1")
    texts = features.select_dtypes(["object", "string"])
    words = sorted(
        {w for w in [*features.columns, *texts.to_numpy().ravel()] if isinstance(w, str)}
    )
    data = "\x1f".join(words).encode("latin-1")  # a separator that no cell holds
    recoded = dict(zip(words, decode(data, str(file), encoding).split("\x1f"), strict=False))
    for name, column in texts.items():
        features[name] = column.map(lambda cell: recoded.get(cell, cell))
    return features.rename(columns=recoded)


def _read_geojson(file: Path, encoding: str | None) -> Any:
    """GDAL needs help: it reads UTF-8 alone, hides a numeric id, takes any file to be in degrees,
    and drops a faulty feature or ring in silence."""
    import pyogrio

    text = decode(file.read_bytes(), str(file), encoding, mend="save it as UTF-8")
    try:
        document = json.loads(text)
        declared, listed = document.get("crs"), document.get("features") or [document]
        ids = [feature.get("id") for feature in listed]
    except (ValueError, AttributeError, TypeError) as error:
        raise InputError(f"{file} is not valid GeoJSON ({error}). Give {_KNOWN}.") from None
    for number, feature in enumerate(listed if document.get("features") else [], start=1):
        if feature.get("type") != "Feature":
            raise InputError(f'{file}, feature {number}: its "type" must be exactly "Feature".')
    for number, feature in enumerate(listed, start=1):
        if not _holds_numbers(feature.get("geometry", feature)):
            raise InputError(f"{file}, feature {number}: a coordinate is not a number; correct it.")
    features = pyogrio.read_dataframe(text.encode(), DATE_AS_STRING="YES")
    if "id" not in features and len(ids) == len(features) and any(i is not None for i in ids):
        features["id"] = np.array(ids, dtype=object)
    placed = features.geometry.bounds.to_numpy()
    if not declared and in_degrees(horizontal(features.crs)) and (np.abs(placed) > 360).any():
        features = features.set_crs(None, allow_override=True)
    return features


def _holds_numbers(part: Any) -> bool:
    """Whether all of a geometry's coordinates are finite numbers, or it has none."""
    if part is None or isinstance(part, dict):
        inner = (part or {}).get("coordinates") or (part or {}).get("geometries") or []
        return _holds_numbers(inner)
    if isinstance(part, list):
        return None not in part and all(map(_holds_numbers, part))
    return isinstance(part, int | float) and math.isfinite(part)


def _read_parquet(file: Path) -> Any:
    with optional_packages():
        import geopandas
        import pyarrow.parquet

    table = pyarrow.parquet.read_table(file.resolve())
    has_geometry = b"geo" in (table.schema.metadata or {})
    features = geopandas.read_parquet(file.resolve()) if has_geometry else table.to_pandas()
    return features.reset_index(drop=not any(features.index.names))


def notify_of_no_system(file: Path, consequence: str) -> None:
    cause = " (it has no .prj file)" * (file.suffix.lower() in _SHAPEFILE_PARTS)
    notify(f"{file} names no coordinate system{cause}, so {consequence}")
