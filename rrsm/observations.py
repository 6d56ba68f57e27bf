"""Checking coordinates, and turning labels into a table of counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .basis import Array
from .errors import InputError
from .limits import check_classes

Label = Any
"""A class's name: text, or a number."""


def as_coords(coords: ArrayLike, name: str = "coords", *, gaps: bool = False) -> Array:
    """`coords` as an (n, 2) float array. With `gaps`, NaN may mark a site of unknown place."""
    try:
        array = np.array(coords, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers, x and y in two columns: {error}.") from None
    if array.ndim != 2 or array.shape[1] != 2 or len(array) == 0:
        raise InputError(f"{name} has shape {array.shape}; give a row a point, shape (n, 2).")
    bad = np.flatnonzero((np.isinf(array) if gaps else ~np.isfinite(array)).any(axis=1))
    if bad.size:
        raise InputError(
            f"{name} is not finite in {bad.size} row(s), first in row {bad[0]} (counted from 0); "
            "correct those rows or drop them."
        )
    return array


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
        values = np.asarray(labels, dtype=object)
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
        values = np.broadcast_to(np.asarray(0 if offset is None else offset, float), sites).copy()
    except (TypeError, ValueError):
        raise InputError(f"offset must be one number, or one for each of {sites} sites.") from None
    if not (np.abs(values) < 50).all():
        raise InputError(
            f"offset holds {values[np.argmin(np.abs(values) < 50)]:g}; give the logarithm of each "
            "site's exposure, such as its area or effort, between -50 and 50."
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
    missing = np.flatnonzero(pd.isna(values))
    if missing.size:
        raise InputError(
            f"labels is missing in {missing.size} row(s), first in row {missing[0]} "
            "(counted from 0); label those sites or drop them."
        )
    labels = _plain(values)
    frequency = Counter(labels)
    if classes is None:
        _check_categorical(list(frequency), len(labels))
        classes = sorted(frequency, key=lambda name: (-frequency[name], str(name)))
        classes = classes[1:] + classes[:1]
    column = {name: index for index, name in enumerate(classes)}
    unknown = [name for name in frequency if name not in column]
    if unknown:
        raise InputError(f"labels holds {unknown[0]!r}, which classes lacks; add it to classes.")
    check_classes(len(classes), len(labels))
    counts = np.zeros((len(labels), len(classes)))
    counts[np.arange(len(labels)), [column[name] for name in labels]] = 1.0
    return counts, classes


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
        "these are the classes, list them in classes (--classes)."
    )


def _from_table(
    values: Any, columns: list[Label] | None, classes: list[Label] | None
) -> tuple[Array, list[Label]]:
    try:
        counts = values.astype(np.float64)
    except (TypeError, ValueError):
        raise InputError(
            "labels must hold counts, since it is a table or the likelihood is Poisson."
        ) from None
    bad = np.argwhere(~np.isfinite(counts) | (counts < 0) | (counts != np.round(counts)))
    if bad.size:
        raise InputError(
            f"labels holds {counts[tuple(bad[0])]} in row {bad[0, 0]} (counted from 0); "
            "counts must be whole numbers of at least 0."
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
