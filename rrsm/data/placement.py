"""Notices about sites whose place is probably a mistake."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from .._types import Array
from ..errors import notify
from .observations import extent
from .origin import counted, current_origin

FAR = 0.75  # of the fitted sites' extent, from the nearest of them
HUDDLED = 1 / 300  # of that extent; kilometres taken for metres give about a thousandth


def suspect_strays(sites: Array, given: Array, *, degrees: bool) -> None:
    """One site at (0, 0), or at -9999, would stretch the default prior and the map.

    `sites` are in the model's plane, and `given` are the same sites in the user's coordinates.
    """
    low, high = np.quantile(sites, [0.1, 0.9], axis=0, method="nearest")
    if (bulk := (high - low).max()) == 0:
        return
    beyond = np.maximum(low - sites, sites - high).max(axis=1) / bulk
    # A small cluster far away may be a second study area, but one or two sites seldom are.
    lonely = (beyond > 3) & ((beyond > 1).sum() <= max(2, len(sites) // 100)) & (len(sites) >= 20)
    zeros = (given == 0).sum(axis=1)
    blank = (zeros > 0) & (beyond > 1)
    if degrees and (zeros == 1).sum() < 2:  # a lattice through the origin has many zeros
        blank |= zeros == 2
    if (strays := (beyond > 20) | lonely | blank).any():
        origin, (x, y) = current_origin(), given[strays.argmax()]
        rows = (
            f"in {origin.name(strays)}"
            if origin.file
            else f"first in {origin.name(np.flatnonzero(strays)[:1])}"
        )
        notify(
            f"{counted(strays.sum(), 'site', 'lies', 'lie')} very far from the rest, {rows}, at "
            f"({x:.10g}, {y:.10g}). Check for a typing error, other units, or a code for "
            "'unknown'; then correct the coordinates or remove the row."
        )


def suspect_units(sites: Array, fitted: Array, *, units_known: bool = False) -> None:
    """`sites` are to be predicted. Both they and the `fitted` sites are in the model's plane."""
    placed = ~np.isnan(sites).any(axis=1)
    far, size = np.zeros(len(sites), dtype=bool), extent(fitted)
    far[placed] = np.isinf(KDTree(fitted).query(sites[placed], distance_upper_bound=FAR * size)[0])
    if far.any():
        cause = (
            "Check the coordinate system and the units that they are said to have."
            if units_known
            else "The likely cause is other units (metres and kilometres, or degrees), or x and y "
            "swapped; give them as the fitted sites were given."
        )
        rows = "" if far.sum() == placed.sum() else f" See {current_origin().name(far)}."
        notify(
            f"{far.sum():,} of {len(sites):,} sites lie far outside the fitted area, where the "
            f"model knows only the overall class frequencies. {cause}{rows}"
        )
    elif not units_known and placed.sum() >= 3 and 0 < extent(sites[placed]) < HUDDLED * size:
        notify(
            f"The sites to predict span only {extent(sites[placed]):.3g}, where the fitted sites "
            f"span {size:,.6g}. If they are in other units, such as kilometres for metres, convert "
            "them to the units of the fit."
        )
