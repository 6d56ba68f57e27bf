"""Checking a design matrix, which the related methods use as it is given."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._types import Array
from ..errors import InputError


def as_matrix(values: Any, rows: int | None, name: str) -> Array:
    """A finite matrix with so many rows. A vector is one column."""
    try:
        matrix = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers; code a category as 0 and 1.") from None
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    if matrix.ndim != 2 or not matrix.size or rows not in (None, len(matrix)):
        each = "site" if rows is None else f"of the {rows} sites"
        raise InputError(f"{name} has shape {matrix.shape}; give a row for each {each}.")
    if len(bad := np.flatnonzero(~np.isfinite(matrix).all(axis=1))):
        raise InputError(
            f"{name} is not finite in {len(bad)} row(s), first in row {bad[0]} (counted from 0); "
            "correct those rows or drop them."
        )
    return matrix


def as_design(values: Any, rows: int, observed: Any = slice(None)) -> tuple[Array, list[Any]]:
    """X and its columns' names. None stands for a column of ones."""
    if values is None:
        return np.ones((rows, 1)), ["intercept"]
    matrix = as_matrix(values, rows, "X")
    lengths = np.linalg.norm(matrix[observed], axis=0)
    if not lengths.all() or np.linalg.matrix_rank(matrix[observed] / lengths) < len(lengths):
        raise InputError("A column of X is zero, or a combination of the others; drop it.")
    return matrix, list(values.columns if isinstance(values, pd.DataFrame) else range(len(lengths)))
