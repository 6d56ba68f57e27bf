"""The covariates' coefficients, as a product of two matrices.

For standardised covariates beta = scale * left @ right, where `right` is standard normal. `left` is
the identity in the free form, the loadings in the shared form, and standard normal in the separate
form. A position holds `right`, and after it `left` if that is its own.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._jit.compiler import compiled
from .._types import Array
from ..data.covariates import FORMS
from ..model import Model
from .field import Singles

FREE, SHARED, SEPARATE = map(FORMS.index, ("free", "shared", "separate"))


class Effects(NamedTuple):
    design: Singles
    """The standardised covariates, shape (p, n). p is 0 if there are none."""
    form: int
    inner: int
    """The columns of `left`."""
    scale: float
    size: int
    """The entries of a position that belong here."""


def build_effects(model: Model) -> Effects:
    covariates = model.covariates
    if covariates is None:
        return Effects(np.empty((0, len(model.coords)), np.float32), FREE, 0, 1.0, 0)
    design = np.ascontiguousarray((covariates.centred() / covariates.scales).T, np.float32)
    form = FORMS.index(covariates.form)
    inner = covariates.rank or (model.rank if form == SHARED else model.logit_count)
    size = inner * (len(design) + model.logit_count * (form == SEPARATE))
    return Effects(
        design, form, inner, model.priors.beta_sd / math.sqrt(covariates.rank or 1), size
    )


@compiled
def split(effects: Effects, entries: Array, loadings: Array) -> tuple[Array, Array]:
    """`left`, shape (J-1, inner), and `right`, shape (inner, p). Views where they can be."""
    count, terms = len(loadings), len(effects.design)
    right = entries[: effects.inner * terms].reshape((effects.inner, terms))
    if effects.form == SEPARATE:
        return entries[right.size :].reshape((count, effects.inner)), right
    return (loadings if effects.form == SHARED else np.eye(count)), right


@compiled
def add_to_logits(effects: Effects, entries: Array, loadings: Array, logits: Singles) -> None:
    left, right = split(effects, entries, loadings)
    for c in range(len(logits)):
        for term in range(len(effects.design)):
            product = 0.0
            for j in range(effects.inner):
                product += left[c, j] * right[j, term]
            beta = np.float32(effects.scale * product)
            for i in range(logits.shape[1]):
                logits[c, i] += beta * effects.design[term, i]


@compiled
def pull_back(
    effects: Effects,
    entries: Array,
    loadings: Array,
    residuals: Singles,
    to_entries: Array,
    to_loadings: Array,
) -> None:
    """From the gradient in the logits, write that in the entries and add to the loadings' own."""
    left, right = split(effects, entries, loadings)
    for index in range(len(to_entries)):
        to_entries[index] = 0.0
    to_left, to_right = split(effects, to_entries, to_loadings)
    for c in range(len(residuals)):
        for term in range(len(effects.design)):
            to_beta = np.float32(0.0)
            for i in range(residuals.shape[1]):
                to_beta += residuals[c, i] * effects.design[term, i]
            for j in range(effects.inner):
                to_left[c, j] += effects.scale * to_beta * right[j, term]
                to_right[j, term] += effects.scale * to_beta * left[c, j]
