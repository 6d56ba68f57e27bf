"""Ways to place the knots."""

from __future__ import annotations

import math
import numbers

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from .._types import Array
from ..errors import notify, one_of, whole_number
from .observations import as_coords, extent

LAYOUTS = ("spread", "random", "grid")
DEFAULT_COUNT, MOST_BY_DEFAULT = 400, 1000
# Knots closer than this share of the extent add nothing, and make Q singular in float64.
COINCIDENT = 1e-7


def default_count(coords: Array, auto: bool = False) -> int:
    """More knots predict better, but the modified process costs sites x knots^2 for each draw."""
    affordable = int(np.clip(math.sqrt(3e9 / len(coords)), DEFAULT_COUNT, MOST_BY_DEFAULT))
    return min(affordable if auto else DEFAULT_COUNT, len(_distinct_sites(coords)))


def grid_knots(coords: ArrayLike, count: int) -> Array:
    """A regular grid over the sites' bounding box.

    A square `count` gives that many knots, as many across as up. Any other count gives the
    nearest grid whose cells are about square.
    """
    sites = as_coords(coords)
    count = whole_number("knots", count, 1)
    low, high = sites.min(axis=0), sites.max(axis=0)
    width, height = high - low
    if width == 0 or height == 0:
        across = count if width else 1
    elif math.isqrt(count) ** 2 == count:
        across = math.isqrt(count)
    else:
        across = int(np.clip(round(math.sqrt(count * width / height)), 1, count))
    up = max(1, round(count / across)) if height else 1
    axes = [
        np.linspace(start, stop, size) if size > 1 else [(start + stop) / 2]
        for start, stop, size in zip(low, high, (across, up), strict=True)
    ]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)


def random_knots(coords: ArrayLike, count: int, seed: int | np.random.Generator = 0) -> Array:
    """Distinct sites drawn without replacement, as in the paper's forest study."""
    sites = _distinct_sites(coords)
    return sites[np.random.default_rng(seed).permutation(len(sites))[: _at_most(count, sites)]]


def spread_knots(coords: ArrayLike, count: int) -> Array:
    """Distinct sites that cover the rest evenly: each is the farthest from those before it."""
    sites = _distinct_sites(coords)
    return sites[coarse_to_fine(sites, _at_most(count, sites))]


def coarse_to_fine(points: Array, count: int) -> NDArray[np.intp]:
    """The first `count` indices of the maximin order, which starts at the centre."""
    order = np.empty(count, dtype=np.intp)
    # Rounding breaks ties the same way in any unit of length.
    unit = (points - points.mean(axis=0)) / (extent(points) or 1.0)
    chosen = int(np.hypot(*unit.T).round(12).argmin())
    gap = np.full(len(points), np.inf)
    for position in range(count):
        order[position] = chosen
        np.minimum(gap, np.hypot(*(unit - unit[chosen]).T).round(12), out=gap)
        gap[chosen] = -1.0
        chosen = int(gap.argmax())
    return order


def place_knots(coords: Array, knots: int | ArrayLike, layout: str, seed: int) -> Array:
    """Interpret the `knots` and `knot_layout` arguments of `rrsm.fit`."""
    one_of("knot_layout", layout, LAYOUTS)
    if not isinstance(knots, numbers.Number | str):
        given = as_coords(knots, "knots")
        kept = _without_twins(given)
        if len(kept) < len(given):
            notify(f"{len(given) - len(kept)} of the knots coincide with others and were dropped.")
        return kept
    count = whole_number("knots", knots, 1)
    if layout == "grid":
        return grid_knots(coords, count)
    return random_knots(coords, count, seed) if layout == "random" else spread_knots(coords, count)


def _distinct_sites(coords: ArrayLike) -> Array:
    return _without_twins(np.unique(as_coords(coords), axis=0))


def _without_twins(points: Array) -> Array:
    pairs = KDTree(points).query_pairs(COINCIDENT * extent(points), output_type="ndarray")
    return np.delete(points, pairs[:, 1], axis=0)


def _at_most(count: int, sites: Array) -> int:
    if whole_number("knots", count, 1) > len(sites):
        notify(f"{count} knots were asked for; each of the {len(sites)} distinct sites gets one.")
    return min(count, len(sites))
