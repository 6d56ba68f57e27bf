"""The lattices of the automultinomial study: the authors', our own, and real land cover."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import linalg, sparse

from rrsm._types import Array
from rrsm.io import public
from rrsm.paper.basis import distances
from rrsm.related import automultinomial

SIDE = 30
COVER_CLASSES = ("forest", "farmland", "built")
COVER_TERMS = {"DEMSRT6": "elevation", "TWISRT6": "wetness", "TIRAST6": "thermal"}


class Cells(NamedTuple):
    codes: NDArray[np.int64]
    """Numbered from 0, row by row."""
    design: pd.DataFrame
    adjacency: sparse.csr_array

    def alike(self, codes: NDArray[np.int64]) -> Array:
        """The share of neighbouring pairs with one class, in one lattice or in each of several."""
        first, second = self.adjacency.nonzero()
        return (codes[..., first] == codes[..., second]).mean(axis=-1)


def load(lattice: str, source: str, seed: int) -> Cells:
    if lattice == "cover":
        return land_cover(2 * SIDE)
    if source == "authors":
        data = public.read_r_data(f"Dataset{lattice.upper()}.RData")
        codes = np.asarray(data["data"]).astype(np.int64) - 1
        return Cells(codes, _named(data["X"]), sparse.csr_array(np.asarray(data["A"], float)))
    return {"car": car_effects, "gp": gaussian_processes}[lattice](np.random.default_rng(seed))


def car_effects(rng: np.random.Generator) -> Cells:
    """The paper's section 4.1."""
    adjacency, count = automultinomial.grid_adjacency(SIDE, SIDE), SIDE**2
    design = np.c_[np.ones(count), rng.normal([2, 3], 1, (count, 2))]
    precision = 0.1 * (np.diag(adjacency.sum(axis=1)) - 0.2 * adjacency.toarray())
    effects = linalg.solve_triangular(linalg.cholesky(precision), rng.normal(size=(count, 2)))
    logits = np.c_[np.zeros(count), design @ [[1, -0.5], [0.5, 1], [-0.5, -1]] + effects]
    return Cells((logits + rng.gumbel(size=logits.shape)).argmax(axis=1), _named(design), adjacency)


def gaussian_processes(rng: np.random.Generator) -> Cells:
    """The paper's section 4.2. Its 2 and 3 are standard deviations, as in the authors' script."""
    design = rng.normal([0, 1], [2, 3], (SIDE**2, 2))
    fields = gaussian_fields(rng, np.exp(-((distances(*[centres(SIDE)] * 2) / 3) ** 2)), 3)
    codes = (design @ [[0, -0.5, 2], [0, 1, -1]] + fields).argmax(axis=1)
    return Cells(codes, _named(design), automultinomial.grid_adjacency(SIDE, SIDE))


def land_cover(side: int) -> Cells:
    """Ebergoetzen's points, gathered into cells by the commonest class and the mean covariates."""
    points = public.read_r_data("eberg_grid.rda")["eberg_grid"]
    column, row = (
        (points[axis].rank(method="dense") - 0.5) * side // points[axis].nunique() for axis in "xy"
    )
    # CORINE's first digit is 3 for forest, 2 for farmland and 1 for built land.
    codes, cell = 3 - points["LNCCOR6"].astype(str).str[0].astype(int), row * side + column
    means = points[list(COVER_TERMS)].groupby(cell).mean().rename(columns=COVER_TERMS)
    design = ((means - means.mean()) / means.std()).reset_index(drop=True)
    design.insert(0, "intercept", 1.0)
    commonest = pd.crosstab(cell, codes).to_numpy().argmax(axis=1)
    return Cells(commonest, design, automultinomial.grid_adjacency(side, side))


def centres(side: int) -> Array:
    """x and y of each cell, row by row."""
    return np.indices((side, side), float).reshape(2, -1).T[:, ::-1].copy()


def gaussian_fields(rng: np.random.Generator, correlation: Array, count: int) -> Array:
    root = linalg.cholesky(correlation + 1e-6 * np.eye(len(correlation)), lower=True)
    return root @ rng.standard_normal((len(root), count))


def _named(design: Any) -> pd.DataFrame:
    values = np.asarray(design, float)
    return pd.DataFrame(values, columns=["intercept", "x1", "x2"][-values.shape[1] :])
