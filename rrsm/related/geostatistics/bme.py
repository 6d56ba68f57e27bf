"""Simplified Bayesian maximum entropy (Allard, D'Or and Froidevaux).

The nearest labels are taken as independent witnesses:
P(class k) is proportional to share_k x the product of P(that label, at that distance | k).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.spatial import KDTree
from scipy.special import softmax

from ..._types import Array
from ...data.observations import extent
from .pairs import Points
from .transiograms import smoothed_transiograms, transitions
from .validation import Mask, score

NEIGHBOURS = (1, 2, 3, 4, 5, 6, 8, 10, 14, 20, 30)
BANDWIDTHS = np.geomspace(0.002, 0.2, 11)  # as shares of the extent
TABLE = 1000  # lags at which the transiograms are evaluated


@dataclass(frozen=True)
class MaximumEntropy:
    points: Points
    empirical: xr.DataArray
    neighbours: int
    bandwidth: float

    def by_neighbourhood(self, coords: Array) -> Array:
        """The estimates from the nearest 1, 2, ... labels: shape (sites, neighbours, K)."""
        points, step = self.points, float(self.empirical["lag"][-1]) / (TABLE - 1) or 1.0
        count, codes = len(points.coords), points.indicators.argmax(axis=1)
        shares = (points.indicators.sum(axis=0) + 0.01) / (count + 0.01 * len(points.classes))
        table = smoothed_transiograms(
            self.empirical, step * np.arange(TABLE), self.bandwidth
        ).values
        # One pair's worth of doubt, so that a transition never seen is no veto. Beyond the last
        # lag a label says nothing.
        table = np.r_[(count * table + shares) / (count + 1), [np.tile(shares, (len(shares), 1))]]
        ranks = range(1, min(self.neighbours, count) + 1)
        distance, nearest = KDTree(points.coords).query(coords, list(ranks))
        place = np.minimum(distance / step, TABLE).round().astype(int)
        evidence = np.log(table)[place, :, codes[nearest]]
        return softmax(np.log(shares) + evidence.cumsum(axis=1), axis=2)

    def estimates(self, coords: Array) -> Array:
        return self.by_neighbourhood(coords)[:, -1]

    @property
    def settings(self) -> dict[str, float]:
        return {"neighbours": self.neighbours, "bandwidth": self.bandwidth}


def fit_bme(
    points: Points,
    neighbours: int | None,
    bandwidth: float | None,
    masks: list[Mask],
    criterion: str,
) -> MaximumEntropy:
    sizes = [neighbours] if neighbours else list(NEIGHBOURS)
    widths = [bandwidth] if bandwidth else list(BANDWIDTHS * extent(points.coords))
    edges = np.linspace(0, extent(points.coords) / 3, 41)
    scores = np.zeros((len(widths), len(sizes)))
    for held in masks if scores.size > 1 else []:
        known = points.rows(~held)
        empirical = transitions(known, edges)
        for row, width in zip(scores, widths, strict=True):
            model = MaximumEntropy(known, empirical, sizes[-1], width)
            each = model.by_neighbourhood(points.coords[held])
            last = np.minimum(sizes, each.shape[1]) - 1
            row += [score(each[:, index], points.indicators[held], criterion) for index in last]
    width, size = np.unravel_index(scores.argmax(), scores.shape)
    return MaximumEntropy(points, transitions(points, edges), sizes[size], float(widths[width]))
