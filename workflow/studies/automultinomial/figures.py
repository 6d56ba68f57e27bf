"""The figures of the automultinomial study. Lattices are made again from the seeds in the table."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from compendium import drawing
from compendium.drawing import Drawing
from compendium.results import Results
from rrsm.related import automultinomial

from . import lattices
from .claims import ACD, TABLE_3

LATTICES = {"car": "CAR effects", "gp": "Gaussian processes"}
SOURCES = {"authors": "the authors'", "ours": "ours"}
RUNS: dict[tuple[str, str], Any] = {
    ("authors", "mutual"): {"label": "Authors' lattice", "color": drawing.BLUE, "marker": "o"},
    ("ours", "mutual"): {"label": "Our lattice", "color": drawing.GREEN, "marker": "^"},
    ("authors", "one-sided"): {"label": "One-sided sweeps", "color": drawing.ORANGE, "marker": "s"},
}


def _observed_and_predicted(axes: Any, rows: pd.DataFrame, title: str) -> lattices.Cells:
    first, means = rows.iloc[0], rows["mean"].to_numpy()
    cells = lattices.load(first["lattice"], first["source"], int(first["data_seed"]))
    beta, seed = means[:-1].reshape(2, -1).T, int(first["seed"])
    drawn = automultinomial.simulate(beta, means[-1], cells.design, cells.adjacency, seed=seed)
    _show(axes[0], cells.codes, title, **drawing.by_class(3))
    _show(axes[1], drawn, "Predicted", **drawing.by_class(3))
    return cells


def _show(ax: Axes, values: Any, title: str, **style: Any) -> Any:
    x, y = lattices.centres(round(len(values) ** 0.5)).T
    return drawing.tile(ax, pd.DataFrame({"x": x, "y": y, "z": values}), "z", title, **style)


def lattice_maps(results: Results) -> Drawing:
    """Simulated lattices, beside draws from the fitted automultinomial model."""
    groups = results.table("lattice_maps").groupby(["lattice", "source"])
    figure = drawing.new_figure(4.3)
    columns = figure.subplots(2, len(groups), squeeze=False).T
    for axes, ((lattice, source), rows) in zip(columns, groups, strict=True):
        _observed_and_predicted(axes, rows, f"{LATTICES[lattice]},\n{SOURCES[source]}")
    drawing.class_legend(figure, ["Class 1", "Class 2", "Class 3"])
    return (figure,)


def land_cover(results: Results) -> Drawing:
    """Land cover at Ebergoetzen: observed, predicted, and its covariates."""
    figure = drawing.new_figure(5.9)
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=(1.25, 1)).ravel()
    cells = _observed_and_predicted(top.subplots(1, 2), results.table("land_cover"), "Observed")
    for ax, term in zip(bottom.subplots(1, 3), lattices.COVER_TERMS.values(), strict=True):
        image = _show(ax, cells.design[term], term.capitalize(), vmin=-2.5, vmax=2.5)
    bottom.colorbar(image, ax=bottom.axes, shrink=0.7, label="Standard deviations")
    drawing.class_legend(figure, [name.capitalize() for name in lattices.COVER_CLASSES])
    return figure, drawing.unconverged(results.table("lattice_curvature").query("source == 'real'"))


def lattice_curvature(results: Results) -> Drawing:
    """Whether the inner sweeps were enough: the curvature diagnostic, against their number."""
    fits, figure = results.table("lattice_curvature"), drawing.new_figure(3.2)
    for ax, (lattice, title) in zip(figure.subplots(1, 2), LATTICES.items(), strict=True):
        own = fits[fits["lattice"] == lattice]
        ax.plot(*zip(*ACD[lattice].items(), strict=True), "kx", label="Published")
        for run, rows in own.groupby(["source", "sweep"]):
            ax.plot(rows["inner"], rows["acd"], linestyle="", markersize=4, **RUNS[run])
        ax.axhline(
            own["threshold"].max(), color="k", linewidth=0.7, linestyle="--", label="99% point"
        )
        ax.set(title=title, xlabel="Inner sweeps", ylabel="Curvature diagnostic", ylim=(0, None))
        ax.locator_params(axis="x", integer=True)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure, drawing.unconverged(fits[fits["lattice"] != "cover"])


def lattice_gamma(results: Results) -> Drawing:
    """The dependence gamma, when each cell hears all of its neighbours and when it hears half."""
    curves, figure = results.table("lattice_gamma"), drawing.new_figure(3.1)
    gamma = results.table("lattice_estimates").query(
        "lattice == 'gp' and source == 'authors' and parameter == 'gamma'"
    )
    left, right = figure.subplots(1, 2)
    left.axhspan(*TABLE_3.loc["gamma", ["lower", "upper"]], color="0.92")
    left.axhline(TABLE_3["mean"]["gamma"], color="k", linewidth=0.7, label="Published")
    for shift, (sweep, name) in enumerate({"mutual": "Mutual", "one-sided": "One-sided"}.items()):
        rows, curve = gamma[gamma["sweep"] == sweep], curves[curves["sweep"] == sweep]
        style = {**RUNS["authors", sweep], "label": name, "markersize": 4}
        reach = np.abs(rows[["lower", "upper"]].to_numpy().T - rows["mean"].to_numpy())
        left.errorbar(rows["inner"] + 0.3 * shift, rows["mean"], reach, linestyle="", **style)
        right.errorbar(curve["gamma"], curve["mean"], curve["sd"], **style)
    right.axhline(curves["observed"][0], color="k", linewidth=0.7, linestyle="--", label="Observed")
    left.set(title="(a) Posterior mean and 95% interval", xlabel="Inner sweeps", ylabel=r"$\gamma$")
    left.set_ylim(0, 0.75)
    left.legend(ncols=3, loc="upper center", columnspacing=0.8, handlelength=1.2)
    right.set(title="(b) Simulated lattices: mean and spread", xlabel=r"$\gamma$")
    right.set_ylabel("Neighbouring pairs that are alike")
    right.legend()
    return (figure,)
