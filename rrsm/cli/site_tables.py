"""Tables with a row a site, written as a plain table or as a GIS file of points."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._types import Array
from ..data.observations import Label
from ..io.features import holds_features, write_features
from ..io.output import write_rows
from ..posterior.likeliest import likeliest

DECIMALS = 10


def verdict_names(taken: Iterable[str]) -> list[str]:
    """The columns of the most likely class and its uncertainty, unless a class has such a name."""
    taken = set(taken)
    return [f"{name} (rrsm)" if name in taken else name for name in ("most_likely", "uncertainty")]


def verdicts(probabilities: Array, classes: Sequence[Label]) -> tuple[Any, Array]:
    winner, uncertainty = likeliest(probabilities.T)
    return np.array([*map(str, classes), ""], dtype=object)[winner], uncertainty.round(DECIMALS)


def write_sites(
    scratch: Path,
    target: Path,
    table: pd.DataFrame,
    places: Array,
    crs: str | None,
    to_crs: str | None = None,
) -> None:
    if not holds_features(target):
        write_rows(scratch, target.suffix, list(table), table.itertuples(index=False))
        return
    import shapely

    shapes = np.where(np.isnan(places).any(axis=1), None, shapely.points(places))
    write_features(scratch, target, table.mask(table.astype(object) == ""), shapes, crs, to_crs)


def with_numbers(texts: pd.Series) -> pd.Series:
    """A column of text as numbers, if that loses nothing such as the zeros of 007."""
    filled = texts[texts != ""]
    plain = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")
    if len(filled) == 0 or not all(map(plain.fullmatch, filled)):
        return texts
    return pd.to_numeric(texts.where(texts != ""))
