"""Plots. Each draws on the Matplotlib axes that it is given, or on new ones, and returns them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from numpy.typing import ArrayLike

from .diagnostics import MAX_R_HAT, MIN_ESS
from .errors import InputError
from .observations import Label, as_coords
from .result import Fit

# Paul Tol's muted and light schemes, which hold up under colour blindness.
COLOURS = (
    *("#332288", "#DDCC77", "#117733", "#CC6677", "#88CCEE", "#882255", "#44AA99", "#999933"),
    *("#AA4499", "#EE8866", "#77AADD", "#FFAABB", "#BBCC33", "#99DDFF", "#EEDD88", "#555555"),
)
MARKERS = "os^DvPX*"


def plain(label: Label) -> str:
    """Keep Matplotlib from reading a label as mathematics."""
    return str(label).replace("$", r"\$")


def class_style(position: int) -> tuple[str, str]:
    """A colour and a marker. No eye tells more than about eight colours apart, so shapes help."""
    return COLOURS[position % 8], MARKERS[position // 8 % len(MARKERS)]


def points(
    coords: ArrayLike,
    labels: ArrayLike,
    *,
    ax: Axes | None = None,
    legend: bool = True,
    size: float = 12,
) -> Axes:
    """The sites by class, with the rare classes on top."""
    ax, sites, names = _axes(ax), as_coords(coords), pd.Series(np.asarray(labels, dtype=object))
    classes, handles = by_frequency(names), []
    for position, name in enumerate(classes):
        colour, marker = class_style(position)
        x, y = sites[names == name].T
        edge = 0.3 if position >= 8 else 0
        handles.append(
            ax.scatter(x, y, size, colour, marker=marker, linewidths=edge, edgecolors="k")
        )
    if legend:
        _legend(ax, handles, classes)
    ax.set_aspect("equal")
    return ax


def by_frequency(labels: pd.Series) -> list[Label]:
    counts = labels.value_counts()
    return sorted(counts.index, key=lambda name: (-counts[name], str(name)))


def surface(
    values: xr.DataArray, title: str, label: str, *, ax: Axes | None = None, **style: Any
) -> Axes:
    """Any quantity by y and x, with a colour bar."""
    ax = _axes(ax)
    image = _image(ax, values, values.values, **{"cmap": "viridis", "vmin": 0, **style})
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0.1, 0.035, 0.8)), label=label)
    ax.set_title(plain(title))
    return ax


def probability(
    grid: xr.DataArray, classes: Label | Sequence[Label], *, ax: Axes | None = None, title: str = ""
) -> Axes:
    """The probability of a class, or of a union of classes, from `rrsm.maps.predict_map`."""
    members = list(dict.fromkeys(classes)) if isinstance(classes, list | tuple) else [classes]
    known = grid["class"].values.tolist()
    if unknown := [name for name in members if name not in known]:
        raise InputError(f"There is no class {unknown[0]!r}; choose from {known}.")
    label = str(grid.name or "probability").capitalize()
    total = grid.sel({"class": members}).sum("class", skipna=False, keep_attrs=True)
    return surface(total, title or " or ".join(map(str, members)), label, ax=ax)


def most_likely(grid: xr.DataArray, *, ax: Axes | None = None) -> Axes:
    """The most probable class of each cell."""
    ax = _axes(ax)
    winner = np.ma.masked_array(grid.fillna(0).values.argmax(axis=0), grid[0].isnull().values)
    present = by_frequency(pd.Series(winner.compressed()))
    # If there are more winners than colours, the rarest share the last.
    shade = np.zeros(grid.sizes["class"], dtype=int)
    shade[present] = np.minimum(np.arange(len(present)), len(COLOURS) - 1)
    shades = np.ma.masked_array(shade[winner.data], winner.mask)
    _image(ax, grid, shades, cmap=ListedColormap(COLOURS), vmin=-0.5, vmax=len(COLOURS) - 0.5)
    names = list(grid["class"].values[present])
    if len(names) > len(COLOURS):
        names[len(COLOURS) - 1 :] = [f"{len(names) - len(COLOURS) + 1} other classes"]
    _legend(ax, [Patch(color=colour) for colour in COLOURS[: len(names)]], names)
    ax.set_title("Most likely class")
    return ax


def uncertainty(grid: xr.DataArray, *, ax: Axes | None = None) -> Axes:
    """The chance that a cell's most likely class is not its class."""
    wrong = (1 - grid.max("class", skipna=False) / grid.sum("class", skipna=False)).assign_attrs(
        grid.attrs
    )
    label = "Chance that the most likely class is wrong"
    return surface(wrong, "Uncertainty", label, ax=ax, cmap="magma", vmax=1)


def search(table: pd.DataFrame, *, ax: Axes | None = None, criterion: str = "WAIC") -> Axes:
    """A `Selection.table`: the criterion by rank, numbered in the order tried."""
    ax, ordered = _axes(ax), table.sort_values("rank")
    ranks, deviance = ordered["rank"], ordered["deviance"]
    ax.errorbar(ranks, deviance, 2 * ordered["mcse"], color="0.6", ecolor="k", capsize=3, zorder=1)
    converged = (ordered["r_hat"] <= MAX_R_HAT) & (ordered["ess"] >= MIN_ESS)
    for rows, face, name in (
        (converged, COLOURS[0], "Converged"),
        (~converged, "w", "Not converged"),
    ):
        if rows.any():
            ax.scatter(ranks[rows], deviance[rows], 28, face, edgecolors=COLOURS[0], label=name)
    best = deviance.idxmin()
    ax.scatter(ranks[best], deviance[best], 190, "none", edgecolors=COLOURS[3], label="Lowest")
    for order, rank, value in zip(ordered["order"], ranks, deviance, strict=True):
        ax.annotate(f"#{order}", (rank, value), xytext=(7, 7), textcoords="offset points")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.margins(0.1)
    ax.set(xlabel="Rank", ylabel=f"{criterion} (deviance scale; lower is better)")
    ax.legend(title="#: order tried\nBars: 2 Monte Carlo errors", frameon=False, alignment="left")
    return ax


def loadings(fit: Fit, *, ax: Axes | None = None) -> Axes:
    """How each factor moves each class's logit against the control."""
    ax, table = _axes(ax), fit.loadings()
    limit = float(np.abs(table.to_numpy()).max())
    image = ax.imshow(table, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto")
    control = "" if fit.poisson else f" against {plain(fit.classes[-1])}"
    ax.figure.colorbar(image, ax=ax, label=f"Loading{control}")
    ax.set_xticks(range(fit.rank), [str(factor) for factor in table.columns])
    ax.set_yticks(range(len(table)), [plain(name) for name in table.index])
    ax.set_xlabel("Factor")
    return ax


def boundary(shape: shapely.Geometry, *, ax: Axes | None = None, **style: Any) -> Axes:
    """The edge of a polygon."""
    ax = _axes(ax)
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        ax.plot(*shapely.get_coordinates(ring).T, **{"color": "k", "linewidth": 0.7, **style})
    return ax


def scale_bar(ax: Axes, unit: str) -> Axes:
    """A bar of round length, about a fifth of the axes' width."""
    most = float(np.ptp(ax.get_xlim())) / 4
    power = 10.0 ** math.floor(math.log10(most))
    length = max(step * power for step in (1, 2, 5) if step * power <= most)
    text = f"{length / 1000:g} km" if unit == "m" and length >= 1000 else f"{length:g} {unit}"
    bar = AnchoredSizeBar(ax.transData, length, text, 4, 0.4, sep=3, size_vertical=most / 60)
    bar.patch.set(alpha=0.7, linewidth=0)
    ax.add_artist(bar)
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def _image(ax: Axes, grid: xr.DataArray, values: Any, **style: Any) -> Any:
    half, unit = grid.attrs["cell"] / 2, grid.attrs.get("unit")
    x, y = grid.x.values, grid.y.values
    edges = x[0] - half, x[-1] + half, y[-1] - half, y[0] + half
    ax.set(xlabel=f"x ({unit})" if unit else "x", ylabel=f"y ({unit})" if unit else "y")
    ax.ticklabel_format(style="plain", useOffset=False)
    ax.locator_params(nbins=4)
    return ax.imshow(values, extent=edges, interpolation="nearest", **style)


def _legend(ax: Axes, handles: Sequence[Any], names: Sequence[Label]) -> None:
    # The texts are set afterwards, because a legend drops a label that starts with an underscore.
    legend = ax.legend(
        handles,
        [" "] * len(names),
        loc="center left",
        bbox_to_anchor=(1.01, 0.5),
        frameon=False,
        ncols=math.ceil(len(names) / 20),
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(plain(name))
