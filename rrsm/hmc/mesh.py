"""Sparse bases on a regular mesh: Wendland functions, and the finite elements of the SPDE.

Both give the weights the sparse precision K C^-1 K, with K = kappa^2 C + G, where C and G are the
mesh's mass and stiffness matrices. It is never formed: on a regular mesh its eigenvectors are
products of cosines, the same for every range, so two small matrix products apply its root.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from .._types import Array
from ..choices import MESHES as MESHES
from ..data.observations import extent

DEFAULT_NODES = 1600
MARGIN = 0.08  # of the extent, on each side: the mesh's edge distorts the field near it
OVERLAP = 2.5  # a Wendland function's radius, in spacings, as in LatticeKrig


def mesh_knots(coords: Array, count: int) -> Array:
    """About `count` nodes of a square mesh that covers the sites with a margin."""
    low, high = coords.min(axis=0), coords.max(axis=0)
    sides = high - low + 2 * MARGIN * extent(coords)
    spacing = math.sqrt(sides.prod() / count)
    sizes = np.ceil((sides / spacing).round(9)).astype(int) + 1
    axes = [
        middle + spacing * (np.arange(size) - (size - 1) / 2)
        for middle, size in zip((low + high) / 2, sizes, strict=True)
    ]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)


@dataclass(frozen=True)
class Mesh:
    kind: str
    """Either "wendland" or "spde"."""
    knots: Array
    """As `mesh_knots` lays them out."""

    @cached_property
    def shape(self) -> tuple[int, int]:
        up = int((self.knots[:, 0] == self.knots[0, 0]).sum())
        return len(self.knots) // up, up

    @property
    def spacing(self) -> float:
        return float(self.knots[1, 1] - self.knots[0, 1])

    @cached_property
    def waves(self) -> tuple[Array, Array, Array]:
        """The eigenvectors across and up, and the k eigenvalues in units of length^-2."""
        (across, first), (up, second) = (_waves(size) for size in self.shape)
        return across, up, np.add.outer(first, second).ravel() / self.spacing**2

    def weights(self, phi: float, white: Array) -> Array:
        """W from standard normals, both (k, u). The weights' mean variance is about 1."""
        across, up, eigenvalues = self.waves
        amplitudes = 1 / (2 / phi**2 + eigenvalues)  # kappa^2 = 2 / phi^2
        scaled = white * (amplitudes / math.sqrt((amplitudes**2).mean()))[:, None]
        mixed = across @ scaled.reshape(len(across), -1)
        return (up @ mixed.reshape(*self.shape, -1)).reshape(white.shape)

    def functions(self, coords: Array) -> sparse.csr_array:
        """B, shape (n, k). Its rows sum to about 1 on the mesh, and are zero far from it."""
        places = (coords - self.knots[0]) / self.spacing
        entries = self._tents(places) if self.kind == "spde" else self._bumps(places)
        return sparse.csr_array((entries[2], entries[:2]), (len(coords), len(self.knots)))

    def _tents(self, places: Array) -> tuple[Array, Array, Array]:
        """Barycentric coordinates, with each square cut along its rising diagonal."""
        last, up = np.array(self.shape) - 1, self.shape[1]
        rows = np.flatnonzero(((places >= 0) & (places <= last)).all(axis=1))
        corner = np.minimum(places[rows].astype(int), last - 1)
        within, first = places[rows] - corner, corner @ [up, 1]
        more, less = within.max(axis=1), within.min(axis=1)
        middle = first + np.where(within[:, 0] >= within[:, 1], up, 1)
        columns = np.r_[first, middle, first + up + 1]
        return np.tile(rows, 3), columns, np.r_[1 - more, more - less, less]

    def _bumps(self, places: Array) -> tuple[Array, Array, Array]:
        pairs = KDTree(places).sparse_distance_matrix(self._nodes, OVERLAP, output_type="ndarray")
        at_a_node = _wendland(np.hypot(*np.mgrid[-3:4, -3:4])).sum()
        return pairs["i"], pairs["j"], _wendland(pairs["v"]) / at_a_node

    @cached_property
    def _nodes(self) -> KDTree:
        return KDTree(np.indices(self.shape).reshape(2, -1).T)


def _wendland(spacings: Array) -> Array:
    r = np.minimum(spacings / OVERLAP, 1.0)
    return (1 - r) ** 6 * (35 * r**2 + 18 * r + 3) / 3


def _waves(size: int) -> tuple[Array, Array]:
    """V and lambda with G V = C V diag(lambda) and V' C V = I, along one line of unit spacing."""
    frequencies = np.pi * np.arange(size) / (size - 1)
    vectors = np.cos(np.outer(np.arange(size), frequencies))
    masses = np.r_[0.5, np.ones(size - 2), 0.5]
    return vectors / np.sqrt(masses @ vectors**2), 2 - 2 * np.cos(frequencies)
