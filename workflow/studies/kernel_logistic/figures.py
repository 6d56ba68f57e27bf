"""The figures of the kernel logistic study."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from compendium import drawing
from compendium.drawing import Drawing
from compendium.results import Results

from . import compute
from .jura import jura_sites

METHODS: dict[str, Any] = {
    "kernel-logistic": {"label": "Kernel logistic", "color": drawing.BLUE, "marker": "o"},
    "bme": {"label": "BME", "color": drawing.ORANGE, "marker": "s"},
    "indicator-kriging": {"label": "Kriging", "color": drawing.GREEN, "marker": "^"},
    "indicator-cokriging": {"label": "Cokriging", "color": drawing.PINK, "marker": "D"},
}
COMPARED = ("bme", "kernel-logistic")
STATED_STYLES: list[dict[str, Any]] = [
    METHODS["kernel-logistic"],
    {"color": "#D55E00", "marker": "v"},
    {"color": "#8C6D31", "marker": "P"},
]
STATED = {
    name: style | {"label": name} for name, style in zip(compute.STATED, STATED_STYLES, strict=True)
}


def truncated_maps(results: Results) -> Drawing:
    """A truncated Gaussian map, its samples, and its predictions under the authors' settings."""
    cells, figure = results.table("truncated_maps"), drawing.new_figure(4.6)
    axes, style = figure.subplots(2, 1 + len(STATED)), drawing.by_class(3)
    cells["seen"] = cells["reference"].where(cells["sampled"] == 1)
    drawing.tile(axes[0, 0], cells, "reference", "Reference", **style)
    drawing.tile(axes[1, 0], cells, "seen", f"{cells['sampled'].sum()} samples", **style)
    for (top, bottom), name in zip(axes.T[1:], STATED, strict=True):
        drawing.tile(top, cells, name, name, **style)
        title = f"Probability of class 1,\n{name}"
        image = drawing.tile(bottom, cells, f"{name}_first", title, vmin=0, vmax=1)
    figure.colorbar(image, ax=axes[1], shrink=0.7, pad=0.01)
    drawing.class_legend(figure, ["Class 1", "Class 2", "Class 3"])
    return (figure,)


def truncated_scores(results: Results) -> Drawing:
    """Geostatistical methods over many truncated Gaussian maps, as stated and when tuned."""
    figure = drawing.new_figure(5.4)
    top, bottom = figure.subplots(2, 3)
    shared = {"accuracy": "Accuracy", "transiogram_error": "Transiograms' error"}
    rows = (
        (top, "truncated_stated", STATED, "stated settings", {"patch_ratio": "Patch area / true"}),
        (bottom, "truncated_scores", METHODS, "tuned", {"outside": "Share outside 0 to 1"}),
    )
    letters = iter("abcdef")
    legend: dict[str, Any] = {}
    for axes, table, styles, settings, last in rows:
        scores = results.table(table)
        for ax, (column, title) in zip(axes, (shared | last).items(), strict=True):
            _by_range(ax, scores, column, styles)
            ax.set(title=f"({next(letters)}) {title},\n{settings}", xlabel="Range (cells)")
        legend |= {label: line for line, label in zip(*ax.get_legend_handles_labels(), strict=True)}
    top[2].axhline(1, color="k", linewidth=0.6, linestyle=":")
    top[2].set_yscale("log")
    top[2].yaxis.set_major_formatter("{x:g}")
    for stated, tuned in zip(top[:2], bottom[:2], strict=True):
        stated.sharey(tuned)
        tuned.autoscale(axis="y")
    figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=3)
    return (figure,)


def _by_range(ax: Axes, scores: pd.DataFrame, column: str, styles: dict[str, Any]) -> None:
    for shift, (method, style) in enumerate(styles.items()):
        values = scores[scores["method"] == method].groupby("range")[column]
        place = np.arange(len(values)) + 0.14 * (shift - (len(styles) - 1) / 2)
        ax.errorbar(place, values.mean(), 2 * values.sem(), linestyle="", markersize=4, **style)
    ax.set_xticks(range(len(values)), [f"{reach:g}" for reach in values.groups])


def transiograms(results: Results) -> Drawing:
    """Transiograms of the reference maps and of the predicted ones."""
    curves, figure = results.table("transiograms"), drawing.new_figure(5.4)
    axes = figure.subplots(3, 3, sharex=True, sharey=True)
    styles = {"reference": {"label": "Reference", "color": "k"}, **STATED}
    for name in COMPARED:
        label = f"{METHODS[name]['label']}, tuned"
        styles[name] = {"label": label, "color": METHODS[name]["color"], "linestyle": "--"}
    for (method, first, second), curve in curves.groupby(["method", "class", "other"], sort=False):
        ax = axes[first, second]
        ax.plot(curve["lag"], curve["mean"], linewidth=1.1, markersize=2.5, **styles[method])
        ax.set_title(f"From class {first + 1} to {second + 1}")
    axes[2, 1].set_xlabel("Distance (cells)")
    axes[1, 0].set_ylabel("Probability")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return (figure,)


def jura_maps(results: Results) -> Drawing:
    """The Jura rock types, as BME and the kernel logistic model map them."""
    cells, sites = results.table("jura_maps"), jura_sites()
    rocks, figure = pd.Categorical(sites["label"]), drawing.new_figure(3.3)
    first, *others = figure.subplots(1, 3, sharex=True, sharey=True)
    for ax, method in zip(others, COMPARED, strict=True):
        drawing.tile(ax, cells, method, METHODS[method]["label"], **drawing.by_class(4))
    for published, marker in enumerate("o+"):
        rows = (sites["published"] == published).to_numpy()
        style = {"marker": marker, "linewidths": 0.8 * published, **drawing.by_class(4)}
        first.scatter(sites["x"][rows], sites["y"][rows], 12, rocks.codes[rows], **style)
    first.set(title="Training (dots) and held out", aspect="equal", rasterization_zorder=1.5)
    first.spines[:].set_visible(False)
    drawing.class_legend(figure, list(rocks.categories))
    return (figure,)
