"""Checking coordinates, and turning labels into a table of counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._types import Array
from ..errors import InputError, notify
from .limits import check_classes
from .no_data import codes_among
from .origin import counted, current_origin
from .spelling import bare_code

Label = Any
"""A class's name: text, or a number."""


def is_geometry(coords: Any) -> bool:
    """Whether it is a GeoSeries or a GeoDataFrame, found without importing GeoPandas."""
    packages = {kind.__module__.partition(".")[0] for kind in type(coords).__mro__}
    return "geopandas" in packages and hasattr(coords, "geometry")


def unmasked(values: Any) -> Any:
    """A masked array with NaN for what is masked; anything else as it is."""
    if not isinstance(values, np.ma.MaskedArray):
        return values
    if not np.ma.is_masked(values):
        return values.data
    return np.where(np.ma.getmaskarray(values), np.nan, values.data.astype(object))


def as_coords(coords: ArrayLike, name: str = "coords", *, gaps: bool = False) -> Array:
    """`coords` as an (n, 2) float array. With `gaps`, NaN may mark a site of unknown place."""
    coords = _points_of(coords, name) if is_geometry(coords) else unmasked(coords)
    try:
        array = np.array(coords, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers, x and y in two columns: {error}.") from None
    if array.ndim != 2 or array.shape[1] != 2 or len(array) == 0:
        raise InputError(f"{name} has shape {array.shape}; give a row a point, shape (n, 2).")
    if (bad := (np.isinf(array) if gaps else ~np.isfinite(array)).any(axis=1)).any():
        raise InputError(
            f"{name} is not finite in {current_origin().name(bad)}; correct the coordinates "
            "there, or drop the sites."
        )
    return array


def _points_of(features: Any, name: str) -> Array:
    """NaN where a feature has no geometry."""
    import shapely

    shapes = np.asarray(features.geometry.array, dtype=object)
    points, rows = shapely.get_coordinates(shapes, return_index=True)
    if (several := np.bincount(rows, minlength=len(shapes)) > 1).any():
        first = int(several.argmax())
        raise InputError(
            f"{name} holds a {shapes[first].geom_type} in {current_origin().name([first])}, where "
            "a single point is needed. Use .centroid for polygons, or .explode() for multipoints."
        )
    array = np.full((len(shapes), 2), np.nan)
    array[rows] = points
    return array


def check_row_order(coords: Any, **others: Any) -> None:
    """Rows are paired by position, which surprises one who expects pandas to pair them by index."""
    if not isinstance(coords, pd.DataFrame | pd.Series):
        return
    for name, other in others.items():
        if not isinstance(other, pd.DataFrame | pd.Series) or len(other) != len(coords):
            continue
        if not other.index.equals(coords.index) and set(other.index) == set(coords.index):
            notify(
                f"{name} has the same index as coords, but in another order. Rows are paired by "
                f"position; to pair them by index, give {name}.loc[coords.index]."
            )


def extent(coords: Array) -> float:
    """The longer side of the bounding box."""
    return float(np.ptp(coords, axis=0).max())


def patchiness(coords: Array, counts: Array) -> float:
    """Agreement with the nearest site, beyond chance: 0 with no pattern, 1 if all agree."""
    trials = counts.sum(axis=1)
    coords, shares = coords[trials > 0], counts[trials > 0] / trials[trials > 0, None]
    if len(coords) < 2:
        return 0.0
    first, second = KDTree(coords).query(coords, 2)[1].T
    nearest = np.where(first == np.arange(len(coords)), second, first)  # a twin may come first
    agreement, chance = (shares * shares[nearest]).sum() / len(shares), (shares.mean(0) ** 2).sum()
    return float((agreement - chance) / (1 - chance))


def as_counts(
    labels: ArrayLike, sites: int, classes: Sequence[Label] | None = None, *, poisson: bool = False
) -> tuple[Array, list[Label]]:
    """The (n, J) counts and the J classes, from n labels or from a table of counts.

    Unless `classes` says otherwise, labels are ordered by falling frequency, ties by name, and
    the most frequent then goes last to be the control. A table keeps the order of its columns.
    Poisson counts are a table even if they have one column.
    """
    try:
        values = np.asarray(unmasked(labels), dtype=object)
    except ValueError:
        values = np.empty(())
    if values.ndim not in (1, 2):
        raise InputError("labels must be n labels or an n x J table of counts.")
    if len(values) != sites:
        raise InputError(
            f"labels has {len(values)} rows and coords has {sites}; give one for each site."
        )
    declared = None if classes is None else _declared(classes)
    if poisson or (values.ndim == 2 and values.shape[1] > 1):
        columns = _plain(labels.columns) if isinstance(labels, pd.DataFrame) else None
        return _from_table(values.reshape(sites, -1), columns, declared)
    return _from_labels(values.ravel(), declared)


def as_offset(offset: ArrayLike | None, sites: int) -> Array:
    """The log exposure of each site; 0 by default."""
    try:
        given = np.asarray(0 if offset is None else unmasked(offset), float)
        values = np.broadcast_to(given, sites).copy()
    except (TypeError, ValueError):
        raise InputError(f"offset must be one number, or one for each of {sites} sites.") from None
    if (bad := ~(np.abs(values) < 50)).any():
        raise InputError(
            f"offset holds {values[bad][0]:g} in {current_origin().name([bad.argmax()])}; give the "
            "logarithm of each site's exposure, such as its area or effort, between -50 and 50."
        )
    return values


def _plain(values: Any) -> list[Label]:
    return [value.item() if isinstance(value, np.generic) else value for value in values]


def _declared(classes: Sequence[Label]) -> list[Label]:
    if isinstance(classes, str):
        raise InputError(f"classes is the single text {classes!r}; give a list of classes.")
    names = _plain(classes)
    repeated = [name for name, times in Counter(names).items() if times > 1]
    if repeated:
        raise InputError(f"classes lists {repeated[0]!r} more than once; list each class once.")
    return names


def _from_labels(values: Any, classes: list[Label] | None) -> tuple[Array, list[Label]]:
    if (missing := pd.isna(values)).any():
        raise InputError(
            f"labels is missing at {counted(missing.sum(), 'site')}, in "
            f"{current_origin().name(missing)}; label those sites or drop them."
        )
    labels = _plain(values)
    if classes is None and not current_origin().file:  # a file's reader has seen to these
        labels = _with_codes_merged(labels)
        for code in codes_among(dict.fromkeys(labels)):
            notify(
                f"The label {code} looks like a code for 'unknown', but is kept as a class. If it "
                "means unknown, drop those sites."
            )
    frequency = Counter(labels)
    if classes is None:
        _check_categorical(list(frequency), len(labels))
        classes = sorted(frequency, key=lambda name: (-frequency[name], str(name)))
        classes = classes[1:] + classes[:1]
    column = {name: index for index, name in enumerate(classes)}
    by_code = {bare_code(str(name)): index for name, index in column.items()}
    for name in [name for name in frequency if name not in column]:
        if (code := bare_code(str(name))) not in by_code:
            raise InputError(
                f"labels holds {name!r}, which classes lacks, first in "
                f"{current_origin().name([labels.index(name)])}; add it to the classes."
            )
        column[name] = by_code[code]
    check_classes(len(classes), len(labels))
    counts = np.zeros((len(labels), len(classes)))
    counts[np.arange(len(labels)), [column[name] for name in labels]] = 1.0
    return counts, classes


def _with_codes_merged(labels: list[Label]) -> list[Label]:
    """1, "1" and "1.0" are one class, under the shortest spelling."""
    chosen: dict[str, Label] = {}
    merged = {}
    for name in sorted(set(labels), key=lambda name: (len(str(name)), repr(name))):
        if (first := chosen.setdefault(bare_code(str(name)), name)) is not name:
            notify(f"Merged {name!r} into the class {first!r}.")
            merged[name] = first
    return [merged.get(name, name) for name in labels] if merged else labels


def _check_categorical(distinct: list[Label], rows: int) -> None:
    """Refuse a column that was plainly chosen by mistake."""
    numbers = pd.to_numeric(pd.Series(distinct).astype(str).str.replace(",", "."), errors="coerce")
    numeric, count = bool(numbers.notna().all()), len(distinct)
    fractional = numeric and count >= 10 and (numbers % 1 != 0).mean() > 0.5 and count > rows / 20
    if fractional or (numeric and 20 <= count < rows and count > rows / 5):
        kind = "a measurement"
    elif count >= 10 and count > rows / 2:
        kind = "an identifier"
    else:
        return
    raise InputError(
        f"labels looks like {kind}, not like classes: it has {count:,} different values in "
        f"{rows:,} rows, such as {distinct[0]!r}. Choose another column, or bin this one; or, if "
        "these are the classes, list them in classes=[...]."
    )


def _from_table(
    values: Any, columns: list[Label] | None, classes: list[Label] | None
) -> tuple[Array, list[Label]]:
    try:
        counts = np.where(pd.isna(values), np.nan, values).astype(np.float64)
    except (TypeError, ValueError):
        raise InputError(
            "labels must hold counts, since it is a table or the likelihood is Poisson."
        ) from None
    bad = np.argwhere(~np.isfinite(counts) | (counts < 0) | (counts != np.round(counts)))
    if bad.size:
        row, column = bad[0]
        value, rows = counts[row, column], current_origin().name([row])
        name = f"The column {columns[column]}" if columns else f"Column {column} of labels"
        raise InputError(
            f"{name} is blank in {rows}. If blank cells mean zero, fill them with .fillna(0)."
            if np.isnan(value)
            else f"{name} holds {value:g} in {rows}; counts must be whole numbers of at least 0."
        )
    if classes is None:
        return counts, _declared(columns or range(counts.shape[1]))
    if len(classes) != counts.shape[1]:
        raise InputError(
            f"classes has {len(classes)} names and labels has {counts.shape[1]} columns; "
            "name each column once."
        )
    if columns is None or columns == list(range(len(columns))):
        return counts, classes
    if set(columns) != set(classes):
        raise InputError(f"classes must list the columns of labels, {columns}, in some order.")
    return counts[:, [columns.index(name) for name in classes]], classes
