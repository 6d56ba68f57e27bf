"""One way to fit all four methods, and to predict from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...chains.draws import class_index
from ...data.coordinates import Frame
from ...data.observations import Label
from ...errors import InputError, one_of, positive, whole_number
from .bme import MaximumEntropy, fit_bme
from .kriging import Kriging, fit_cokriging, fit_kriging
from .logistic import KernelLogistic, fit_logistic
from .pairs import Points
from .validation import CRITERIA, held_out_masks

METHODS = ("kernel-logistic", "bme", "indicator-kriging", "indicator-cokriging")
CHUNK = 1000  # sites predicted at a time


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """What `fit` returns. A site whose coordinates are NaN gets NaN."""

    method: str
    classes: list[Label]
    frame: Frame
    engine: KernelLogistic | MaximumEntropy | Kriging
    """The fitted covariograms or transiograms, and the weights."""

    @property
    def settings(self) -> dict[str, float]:
        """What cross-validation chose, or the caller fixed."""
        return self.engine.settings

    def raw(self, coords: ArrayLike) -> xr.DataArray:
        """The method's own estimates, by site and class. Kriging's need not be probabilities."""
        sites = self.frame.to_plane(coords, gaps=True)
        placed = np.flatnonzero(~np.isnan(sites).any(axis=1))
        values = np.full((len(sites), len(self.classes)), np.nan)
        for start in range(0, len(placed), CHUNK):
            rows = placed[start : start + CHUNK]
            values[rows] = self.engine.estimates(sites[rows])
        return xr.DataArray(values, {"class": class_index(self.classes)}, ("site", "class"), "raw")

    def predict(self, coords: ArrayLike) -> xr.DataArray:
        """Probabilities by site and class. Kriging's are clipped and scaled, so some are zero."""
        clipped = self.raw(coords).clip(1e-300, 1)
        return (clipped / clipped.sum("class", skipna=False)).rename("probability")

    def invalid(self, coords: ArrayLike, tolerance: float = 1e-6) -> xr.Dataset:
        """For each site, whether a raw estimate is `outside` 0 to 1, or their sum `unbalanced`."""
        raw = self.raw(coords)
        outside = (abs(raw - 0.5) > 0.5 + tolerance).any("class")
        unbalanced = abs(raw.sum("class", skipna=False) - 1) > tolerance
        return xr.Dataset({"outside": outside, "unbalanced": unbalanced})

    def __repr__(self) -> str:
        chosen = "".join(f", {name} {value:.3g}" for name, value in self.settings.items())
        return f"{self.method}: {len(self.classes)} classes{chosen}"


def fit(
    coords: ArrayLike,
    labels: ArrayLike,
    *,
    method: str = "kernel-logistic",
    classes: Sequence[Label] | None = None,
    shape: str | None = None,
    penalty: float | None = None,
    neighbours: int | None = None,
    bandwidth: float | None = None,
    criterion: str = "log-score",
    folds: int | ArrayLike = 5,
    seed: int | None = 1,
    crs: Any = None,
) -> Model:
    """Fit one of four methods to labelled points. What is not given is cross-validated.

    Args:
        coords: The sites, as `rrsm.fit` takes them. They may repeat.
        labels: A class for each.
        method: "kernel-logistic", "bme", "indicator-kriging" or "indicator-cokriging".
        classes: The classes in order; by default, in the order of `rrsm.fit`.
        shape: Of the covariograms: "gaussian", "exponential" or "spherical". By default the
            paper's "gaussian" for the logistic model, and "exponential" for kriging.
        penalty: The logistic model's lambda.
        neighbours: How many of the nearest labels "bme" hears.
        bandwidth: Of the kernel that smooths its transiograms, in the unit of distance.
        criterion: What cross-validation maximises: "log-score", or the paper's "accuracy".
        folds: Their number, or each site's fold.
        seed: Fixes random folds.
        crs: The coordinate reference system of `coords`.
    """
    one_of("method", method, METHODS)
    one_of("criterion", criterion, CRITERIA)
    for name, value, is_used in (
        ("shape", shape, method != "bme"),
        ("penalty", penalty, method == "kernel-logistic"),
        ("neighbours", neighbours, method == "bme"),
        ("bandwidth", bandwidth, method == "bme"),
    ):
        if value is not None and not is_used:
            raise InputError(f"The method {method} has no {name}; omit it.")
    frame = Frame.infer(coords, crs)
    points = Points.of(frame.to_plane(coords), labels, classes)
    validation = held_out_masks(points.coords, folds, seed), criterion
    engine: KernelLogistic | MaximumEntropy | Kriging
    if method == "kernel-logistic":
        penalty = None if penalty is None else positive("penalty", penalty)
        engine = fit_logistic(points, shape or "gaussian", penalty, *validation)
    elif method == "bme":
        neighbours = None if neighbours is None else whole_number("neighbours", neighbours, 1)
        bandwidth = None if bandwidth is None else positive("bandwidth", bandwidth)
        engine = fit_bme(points, neighbours, bandwidth, *validation)
    else:
        fitter = fit_kriging if method == "indicator-kriging" else fit_cokriging
        engine = fitter(points, shape or "exponential")
    return Model(method, points.classes, frame, engine)
