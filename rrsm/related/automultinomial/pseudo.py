"""Maximum pseudolikelihood: the product over cells of P(its class | its neighbours' classes)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, sparse, special, stats

from ..._types import Array
from ...data.observations import Label
from ...errors import InputError
from ...posterior.prediction import checked_level
from .lattice import Lattice

SUSPECT_LOGIT = 15.0  # a fitted log odds beyond this prompts the exact test for separation


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """What `pseudolikelihood` returns."""

    beta: Array
    """Each later class against the first, shape (p, K-1)."""
    gamma: float
    covariance: Array
    """Of beta, a class at a time, and then gamma. It allows for dependence between neighbours."""
    log_pseudolikelihood: float
    classes: list[Label]
    terms: list[Any]

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Each estimate with its standard error and its Wald interval."""
        names = [f"beta[{term},{name}]" for name in self.classes[1:] for term in self.terms]
        estimate, error = np.r_[self.beta.T.ravel(), self.gamma], np.diag(self.covariance) ** 0.5
        reach = stats.norm.ppf((1 + checked_level(level)) / 2) * error
        columns = {"se": error, "lower": estimate - reach, "upper": estimate + reach}
        return pd.DataFrame({"estimate": estimate, **columns}, [*names, "gamma"])

    def __repr__(self) -> str:
        return self.intervals().to_string(float_format="{:.3g}".format)


class Optimum(NamedTuple):
    theta: Array
    value: float
    scores: Array
    """Each observed cell's gradient."""
    information: Array
    """The negative Hessian."""


def pseudolikelihood(
    labels: ArrayLike, X: Any, adjacency: Any, *, classes: Sequence[Label] | None = None
) -> Estimate:
    """Estimate beta and gamma in a moment. The arguments are those of `fit`.

    A cell that was not observed is left out, and so is its pull on its neighbours.
    """
    lattice = Lattice.of(labels, X, adjacency, classes)
    best = maximise(lattice, np.zeros(lattice.size))
    seen = lattice.codes >= 0
    linked = (lattice.adjacency[seen][:, seen] != 0) + sparse.eye_array(len(best.scores))
    # Only the scores of neighbours are correlated.
    values, vectors = np.linalg.eigh(best.scores.T @ (linked @ best.scores))
    root = np.linalg.solve(best.information, vectors * np.sqrt(np.abs(values)))
    names = lattice.classes, lattice.terms
    return Estimate(*lattice.split(best.theta), root @ root.T, best.value, *names)


def maximise(lattice: Lattice, precision: Array) -> Optimum:
    """Newton's method, under independent normal penalties with the given precisions."""
    gaps = _gaps(lattice)
    flat = gaps.reshape(-1, lattice.size)
    scale = np.abs(flat).max(axis=0)
    if not precision[-1] and np.linalg.matrix_rank(flat / np.maximum(scale, 1e-300)) < lattice.size:
        raise InputError(
            "The neighbours' classes say nothing that X does not, so gamma is unknown."
        )

    def objective(theta: Array) -> float:
        return -special.logsumexp(gaps @ theta, axis=1).sum() - precision @ theta**2 / 2

    theta = np.zeros(lattice.size)
    for _ in range(100):
        shares = special.softmax(gaps @ theta, axis=1)
        scores = -np.einsum("ik,ikd->id", shares, gaps)
        information = (flat.T * shares.ravel()) @ flat - scores.T @ scores + np.diag(precision)
        gradient = scores.sum(axis=0) - precision * theta
        units = np.maximum(scale, 1e-12)
        step = np.linalg.lstsq(information / np.outer(units, units), gradient / units)[0] / units
        if gradient @ step < 1e-11:
            break
        before = objective(theta)
        while objective(theta + step) < before:
            step /= 2
        theta = theta + step
    if precision.any() or np.abs(flat @ theta).max() > SUSPECT_LOGIT:
        _refuse_separation(lattice, flat / np.maximum(scale, 1e-300), bool(precision[-1]))
    return Optimum(theta, objective(theta), scores, information)


def _gaps(lattice: Lattice) -> Array:
    """What theta multiplies in each class's logit less the observed one's: shape (n, K, size)."""
    count, seen = len(lattice.classes), lattice.codes >= 0
    indicators = (lattice.codes[:, None] == np.arange(count)).astype(float)
    of_beta = np.einsum("kc,it->ikct", np.eye(count)[:, 1:], lattice.design[seen])
    of_gamma = (lattice.adjacency @ indicators)[seen, :, None]
    features = np.concatenate([of_beta.reshape(*of_gamma.shape[:2], -1), of_gamma], axis=2)
    return features - features[np.arange(len(features)), lattice.codes[seen]][:, None]


def _refuse_separation(lattice: Lattice, gaps: Array, gamma_is_held: bool) -> None:
    """Look for a direction in which no cell's own class loses and some gain (Konis, 2007)."""
    for free in (lattice.size - 1, lattice.size)[: 2 - gamma_is_held]:
        rows = np.unique(gaps[:, :free], axis=0)
        found = optimize.linprog(rows.sum(axis=0), rows, np.zeros(len(rows)), bounds=(-1, 1))
        if not found.success or found.fun > -1e-5:
            continue
        if free == lattice.size:
            raise InputError(
                "The neighbours separate the classes perfectly, so the pseudolikelihood has no "
                "finite maximum. Use `fit`, which needs none."
            )
        beta = np.pad(lattice.split(np.r_[found.x, 0])[0], ((0, 0), (1, 0)))
        apart = np.abs(beta - np.median(beta, axis=1, keepdims=True)).sum(axis=0)
        raise InputError(
            f"X separates the class {lattice.classes[apart.argmax()]!r} perfectly, so its "
            "coefficients are infinite. Drop the column that does it, or merge that class."
        )
