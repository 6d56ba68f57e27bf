"""Fitting one outcome, several, or a regression on many inputs."""

from __future__ import annotations

import copy
import numbers
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..._types import Array
from ...data.coordinates import Frame
from ...errors import InputError, one_of
from ..chains import Run
from ..design import as_matrix
from .adaptive import CELLS, INTENSITIES, Adaptive
from .data import Data, Priors, as_knots
from .outcomes import Coregional, Matern, SpaceVarying
from .processes import PROCESSES, checked_kernel
from .results import Result
from .sampler import GaussianModel
from .single import NonSpatial, Relevance, Spatial

MODELS = ("coregional", "space-varying", "matern")


def fit(
    coords: ArrayLike,
    y: ArrayLike,
    X: Any = None,
    *,
    process: str = "modified-predictive",
    knots: int | ArrayLike | None = None,
    kernel: str | None = None,
    intensity: str | None = None,
    priors: Priors | None = None,
    **sampling: Any,
) -> Result:
    """Fit one outcome. The posterior holds beta, sigma2, tau2 and phi, and any random knots.

    Args:
        coords: The sites, shape (n, d) or (n,). They may repeat.
        y: n values; NaN marks a missing one.
        X: Covariates, used as they are given. By default an intercept alone.
        process: "none", "full", "convolution", "predictive", "modified-predictive" or
            "adaptive-predictive".
        knots: How many, on a grid (by default 64), or their coordinates. The adaptive process
            starts there, and "none" and "full" use none.
        kernel: "exponential", "matern32" or "gaussian". A convolution may have "bisquare" too. By
            default "gaussian" for a convolution, and otherwise "exponential".
        intensity: Of adaptive knots: "uniform" (the default), "normal-mixture" or "log-gaussian".
        priors: See `Priors`.
        **sampling: `draws` (1,000), `warmup` (1,000), `chains` (2), `cores` (1), `seed` (1) and
            `progress`, as in `rrsm.fit`.
    """
    one_of("process", process, PROCESSES)
    if intensity is not None and process != "adaptive-predictive":
        raise InputError('intensity needs process="adaptive-predictive".')
    frame, data = _data(coords, y, X, priors, several=False)
    kernel = checked_kernel(kernel, process)
    model: GaussianModel
    if process == "none":
        model = NonSpatial(data)
    elif process == "full":
        data.check_dense()
        model = Spatial(data, process, kernel, None)
    elif process == "adaptive-predictive":
        one_of("intensity", intensity or "uniform", INTENSITIES)
        if data.coords.shape[1] not in CELLS or not np.ptp(data.coords, axis=0).all():
            raise InputError(
                "Adaptive knots need one or two coordinates, neither of them constant."
            )
        model = Adaptive(
            data, "predictive", kernel, _knots(knots, frame, data), intensity or "uniform"
        )
    else:
        model = Spatial(data, process, kernel, _knots(knots, frame, data))
    return _sample(model, frame, {"knots": ("knot", "axis")}, {}, sampling)


def fit_outcomes(
    coords: ArrayLike,
    y: ArrayLike,
    X: Any = None,
    *,
    model: str = "coregional",
    knots: int | ArrayLike | None = None,
    kernel: str | None = None,
    priors: Priors | None = None,
    one_spread: bool = False,
    **sampling: Any,
) -> Result:
    """Fit several outcomes at once. `Result.correlation` maps how they go together.

    Args:
        coords: As in `fit`.
        y: Shape (n, m), with NaN for any missing value. A data frame names the outcomes.
        X: Covariates, with coefficients for each outcome. By default an intercept alone.
        model: "coregional", "space-varying", or the parsimonious "matern".
        knots: If given, every field is a modified predictive process on them. Not for "matern".
        kernel: As in `fit`. Not for "matern".
        priors: See `Priors`.
        one_spread: For "space-varying": whether all the loadings vary by equally much. By default
            each has the posterior's `spread` times its own `relative_spread`.
        **sampling: As in `fit`.
    """
    one_of("model", model, MODELS)
    if one_spread and model != "space-varying":
        raise InputError('one_spread needs model="space-varying".')
    frame, data = _data(coords, y, X, priors, several=True)
    if data.priors.sigma2:
        raise InputError("The prior sigma2 is for one outcome; omit it.")
    if knots is None:
        data.check_dense()
    dimensions = dict.fromkeys(("tau2", "sigma2", "smoothness"), ("outcome",))
    if model == "matern":
        if knots is not None or kernel is not None:
            raise InputError("The Matérn model has no knots and no choice of kernel; omit them.")
        return _sample(
            Matern(data), frame, {**dimensions, "eta": ("outcome", "other")}, {}, sampling
        )
    varying = partial(SpaceVarying, relative_sd=0.0) if one_spread else SpaceVarying
    kind: Any = Coregional if model == "coregional" else varying
    built = kind(
        data, checked_kernel(kernel, model), None if knots is None else _knots(knots, frame, data)
    )
    more = {"loadings": ("outcome", "field"), "phi": ("field",), "normals": ("row", "entry")}
    more["relative_spread"] = ("entry",)
    return _sample(built, frame, {**dimensions, **more}, {}, sampling)


def fit_relevance(
    inputs: ArrayLike, y: ArrayLike, X: Any = None, *, priors: Priors | None = None, **sampling: Any
) -> Result:
    """Regress y on many inputs, with automatic relevance determination.

    The posterior's `relevance` is lambda for each input, once that is scaled to unit variance. The
    other arguments are as in `fit`, and `inputs` takes the place of the coordinates.
    """
    _, data = _data(as_matrix(inputs, None, "inputs"), y, X, priors, several=False)
    names = list(
        inputs.columns if isinstance(inputs, pd.DataFrame) else range(data.coords.shape[1])
    )
    if not (spread := np.ptp(data.coords, axis=0)).all():
        raise InputError(f"The input {names[spread.argmin()]!r} is constant; drop it.")
    data.check_dense()
    return _sample(Relevance(data), None, {"relevance": ("input",)}, {"input": names}, sampling)


def _data(
    coords: ArrayLike, y: ArrayLike, design: Any, priors: Priors | None, *, several: bool
) -> tuple[Frame | None, Data]:
    named = isinstance(coords, pd.DataFrame) and coords.shape[1] == 2
    frame = Frame.infer(coords) if named else None
    data = Data.of(frame.to_plane(coords) if frame else coords, y, design, priors)
    if (len(data.outcomes) > 1) != several:
        other = "fit" if several else "fit_outcomes"
        raise InputError(f"y has {len(data.outcomes)} column(s); use `{other}` for that.")
    return frame, data


def _knots(knots: int | ArrayLike | None, frame: Frame | None, data: Data) -> Array:
    if frame and knots is not None and not isinstance(knots, numbers.Number | str):
        knots = frame.to_plane(knots, "knots")
    return as_knots(knots, data.coords)


def _sample(
    model: GaussianModel,
    frame: Frame | None,
    dimensions: dict[str, Any],
    labels: dict[str, Any],
    sampling: dict[str, Any],
) -> Result:
    data = model.data
    labels = {"term": data.terms, "outcome": data.outcomes, "other": data.outcomes, **labels}
    dimensions = {"beta": ("term", "outcome"), **dimensions}
    run = Run.of(partial(copy.copy, model), dimensions, labels, **sampling)
    posterior, statistics = run.datasets()
    if len(data.outcomes) == 1:
        posterior = posterior.isel(outcome=0, drop=True)
    result = Result(posterior, statistics, model, frame, run=run)
    result.warn_if_unconverged()
    return result
