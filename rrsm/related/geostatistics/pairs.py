"""Pairs of sites, counted by distance and class: the source of covariograms and transiograms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ..._types import Array
from ...chains.draws import class_index
from ...data.observations import Label, as_coords, as_counts, extent
from ...errors import InputError

MAX_SITES = 10_000
LAGS = 20


class Points(NamedTuple):
    coords: Array
    indicators: Array
    """Shape (n, K), with a single one in each row."""
    classes: list[Label]

    @classmethod
    def of(
        cls,
        coords: ArrayLike,
        labels: ArrayLike,
        classes: Sequence[Label] | None,
        *,
        to_fit: bool = True,
    ) -> Points:
        sites = as_coords(coords)
        counts, names = as_counts(labels, len(sites), classes)
        if (counts.sum(axis=1) != 1).any():
            raise InputError("These methods take one label a row; repeat a site to give it more.")
        if to_fit and np.count_nonzero(counts.sum(axis=0)) < 2:
            raise InputError("labels holds fewer than two classes; a fit needs at least two.")
        if extent(sites) == 0:
            raise InputError("coords holds a single place; a spatial fit needs at least two.")
        if len(sites) > MAX_SITES:
            raise InputError(
                f"There are {len(sites):,} sites, past these methods' limit of {MAX_SITES:,}; "
                "fit a sample of them."
            )
        return cls(sites, counts, names)

    @property
    def shares(self) -> Array:
        return self.indicators.mean(axis=0)

    def rows(self, kept: ArrayLike) -> Points:
        return Points(
            self.coords[np.asarray(kept)], self.indicators[np.asarray(kept)], self.classes
        )


def count_pairs(points: Points, edges: ArrayLike | None = None) -> xr.DataArray:
    """Ordered pairs by lag, class and other class. A lag is the mean distance within its bin.

    By default the bins reach a third of the extent, and are narrow near zero, where kriging needs
    detail. Empty bins, and pairs at one place, are left out.
    """
    if edges is None:
        edges = extent(points.coords) / 3 * np.linspace(0, 1, LAGS + 1) ** 1.5
    bounds = np.asarray(edges, float)
    if bounds.ndim != 1 or len(bounds) < 2 or bounds[0] < 0 or not (np.diff(bounds) > 0).all():
        raise InputError("edges must be rising distances, from 0 or more.")
    first, second = KDTree(points.coords).query_pairs(bounds[-1], output_type="ndarray").T
    distance = np.hypot(*(points.coords[first] - points.coords[second]).T)
    # The slack puts a grid's distances that equal an edge in the same bin in any unit.
    bins = np.minimum(np.searchsorted(bounds, distance * (1 - 1e-9)), len(bounds) - 1)
    codes, count = points.indicators.argmax(axis=1), len(points.classes)
    cells = (bins * count + codes[first]) * count + codes[second]
    pairs = np.bincount(cells, minlength=len(bounds) * count**2).reshape(-1, count, count)[1:]
    sizes = pairs.sum(axis=(1, 2))
    lags = np.bincount(bins, distance, len(bounds))[1:][sizes > 0] / sizes[sizes > 0]
    names = class_index(points.classes)
    coords = {"lag": lags, "class": names, "other": names.rename("other")}
    return xr.DataArray((pairs + pairs.swapaxes(1, 2))[sizes > 0], coords, list(coords), "pairs")
