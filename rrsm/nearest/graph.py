"""The order of the sites, and the earlier neighbours on which each is regressed."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._types import Array

Indices = NDArray[np.intp]
Neighbours = NDArray[np.int32]

LEVELS = 48  # the last is finer than 1e-7 of the extent
BLOCK = 2**15  # sites whose neighbours are sought at a time


def coarse_to_fine(points: Array) -> Indices:
    """An order close to maximin, in which each point lies far from all before it.

    Each level halves the area of a grid's cells, and takes from a cell the point farthest from
    those taken, if that is at least a cell's side away. Within a level the points follow a
    space-filling curve, so that neighbours on the map are also close in memory.
    """
    # Rounding breaks ties the same way in any unit of length.
    unit = ((points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)).round(10)
    level = np.full(len(points), LEVELS)
    first = np.hypot(*(unit - unit.mean(axis=0)).T).round(10).argmin()
    gap, level[first] = np.hypot(*(unit - unit[first]).T), 0
    for depth in range(1, LEVELS):
        side = 0.9 * 2 ** (-depth / 2)
        cell = (unit / side).astype(np.int64)
        # Cells of one colour do not touch, so their points can be taken all at once.
        for colour in ((0, 0), (1, 1), (0, 1), (1, 0)):
            free = np.flatnonzero((gap >= side) & (cell % 2 == colour).all(axis=1))
            if len(free):
                free = free[np.argsort(-gap[free], kind="stable")]
                taken = free[np.unique(cell[free] @ [2**26, 1], return_index=True)[1]]
                level[taken], left = depth, np.flatnonzero(gap)
                found = KDTree(unit[taken]).query(unit[left], distance_upper_bound=2 * side)[0]
                gap[left] = np.minimum(gap[left], found)
        if not gap.any():
            break
    return np.lexsort((curve_position(unit), level))


def curve_position(points: Array) -> NDArray[np.int64]:
    """How far along the Z-order curve each point lies."""
    scaled = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)
    x, y = (scaled * (2**16 - 1)).astype(np.int64).T
    return np.sum([(x >> bit & 1 | (y >> bit & 1) << 1) << 2 * bit for bit in range(16)], axis=0)


def earlier_neighbours(points: Array, count: int, start: int = 0) -> Neighbours:
    """For each point from `start` on, the `count` nearest before it; -1 where there are fewer."""
    found = np.full((len(points) - start, count), -1, dtype=np.int32)
    low = max(start, 1)
    while low < len(points):
        # At least half of the tree comes before any of these points.
        high = min(len(points), 2 * low + count)
        tree = KDTree(points[:high])
        for first in range(low, high, BLOCK):
            rows, asked = np.arange(first, min(high, first + BLOCK)), 2 * count
            while len(rows):
                near = tree.query(points[rows], range(1, min(asked, high) + 1))[1]
                earlier = near < rows[:, None]
                picked = np.argsort(~earlier, axis=1, kind="stable")[:, :count]
                near = np.take_along_axis(np.where(earlier, near, -1), picked, axis=1)
                found[rows - start, : near.shape[1]] = near
                rows, asked = rows[earlier.sum(axis=1) < np.minimum(count, rows)], 2 * asked
        low = high
    return found
