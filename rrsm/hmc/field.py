"""A sparse stand-in for the map from white noise z to the factors, F = B L^-T z.

Under either of our correlations, near knots screen off far ones. So, with the knots in
coarse-to-fine order, each knot's value is close to a weighted sum of a few dozen earlier ones plus
its own noise, and each site's value to a weighted sum of a few dozen knots (Vecchia's
approximation). The weights are tabulated at nodes in log phi and interpolated linearly.

Rows 0 to k-1 are the knots and rows k to k+n-1 the sites. In the modified predictive process the
sites have their own noise too, and z has k + n rows.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_solve, solve_triangular

from .._jit.compiler import compilable, compiled
from .._jit.lanes import WIDTH, load, splat, store, total
from .._types import Array
from ..model import Model
from ..paper.basis import correlation, decay, lower_cholesky
from .mesh import Mesh

Singles = NDArray[np.float32]
_decay = compilable(decay)


class Level(NamedTuple):
    """A trade of speed for accuracy."""

    smallest_weight: float
    node_spacing: float
    tolerated_error: float
    """Warm-up moves up a level if the log likelihood's error has a greater standard deviation."""


LEVELS = (
    Level(1e-3, 1 / 8, 0.12),
    Level(3e-4, 1 / 16, 0.2),
    Level(1e-4, 1 / 16, 0.3),
    Level(2e-5, 1 / 32, 1.0),
    Level(0.0, 1 / 64, math.inf),
)
# The table spans this far each way from the log of phi's prior mean, and is flat beyond.
HALF_SPAN = 8.0
TABLE_BYTES = 2**28


class Field(NamedTuple):
    points: Array
    """Knots, then sites: shape (k + n, 2)."""
    knot_count: int
    noisy_rows: int
    starts: NDArray[np.int64]
    """Row i's neighbours are `neighbours[starts[i]:starts[i + 1]]`: knots, so under 2**16."""
    neighbours: NDArray[np.uint16]
    first_node: float
    spacing: float
    tables: Singles
    """A cache of nodes, a row each: the neighbours' weights, then each noisy row's noise scale."""
    nodes: NDArray[np.int64]
    """The node that each row of `tables` holds, or -1."""
    smoothness: float = 0.0


def sparse_field(model: Model, phi: float, level: int) -> Field:
    """Choose each row's neighbours by the size of their exact weights at the range `phi`."""
    if model.mesh:
        return _mesh_field(model, model.mesh)
    smallest, spacing, _ = LEVELS[level]
    count = len(model.knots)
    noisy = count + len(model.coords) * model.residual
    factor = lower_cholesky(correlation(model.knot_distances, phi, model.smoothness))
    inverse = solve_triangular(factor, np.eye(count), lower=True)
    kept = [np.tril(np.abs(inverse) >= smallest * np.diag(inverse)[:, None], -1)]
    for start in range(0, len(model.coords), 2048):
        basis = correlation(model.site_distances[start : start + 2048], phi, model.smoothness)
        kept.append(np.abs(cho_solve((factor, True), basis.T).T) >= smallest)
    pattern = np.concatenate(kept)
    shape, rate = model.priors.range_prior
    entries = int(pattern.sum()) + noisy
    slots = int(np.clip(TABLE_BYTES // (4 * entries), 8, 2 * HALF_SPAN / spacing + 1))
    return Field(
        np.concatenate([model.knots, model.coords]),
        count,
        noisy,
        np.r_[0, pattern.sum(axis=1).cumsum()],
        np.nonzero(pattern)[1].astype(np.uint16),
        math.log(shape / rate) - HALF_SPAN,
        spacing,
        np.zeros((slots, entries), np.float32),
        np.full(slots, -1),
        model.smoothness,
    )


def _mesh_field(model: Model, mesh: Mesh) -> Field:
    """A mesh's basis is sparse already and free of phi, so its two nodes are alike and fixed."""
    functions, count = mesh.functions(model.coords), len(mesh.knots)
    table = np.r_[functions.data, np.ones(count)].astype(np.float32)
    return Field(
        np.concatenate([model.knots, model.coords]),
        count,
        count,
        np.r_[np.zeros(count, np.int64), functions.indptr],
        functions.indices.astype(np.uint16),
        -HALF_SPAN,
        2 * HALF_SPAN,
        np.stack([table, table]),
        np.arange(2),
    )


@compiled
def _tabulate(field: Field, phi: float, table: Singles) -> None:
    """Regress each row on its neighbours."""
    points, starts = field.points, field.starts
    widest = 0
    for row in range(len(points)):
        widest = max(widest, starts[row + 1] - starts[row])
    factor, members = np.empty((widest + 1, widest + 1)), np.empty(widest + 1)
    known = 0
    for row in range(len(points)):
        first, size = starts[row], starts[row + 1] - starts[row]
        # Cholesky factor of the neighbours and the row itself. Leading rows that are shared with
        # the last one are kept, which makes a dense pattern cost k^2 a row and not k^3.
        for a in range(size + 1):
            member = np.int64(field.neighbours[first + a]) if a < size else row
            if a < known and members[a] == member:
                continue
            members[a], known = member, a + 1
            for b in range(a + 1):
                dx = points[member, 0] - points[int(members[b]), 0]
                dy = points[member, 1] - points[int(members[b]), 1]
                scaled = math.sqrt(dx * dx + dy * dy) * (1 + field.smoothness) / phi
                rest = _decay(-scaled, field.smoothness)
                for c in range(b):
                    rest -= factor[a, c] * factor[b, c]
                factor[a, b] = rest / factor[b, b] if b < a else math.sqrt(max(rest, 1e-14))
        known = size
        for a in range(size - 1, -1, -1):
            weight = factor[size, a] / factor[a, a]
            table[first + a] = weight if abs(weight) > 1e-12 else 0.0  # subnormals are slow
            for b in range(a):
                factor[size, b] -= weight * factor[a, b]
        if row < field.noisy_rows:
            table[len(field.neighbours) + row] = factor[size, size]


@compiled
def _place(field: Field, log_phi: float) -> tuple[int, int, float]:
    """The nodes on either side of `log_phi`, and how far it is from the first to the second."""
    last = int(2 * HALF_SPAN / field.spacing)
    place = (log_phi - field.first_node) / field.spacing
    if 0 < place < last:
        return int(place), int(place) + 1, place - int(place)
    return (last, last, 0.0) if place >= last else (0, 0, 0.0)


@compiled
def is_ready(field: Field, log_phi: float) -> bool:
    below, above, _ = _place(field, log_phi)
    slots = len(field.nodes)
    return bool(field.nodes[below % slots] == below and field.nodes[above % slots] == above)


def make_ready(field: Field, log_phi: float) -> None:
    """Tabulate the nodes that `spread` and `gather` will read at `log_phi`."""
    for node in _place(field, log_phi)[:2]:
        slot = node % len(field.nodes)
        if field.nodes[slot] != node:
            _tabulate(field, math.exp(field.first_node + node * field.spacing), field.tables[slot])
            field.nodes[slot] = node


@compiled
def _bracket(field: Field, log_phi: float) -> tuple[Singles, Singles, float]:
    below, above, share = _place(field, log_phi)
    return field.tables[below % len(field.nodes)], field.tables[above % len(field.nodes)], share


@compiled
def spread(field: Field, log_phi: float, white: Array, values: Singles, slopes: Singles) -> None:
    """Fill `values`, shape (k + n, padded u), from the noise z, shape (k, u).

    `slopes` gets each row's derivative in log phi with its neighbours' values held fixed.
    """
    lower, upper, share = _bracket(field, log_phi)
    starts, neighbours = field.starts, field.neighbours
    stride = np.uint64(values.shape[1])
    for row in range(field.noisy_rows):
        for j in range(white.shape[1]):
            values[row, j] = white[row, j]
    for lane in range(np.uint64(0), stride, np.uint64(WIDTH)):
        for row in range(len(values)):
            here = np.uint64(row) * stride + lane
            low = high = splat(0.0)
            if row < field.noisy_rows:
                low = splat(lower[len(neighbours) + row]) * load(values, here)
                high = splat(upper[len(neighbours) + row]) * load(values, here)
            for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                neighbour = load(values, neighbours[entry] * stride + lane)
                low = low + splat(lower[entry]) * neighbour
                high = high + splat(upper[entry]) * neighbour
            rise = high + splat(-1.0) * low
            store(values, here, low + splat(share) * rise)
            store(slopes, here, splat(1 / field.spacing) * rise)


@compiled
def gather(field: Field, log_phi: float, pulls: Singles, slopes: Singles, white: Array) -> float:
    """The transpose of `spread`: turn a gradient in the rows into gradients in z and log phi.

    `pulls` holds the former and is overwritten. The gradient in z goes to `white`, and the
    gradient in log phi is returned.
    """
    lower, upper, share = _bracket(field, log_phi)
    starts, neighbours = field.starts, field.neighbours
    stride = np.uint64(pulls.shape[1])
    to_log_phi = splat(0.0)
    for lane in range(np.uint64(0), stride, np.uint64(WIDTH)):
        for row in range(len(pulls) - 1, -1, -1):
            pull = load(pulls, np.uint64(row) * stride + lane)
            to_log_phi = to_log_phi + pull * load(slopes, np.uint64(row) * stride + lane)
            low, high = splat(1 - share) * pull, splat(share) * pull
            for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                there = neighbours[entry] * stride + lane
                moved = load(pulls, there) + splat(lower[entry]) * low + splat(upper[entry]) * high
                store(pulls, there, moved)
    for row in range(field.noisy_rows):
        scale = (1 - share) * lower[len(neighbours) + row] + share * upper[len(neighbours) + row]
        for j in range(white.shape[1]):
            white[row, j] = scale * pulls[row, j]
    return total(to_log_phi)
