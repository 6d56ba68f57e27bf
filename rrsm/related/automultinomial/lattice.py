"""Checking a lattice: its labels, its covariates and its neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..._types import Array
from ...data.observations import Label, as_counts
from ...errors import InputError, whole_number
from ..design import as_design

Codes = NDArray[np.int64]


def grid_adjacency(rows: int, columns: int, neighbours: int = 4) -> sparse.csr_array:
    """Of a rectangle whose cells are numbered row by row, with 4 or 8 neighbours each."""
    if neighbours not in (4, 8):
        raise InputError(f"neighbours is {neighbours!r}; give 4 or 8.")
    down, across = (
        sparse.eye_array(size, k=1) + sparse.eye_array(size, k=-1)
        for size in (whole_number("rows", rows, 1), whole_number("columns", columns, 1))
    )
    edges = sparse.kronsum(across, down)
    return sparse.csr_array(edges + sparse.kron(down, across) if neighbours == 8 else edges)


def as_adjacency(adjacency: Any, cells: int) -> sparse.csr_array:
    """Its entries weigh the pairs in S. The diagonal would only add a constant, and is dropped."""
    try:
        given = adjacency if sparse.issparse(adjacency) else np.asarray(adjacency, float)
        matrix = sparse.csr_array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError("adjacency must be a square matrix of numbers, dense or sparse.") from None
    if matrix.shape != (cells, cells):
        raise InputError(
            f"adjacency has shape {matrix.shape}, but there are {cells} cells; "
            "give a row and a column for each."
        )
    if not np.isfinite(matrix.data).all():
        raise InputError("adjacency has an entry that is not finite; use 0 for no neighbours.")
    rows, columns = (abs(matrix - matrix.T) > 1e-12 * abs(matrix).max()).nonzero()
    if len(rows):
        i, j = rows[0], columns[0]
        raise InputError(
            f"adjacency is not symmetric: entry ({i}, {j}) is {matrix[i, j]:g} and entry "
            f"({j}, {i}) is {matrix[j, i]:g}. Neighbours must be mutual."
        )
    above = sparse.triu(matrix, 1)
    mutual = sparse.csr_array(above + above.T)
    mutual.eliminate_zeros()
    return mutual


@dataclass(frozen=True)
class Lattice:
    codes: Codes
    """Each cell's class, as its index; -1 if it was not observed."""
    classes: list[Label]
    """The reference first."""
    design: Array
    """X, shape (n, p)."""
    terms: list[Any]
    adjacency: sparse.csr_array

    @classmethod
    def of(
        cls, labels: ArrayLike, design: Any, adjacency: Any, classes: Sequence[Label] | None
    ) -> Lattice:
        values = np.asarray(labels, dtype=object).ravel()
        seen = ~pd.isna(values)
        counts, names = as_counts(values[seen], int(seen.sum()), classes)
        if np.count_nonzero(counts.sum(axis=0)) < 2:
            raise InputError("labels holds fewer than two classes; a fit needs at least two.")
        if not counts.any(axis=0).all():
            absent = names[counts.sum(axis=0).argmin()]
            raise InputError(f"No cell has the class {absent!r}; leave it out of classes.")
        ordered = names if classes is not None else _sorted(names)
        codes = np.full(len(values), -1)
        codes[seen] = counts[:, [names.index(name) for name in ordered]].argmax(axis=1)
        matrix, terms = as_design(design, len(values), seen)
        neighbours = as_adjacency(adjacency, len(values))
        if not neighbours[seen][:, seen].nnz:
            raise InputError("No two observed cells are neighbours, so gamma cannot be estimated.")
        return cls(codes, ordered, matrix, terms, neighbours)

    @property
    def size(self) -> int:
        """Of theta, which holds beta a class at a time, and then gamma."""
        return self.design.shape[1] * (len(self.classes) - 1) + 1

    def split(self, theta: Array) -> tuple[Array, float]:
        """beta, shape (p, K-1), and gamma."""
        return theta[:-1].reshape(-1, self.design.shape[1]).T, float(theta[-1])

    def prior_precision(self, beta_sd: float) -> Array:
        """Of each entry of theta. The prior of gamma is flat."""
        return np.r_[np.full(self.size - 1, beta_sd**-2.0), 0.0]


def _sorted(names: list[Label]) -> list[Label]:
    try:
        return sorted(names)
    except TypeError:  # numbers among words
        return sorted(names, key=str)
