"""Many moves of single knots, each at a small part of the cost of a whole likelihood.

With C the correlations between the sites and the knots, and K those among the knots, one Cholesky
factor of [C X y]'[C X y] + K tau2 / sigma2 gives the predictive process's likelihood. A knot's move
changes only one row of that matrix. Forming it squares the condition number, so the caller corrects
the outcome by the careful likelihood.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ..._jit.compiler import compilable, compiled
from ..._types import Array
from ...paper.basis import decay
from .processes import JITTER

SHAPES = ("exponential", "matern32", "gaussian")
_decay = compilable(decay)


@compilable
def _correlations(points: Array, place: Array, shape: int, found: Array) -> None:
    """Both are in units of the range. `shape` indexes `SHAPES`."""
    for i in range(len(points)):
        square = 0.0
        for axis in range(len(place)):
            square += (points[i, axis] - place[axis]) ** 2
        distance = square if shape == 2 else math.sqrt(square)
        found[i] = _decay(-min(distance, 200.0), 1.0 if shape == 1 else 0.0)


@compilable
def _log_root_determinant(matrix: Array, size: int) -> float:
    """Of the leading `size` rows. The whole lower triangle becomes its Cholesky factor."""
    total = 0.0
    for i in range(len(matrix)):
        for j in range(i + 1):
            left = matrix[i, j]
            for k in range(j):
                left -= matrix[i, k] * matrix[j, k]
            if j == i and not left > 0:
                return math.nan
            matrix[i, j] = math.sqrt(left) if j == i else left / matrix[j, j]
        total += math.log(matrix[i, i]) if i < size else 0.0
    return total


@compilable
def _log_likelihood(products: Array, among: Array, sigma2: float, tau2: float) -> float:
    whole = products.copy()
    for i in range(len(among)):
        for j in range(i + 1):
            whole[i, j] += tau2 / sigma2 * among[i, j]
    found = _log_root_determinant(among.copy(), len(among))
    found -= _log_root_determinant(whole, len(whole) - 1)
    return found - whole[-1, -1] ** 2 / (2 * tau2)


@compilable
def _place(
    knot: int, knots: Array, sites: Array, shape: int, rows: Array, products: Array, among: Array
) -> None:
    """Bring all that depends on one knot up to date."""
    _correlations(sites, knots[knot], shape, rows[knot])
    _correlations(knots, knots[knot], shape, among[knot])
    among[knot, knot] += JITTER
    np.dot(rows, rows[knot], products[knot])
    for i in range(len(rows)):
        products[i, knot] = products[knot, i]
    for i in range(len(knots)):
        among[i, knot] = among[knot, i]


@compiled
def move_knots(
    places: Array,
    sides: Array,
    sites: Array,
    columns: Array,
    shape: int,
    sigma2: float,
    tau2: float,
    log_shares: Array,
    cells: int,
    which: NDArray[np.int64],
    is_fresh: NDArray[np.bool_],
    proposals: Array,
    thresholds: Array,
) -> tuple[int, float]:
    """Change `places`, in the unit box. Returns the moves accepted and the log likelihood gained.

    The box's `sides`, and the `sites` from its corner, are in units of the range. `columns` has a
    row for each covariate, and last one for y. A proposal is a fresh place from the intensity,
    which has `cells` along each axis, or else a step. Its threshold is the log of a uniform number.
    """
    count, knots = len(places), places * sides
    rows = np.zeros((count + len(columns), len(sites)))
    for i in range(len(columns)):
        for j in range(len(sites)):
            rows[count + i, j] = columns[i, j]
    products, among = np.dot(rows, rows.T), np.zeros((count, count))
    for knot in range(count):
        _place(knot, knots, sites, shape, rows, products, among)
    first = current = _log_likelihood(products, among, sigma2, tau2)
    accepted = 0
    for move, knot in enumerate(which):
        new, is_inside, cell, old_cell = proposals[move].copy(), True, 0, 0
        for axis in range(len(new)):
            new[axis] += 0.0 if is_fresh[move] else places[knot, axis]
            is_inside = is_inside and 0 <= new[axis] < 1
            cell = cell * cells + int(new[axis] * cells)
            old_cell = old_cell * cells + int(places[knot, axis] * cells)
        if not is_inside:
            continue
        gain = 0.0 if is_fresh[move] else log_shares[cell] - log_shares[old_cell]
        kept, row = (knots.copy(), products.copy(), among.copy()), rows[knot].copy()
        for axis in range(len(new)):
            knots[knot, axis] = new[axis] * sides[axis]
        _place(knot, knots, sites, shape, rows, products, among)
        other = _log_likelihood(products, among, sigma2, tau2)
        if thresholds[move] < gain + other - current:
            current, accepted = other, accepted + 1
            for axis in range(len(new)):
                places[knot, axis] = new[axis]
        else:
            knots, products, among = kept
            for j in range(len(row)):
                rows[knot, j] = row[j]
    return accepted, current - first
