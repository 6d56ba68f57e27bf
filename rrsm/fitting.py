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
from .basis import SMOOTHNESS, Array
from .coordinates import Frame
from .errors import InputError, notify, one_of, whole_number
from .extensions.covariates import Covariates
from .extensions.mesh import DEFAULT_NODES, MESHES, mesh_knots
from .knots import default_count, place_knots
from .model import Model, checked_rank
from .observations import Label, as_counts, as_offset, extent, patchiness
from .priors import Priors
from .result import Fit, Settings, sample
from .samplers import SAMPLERS
from .samplers.runner import new_chains

DEFAULT_RANK = 3  # for the samplers that cannot serve "auto"
AUTO_RANK = 8  # the most factors that "auto" fits
# Patches need large logits, and on those the exponential's roughness would fray the borders.
PATCHY = 0.5


def fit(
    coords: ArrayLike,
    labels: ArrayLike,
    *,
    classes: Sequence[Label] | None = None,
    rank: int | str | None = None,
    knots: int | ArrayLike | None = None,
    knot_layout: str = "spread",
    priors: Priors | None = None,
    residual: bool | None = None,
    basis: str | None = None,
    covariates: Any = None,
    covariate_form: str = "free",
    covariate_rank: int | None = None,
    likelihood: str = "multinomial",
    offset: ArrayLike | None = None,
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
        rank: The number of factors, from 1 to J-1, under the paper's priors; or "auto", which fits
            up to 8 and shrinks those not needed. By default "auto", or 3 if the sampler is not hmc.
        knots: How many, or their coordinates, given as `coords` are. By default up to 1,000 if
            the rank is "auto", and otherwise up to 400.
        knot_layout: How a number of knots is placed: "spread" evenly over the sites, at "random"
            sites, or on a "grid".
        priors: See `Priors`.
        residual: True for the modified predictive process, and False for the paper's. By default
            True if the rank is "auto" and there is no mesh.
        basis: The paper's "exponential" or the smoother "matern"; or, for many sites, "wendland" or
            "spde" on a mesh of about `knots` nodes (by default 1,600). By default "exponential",
            or "matern" if the rank is "auto", the process modified and the classes lie in patches.
        covariates: A data frame or array with a row a site. A column that is not numeric is
            categorical, with its most frequent category as the baseline.
        covariate_form: Their coefficients are "free", or act through the "shared" loadings of the
            spatial factors, or have a "separate" factorisation.
        covariate_rank: Of the separate factorisation; by default 2.
        likelihood: "multinomial", or "poisson" for independent counts with a log link.
        offset: For Poisson counts, the logarithm of each site's exposure.
        sampler: "hmc", the paper's "laplace-mh" or its variant "skew-mh", which are all exact; or
            the biased "nested-laplace". Only hmc serves the extensions of the model.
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
    one_of("sampler", sampler, SAMPLERS)
    if basis is not None:
        one_of("basis", basis, (*SMOOTHNESS, *MESHES))
    one_of("likelihood", likelihood, ("multinomial", "poisson"))
    priors = Priors() if priors is None else priors
    if not isinstance(priors, Priors):
        raise InputError(f"priors is {priors!r}; give an rrsm.Priors.")
    poisson, on_mesh = likelihood == "poisson", basis in MESHES
    auto = rank == "auto" or (rank is None and sampler == "hmc")
    residual = (auto and not on_mesh) if residual is None else bool(residual)
    extensions = {
        'rank="auto"': auto,
        "residual=True": residual,
        f"the basis {basis}": basis not in (None, "exponential"),
        "covariates": covariates is not None,
        "Poisson counts": poisson,
    }
    if sampler != "hmc" and any(extensions.values()):
        asked = " or ".join(name for name, is_on in extensions.items() if is_on)
        raise InputError(f'The sampler {sampler} cannot serve {asked}; use sampler="hmc".')
    for clash, message in (
        (residual and on_mesh, 'residual=True needs basis="exponential" or "matern"'),
        (offset is not None and not poisson, 'offset needs likelihood="poisson"'),
        (
            covariates is None and (covariate_form != "free" or covariate_rank is not None),
            "covariate_form and covariate_rank need covariates",
        ),
    ):
        if clash:
            raise InputError(f"{message}.")
    if auto and (priors.gamma_sd, priors.omega) != (Priors.gamma_sd, Priors.omega):
        notify('The priors gamma_sd and omega are not used, as the rank is "auto"; name a rank.')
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
    counts, names = as_counts(labels, len(sites), classes, poisson=poisson)
    if poisson and not counts.any():
        raise InputError("labels holds only zeros; a fit needs some counts.")
    if not poisson and np.count_nonzero(counts.sum(axis=0)) < 2:
        raise InputError("labels holds fewer than two classes; a fit needs at least two.")
    if extent(sites) == 0:
        raise InputError("coords holds a single place; a spatial fit needs at least two.")
    _suspect_strays(sites)
    if basis is None:
        smooth = auto and residual and not poisson and patchiness(sites, counts) > PATCHY
        basis = "matern" if smooth else "exponential"
    logit_count = len(names) - (not poisson)
    if auto or rank is None:
        rank = min(AUTO_RANK if auto else DEFAULT_RANK, logit_count)
    rank = checked_rank(rank, len(names), poisson=poisson)
    if covariates is not None:
        form = covariate_form, covariate_rank
        covariates = Covariates.of(covariates, len(sites), logit_count, *form)

    if on_mesh:
        knot_count = DEFAULT_NODES if knots is None else whole_number("knots, on a mesh,", knots, 4)
    elif knots is None or isinstance(knots, numbers.Number | str):
        knots = default_count(sites, auto) if knots is None else knots
        knot_count = whole_number("knots", knots, 1)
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
        mesh=on_mesh,
    )
    if on_mesh:
        placed = mesh_knots(sites, knot_count)
    else:
        assert knots is not None
        placed = place_knots(sites, knots, knot_layout, settings.seed)
    model = Model(
        sites,
        counts,
        placed,
        rank,
        priors.scaled_to(extent(sites)),
        covariates,
        as_offset(offset, len(sites)) if poisson else None,
        residual,
        basis,
        shrinkage=auto,
    )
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
