"""Transiograms: the chance of each class at a distance from a site of a given class."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import softmax

from ...data.observations import Label
from ...errors import positive
from .pairs import Points, count_pairs


def empirical_transiograms(
    coords: ArrayLike,
    labels: ArrayLike,
    *,
    edges: ArrayLike | None = None,
    classes: Sequence[Label] | None = None,
) -> xr.DataArray:
    """P(other | class) by lag, class and other class, from lag 0 through the bins between `edges`.

    A row is NaN where its class has no pair at that lag.
    """
    return transitions(Points.of(coords, labels, classes, to_fit=False), edges)


def transitions(points: Points, edges: ArrayLike | None = None) -> xr.DataArray:
    pairs = count_pairs(points, edges)
    pairs = pairs.reindex(lag=np.r_[0.0, pairs["lag"]], fill_value=0)
    pairs[0] = np.eye(len(points.classes))
    totals = pairs.sum("other")
    return (pairs / totals.where(totals > 0)).rename("probability")


def smoothed_transiograms(
    empirical: xr.DataArray, lags: ArrayLike, bandwidth: float
) -> xr.DataArray:
    """At any `lags`, by Nadaraya-Watson regression with the kernel exp(-(gap / bandwidth)^2)."""
    wanted = np.atleast_1d(np.asarray(lags, float))
    gaps = (wanted[:, None] - empirical["lag"].values) / positive("bandwidth", bandwidth)
    known = ~np.isnan(empirical.values[:, :, 0])
    weights = softmax(np.where(known, -(gaps[:, :, None] ** 2), -np.inf), axis=1)
    values = np.einsum("wlk,lkc->wkc", weights, np.nan_to_num(empirical.values))
    coords = {"lag": wanted, "class": empirical["class"], "other": empirical["other"]}
    return xr.DataArray(values, coords, empirical.dims, empirical.name)
