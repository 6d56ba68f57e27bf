"""`rrsm.fit`: check the arguments, build the model, run the chains."""

from __future__ import annotations

import numbers
import os
import secrets
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import limits
from .basis import Array
from .coordinates import Frame
from .errors import InputError, notify, whole_number
from .knots import DEFAULT_COUNT, place_knots
from .model import Model, checked_rank
from .observations import Label, as_counts, extent
from .priors import Priors
from .result import Fit, Settings, sample
from .samplers import SAMPLERS
from .samplers.runner import new_chains

DEFAULT_RANK = 3


def fit(
    coords: ArrayLike,
    labels: ArrayLike,
    *,
    classes: Sequence[Label] | None = None,
    rank: int | None = None,
    knots: int | ArrayLike | None = None,
    knot_layout: str = "spread",
    priors: Priors | None = None,
    residual: bool = False,
    sampler: str = "hmc",
    draws: int = 1000,
    warmup: int = 500,
    chains: int = 4,
    cores: int | None = None,
    seed: int | None = 1,
    crs: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> Fit:
    """Fit the reduced-rank spatial multinomial model. Warns if the chains have not converged.

    Args:
        coords: The sites: an (n, 2) array or data frame of x and y. Degrees are projected if
            `crs` or the columns' names say that they are degrees.
        labels: n labels, or an n x J table of counts.
        classes: The classes in order, the control last. By default the most frequent label is the
            control, and the rest go by falling frequency; a table keeps its own order.
        rank: The number of factors, from 1 to J-1. By default 3, or J-1 if that is less.
        knots: How many (by default up to 400), or their coordinates, given as `coords` are.
        knot_layout: How a number of knots is placed: "spread" evenly over the sites, at "random"
            sites, or on a "grid".
        priors: See `Priors`.
        residual: Must be False, the paper's model: the modified predictive process is not built.
        sampler: "hmc" or the paper's "laplace-mh", both exact, or the biased "nested-laplace".
        draws: The draws kept from each chain.
        warmup: The steps that each chain takes first, to settle and to tune itself.
        chains: The number of chains.
        cores: How many chains run at once; by default as many as can. It never alters the draws.
        seed: Fixes the draws. None picks one, which `Fit.settings` records.
        crs: The coordinate reference system of `coords`, such as "EPSG:4326".
        checkpoint: A file that keeps the run's progress. The same call resumes from it, with the
            same result as an unbroken run. Delete it once the fit is saved.
        progress: Whether to show a bar. By default, on a terminal or in a notebook.
    """
    if sampler not in SAMPLERS:
        raise InputError(f"sampler is {sampler!r}; choose one of {', '.join(SAMPLERS)}.")
    if residual:
        raise InputError("residual=True, the modified predictive process, is not built; omit it.")
    if priors is not None and not isinstance(priors, Priors):
        raise InputError(f"priors is {priors!r}; give an rrsm.Priors.")
    settings = Settings(
        sampler,
        whole_number("draws", draws, 1),
        whole_number("warmup", warmup, 0),
        whole_number("chains", chains, 1),
        secrets.randbits(32) if seed is None else whole_number("seed", seed, 0),
    )
    cores = limits.checked_cores(cores)

    frame = Frame.infer(coords, crs)
    sites = frame.to_plane(coords)
    counts, names = as_counts(labels, len(sites), classes)
    if np.count_nonzero(counts.sum(axis=0)) < 2:
        raise InputError("labels holds fewer than two classes; a fit needs at least two.")
    if extent(sites) == 0:
        raise InputError("coords holds a single place; a spatial fit needs at least two.")
    _suspect_strays(sites)
    rank = min(DEFAULT_RANK, len(names) - 1) if rank is None else checked_rank(rank, len(names))

    if knots is None or isinstance(knots, numbers.Number | str):
        knot_count = DEFAULT_COUNT if knots is None else whole_number("knots", knots, 1)
        knot_count = knot_count if knot_layout == "grid" else min(knot_count, len(sites))
    else:
        knots = frame.to_plane(knots, "knots")
        knot_count = len(knots)
    limits.check_fit(
        sites=len(sites),
        classes=len(names),
        knots=knot_count,
        rank=rank,
        draws=draws * chains,
        workers=min(cores, chains),
    )
    placed = place_knots(sites, knots, knot_layout, settings.seed)
    model = Model(sites, counts, placed, rank, (priors or Priors()).scaled_to(extent(sites)))
    started = new_chains(settings.seed, settings.chains)
    return sample(model, names, frame, settings, started, cores, progress, checkpoint)


def _suspect_strays(sites: Array) -> None:
    """One site at (0, 0), or at -9999, would stretch the default prior and the map."""
    low, high = np.quantile(sites, [0.1, 0.9], axis=0, method="nearest")
    bulk = (high - low).max()
    strays = (np.maximum(low - sites, sites - high) > 20 * bulk).any(axis=1)
    if bulk > 0 and strays.any():
        notify(
            f"{strays.sum()} site(s) lie very far from the rest, first in row {strays.argmax()} "
            "(counted from 0). Check for a typing error, other units, or a code for 'unknown'."
        )
