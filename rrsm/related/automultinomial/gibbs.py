"""The compiled Gibbs sweep, and the sufficient statistics of a lattice."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..._jit.compiler import cached
from ..._types import Array
from ...errors import InputError, whole_number
from ..design import as_matrix
from .lattice import Codes, as_adjacency

Indices = NDArray[np.uint32]  # unsigned, so that Numba does not test them for wrapping round
SAFE_EXPONENT = 300.0
UNIFORMS = 2**15  # drawn at a time


class Gibbs:
    """Sweeps over a graph, in the order of its cells."""

    def __init__(self, design: Array, adjacency: sparse.csr_array) -> None:
        self.design = design
        self.weights, kinds = np.unique(adjacency.data, return_inverse=True)
        self.graph = tuple(
            a.astype(np.uint32) for a in (adjacency.indptr, adjacency.indices, kinds)
        )
        self.most_weight = float(abs(adjacency).sum(axis=1).max())
        self.cells = np.arange(len(design), dtype=np.uint32)

    def run(
        self,
        rng: np.random.Generator,
        codes: Codes,
        beta: Array,
        gamma: float,
        sweeps: int,
        cells: Indices | None = None,
    ) -> Array:
        """Update `codes`. Given `cells`, update those alone and return their mean probabilities."""
        cells = self.cells if cells is None else cells
        in_logs = abs(gamma) * self.most_weight > SAFE_EXPONENT
        base = _base(self.design, np.ascontiguousarray(beta), in_logs)
        boosts = gamma * self.weights if in_logs else np.exp(gamma * self.weights)
        totals = np.zeros((0 if cells is self.cells else len(cells), base.shape[1]))
        batch = max(1, UNIFORMS // max(1, len(cells)))
        for done in range(0, sweeps, batch):
            uniforms = rng.random((min(batch, sweeps - done), len(cells)))
            _sweep(
                codes.view(np.uint64), base, boosts, *self.graph, cells, uniforms, in_logs, totals
            )
        return totals / sweeps

    def statistics(self, codes: Codes, classes: int) -> Array:
        """What multiplies theta: the sum of X over each class but the first, and then S."""
        return _statistics(codes.view(np.uint64), self.design, classes, self.weights, *self.graph)


@cached
@numba.njit
def _base(design: Array, beta: Array, in_logs: bool) -> Array:
    """Each cell's weight for each class, before its neighbours are heard."""
    base = np.zeros((len(design), beta.shape[1] + 1))
    for cell in range(len(design)):
        top = 0.0
        for k in range(beta.shape[1]):
            for term in range(len(beta)):
                base[cell, k + 1] += design[cell, term] * beta[term, k]
            top = max(top, base[cell, k + 1])
        if not in_logs:
            for k in range(base.shape[1]):
                base[cell, k] = math.exp(base[cell, k] - top)
    return base


@cached
@numba.njit(error_model="numpy")
def _sweep(
    codes: NDArray[np.uint64],
    base: Array,
    boosts: Array,
    starts: Indices,
    neighbours: Indices,
    kinds: Indices,
    cells: Indices,
    uniforms: Array,
    in_logs: bool,
    totals: Array,
) -> None:
    """A neighbour multiplies its class's weight by exp(gamma), so no sweep needs an exponential.

    Only where that product could overflow is it a sum of logarithms.
    """
    classes = base.shape[1]
    weights = np.empty(classes)
    for sweep in range(len(uniforms)):
        for position in range(len(cells)):
            cell = cells[position]
            for k in range(classes):
                weights[k] = base[cell, k]
            if in_logs:
                for edge in range(starts[cell], starts[cell + 1]):
                    weights[codes[neighbours[edge]]] += boosts[kinds[edge]]
                top = weights.max()
                for k in range(classes):
                    weights[k] = math.exp(weights[k] - top)
            else:
                for edge in range(starts[cell], starts[cell + 1]):
                    weights[codes[neighbours[edge]]] *= boosts[kinds[edge]]
            total = 0.0
            for k in range(classes):
                total += weights[k]
            rest, chosen = uniforms[sweep, position] * total, 0
            for k in range(classes - 1):
                rest -= weights[k]
                chosen += rest >= 0
            codes[cell] = chosen
            if len(totals):
                for k in range(classes):
                    totals[position, k] += weights[k] / total


@cached
@numba.njit
def _statistics(
    codes: NDArray[np.uint64],
    design: Array,
    classes: int,
    weights: Array,
    starts: Indices,
    neighbours: Indices,
    kinds: Indices,
) -> Array:
    terms = design.shape[1]
    sums, agreement = np.zeros(classes * terms + 1), 0.0
    for cell in range(len(codes)):
        for term in range(terms):
            sums[np.int64(codes[cell]) * terms + term] += design[cell, term]
        for edge in range(starts[cell], starts[cell + 1]):
            agreement += weights[kinds[edge]] * (codes[neighbours[edge]] == codes[cell])
    sums[-1] = agreement / 2
    return sums[terms:]


def simulate(
    beta: ArrayLike,
    gamma: float,
    X: Any,
    adjacency: Any,
    *,
    samples: int | None = None,
    sweeps: int = 300,
    thin: int = 10,
    seed: int | np.random.Generator | None = 1,
) -> Codes:
    """Draw a lattice's classes, numbered from 0 for the reference.

    Args:
        beta: Shape (p, K-1). A vector stands for two classes.
        gamma: The pull towards the neighbours' classes.
        X: Shape (n, p), used as it is given.
        adjacency: Any symmetric n x n matrix, dense or sparse.
        samples: If given, the result has a row for each of so many lattices from one chain.
        sweeps: Gibbs sweeps before the first lattice, from a start without dependence. Strong
            dependence needs many more.
        thin: Sweeps between lattices.
        seed: Fixes the draws.
    """
    design = as_matrix(X, None, "X")
    if np.shape(beta)[:1] != design.shape[1:]:
        raise InputError(f"beta has shape {np.shape(beta)}; give a row for each column of X.")
    coefficients = as_matrix(beta, None, "beta")
    if not isinstance(gamma, numbers.Real) or not math.isfinite(gamma):
        raise InputError(f"gamma is {gamma!r}; give a finite number.")
    gibbs, rng = Gibbs(design, as_adjacency(adjacency, len(design))), np.random.default_rng(seed)
    lattices = np.empty((whole_number("samples", samples or 1, 1), len(design)), np.int64)
    codes = np.zeros(len(design), np.int64)
    gibbs.run(rng, codes, coefficients, 0.0, 1)
    gaps = whole_number("sweeps", sweeps, 1), whole_number("thin", thin, 1)
    for index in range(len(lattices)):
        gibbs.run(rng, codes, coefficients, float(gamma), gaps[index > 0])
        lattices[index] = codes
    return lattices[0] if samples is None else lattices
