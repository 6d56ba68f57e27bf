"""The figures of the lessons on Gaussian processes."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from compendium import drawing
from compendium.drawing import Drawing
from compendium.results import Results

PROCESSES: dict[str, Any] = {
    "predictive": {"label": "Predictive process", "color": drawing.ORANGE, "marker": "s"},
    "modified-predictive": {"label": "Modified", "color": drawing.BLUE, "marker": "o"},
}
WAYS = {
    "fixed": "Knots on a grid",
    "uniform": "Uniform",
    "normal-mixture": "Normal mixture",
    "log-gaussian": "Log-Gaussian",
}
COLOURS = dict(zip(WAYS, (drawing.ORANGE, drawing.BLUE, drawing.GREEN, drawing.PINK), strict=True))


def lecture_surfaces(results: Results) -> Drawing:
    """A Gaussian surface, fitted by the plain and the modified predictive process."""
    sites, figure = results.table("lecture_surfaces"), drawing.new_figure(2.5)
    titles = {"truth": "True surface", **{name: s["label"] for name, s in PROCESSES.items()}}
    levels = np.linspace(sites["truth"].min(), sites["truth"].max(), 25)
    for ax, (name, title) in zip(figure.subplots(1, 3), titles.items(), strict=True):
        values = sites[name].clip(levels[0], levels[-1])
        shades = ax.tricontourf(sites["x"], sites["y"], values, levels, zorder=0)
        ax.set(title=title, aspect="equal", rasterization_zorder=0.5)
        ax.set_axis_off()
    figure.colorbar(shades, ax=figure.axes, shrink=0.8, ticks=MaxNLocator(integer=True))
    return (figure,)


def lecture_table(results: Results) -> Drawing:
    """The estimated nugget, and the coverage of 90% intervals, by number of knots."""
    fits, figure = results.table("lecture_table"), drawing.new_figure(3.0)
    panels = {
        "tau2": (r"(a) Nugget $\tau^2$", fits["true_tau2"][0]),
        "coverage_surface": ("(b) Coverage of the surface", 0.9),
        "coverage_value": ("(c) Coverage of new values", 0.9),
    }
    for ax, (column, (title, ideal)) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        for process, style in PROCESSES.items():
            values = fits[fits["process"] == process].groupby("knots")[column]
            ax.errorbar(list(values.groups), values.mean(), 2 * values.sem(), markersize=4, **style)
        ax.axhline(ideal, color="k", linewidth=0.7, linestyle=":", label="Truth, or 90%")
        ax.set(title=title, xlabel="Knots", xticks=list(values.groups))
        ax.set_ylim(0, None if column == "tau2" else 1)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure, drawing.unconverged(fits)


def _caveat(results: Results, lesson: str) -> str:
    fits = results.table("adaptive_fits")
    return drawing.unconverged(fits[fits["lesson"] == lesson])


def adaptive_sine(results: Results) -> Drawing:
    """Fixed and random knots on a sine of rising frequency."""
    curves, figure = results.table("adaptive_sine"), drawing.new_figure(4.4)
    top, bottom = figure.subplots(2, 1, sharex=True, height_ratios=(2, 1))
    for way, curve in curves.groupby("way", sort=False):
        style: Any = {"color": COLOURS[way], "label": WAYS[way], "linewidth": 1.2}
        if way in ("fixed", "uniform"):
            top.plot(curve["x"], curve["mean"], **style)
            top.fill_between(
                curve["x"],
                curve["lower"],
                curve["upper"],
                color=COLOURS[way],
                alpha=0.2,
                linewidth=0,
            )
        if way != "fixed":
            coarse = curve["knot_density"].to_numpy().reshape(20, -1).mean(axis=1)
            bottom.stairs(coarse, np.linspace(0, 1, 21), baseline=None, **style)
    top.plot(curve["x"], curve["truth"], "k--", linewidth=0.8, label="Truth")
    top.set(title="(a) Posterior mean and 90% interval", ylabel="y")
    bottom.set(title="(b) Where the knots go", xlabel="x", ylabel="Density", ylim=(0, None))
    top.legend(loc="lower left")
    bottom.legend(ncols=3, loc="upper left")
    return figure, _caveat(results, "sine")


def adaptive_surface(results: Results) -> Drawing:
    """Fixed and random knots on a surface with one busy corner."""
    ways = dict(iter(results.table("adaptive_surface").groupby("way", sort=False)))
    figure, truth = drawing.new_figure(4.6), ways["fixed"]["truth"]
    top, bottom = figure.subplots(2, 3)
    panels = (
        ("fixed", "truth", "True surface"),
        ("fixed", "mean", WAYS["fixed"]),
        ("uniform", "mean", "Random knots"),
    )
    for ax, (way, column, title) in zip(top, panels, strict=True):
        surface = drawing.tile(ax, ways[way], column, title, vmin=truth.min(), vmax=truth.max())
    for ax, way in zip(bottom, list(WAYS)[1:], strict=True):
        density = drawing.tile(
            ax, ways[way], "knot_density", WAYS[way], cmap="magma", vmin=0, vmax=8
        )
    figure.colorbar(surface, ax=top, shrink=0.8)
    figure.colorbar(density, ax=bottom, shrink=0.8, label="Density of knots", extend="max")
    return figure, _caveat(results, "surface")


def correlation_maps(results: Results) -> Drawing:
    """The correlations between outcomes, as they vary in space."""
    maps = results.table("correlation_maps")
    known, soil = (maps[maps["data"] == name] for name in ("simulated", "soil"))
    forms = {"varying-full": "Full", "varying-low-rank": "Low rank"}
    figure = drawing.new_figure(2.0 + 4.0 * (not soil.empty))
    parts = figure.subfigures(
        1 + (not soil.empty), squeeze=False, height_ratios=[1, 2][: 1 + (not soil.empty)]
    )[:, 0]
    style: Any = {"cmap": "RdBu_r", "vmin": -1, "vmax": 1}

    def draw(ax: Any, cells: Any, title: str) -> Any:
        sure = cells[cells["lower"] * cells["upper"] > 0]
        ax.scatter(sure["x"], sure["y"], 0.8, "k", linewidths=0, zorder=2)
        return drawing.tile(ax, cells, "mean", title, **style)

    first, *others = axes = parts[0].subplots(1, 4)
    drawing.tile(
        first, known[known["model"] == "varying-full"], "truth", "Simulated truth", **style
    )
    titles = {"varying-one-spread": "Full, with one spread", **forms}
    for ax, (model, title) in zip(others, titles.items(), strict=True):
        image = draw(ax, known[known["model"] == model], title)
    parts[0].colorbar(image, ax=axes, shrink=0.8, label="Correlation")
    for part in parts[1:]:
        for row, (model, form) in zip(part.subplots(2, 3), forms.items(), strict=True):
            pairs = soil[soil["model"] == model].groupby("pair", sort=False)
            for ax, (pair, cells) in zip(row, pairs, strict=True):
                draw(ax, cells, f"{form}:\n{pair}")
    return figure, drawing.unconverged(results.table("coregional_fits"))


def relevance(results: Results) -> Drawing:
    """The estimated relevance of many inputs, of which only three matter."""
    inputs, figure = results.table("relevance"), drawing.new_figure(3.0)
    ax = figure.subplots()
    for matters, rows in inputs.groupby("matters"):
        place = rows["input"] + 0.6 * ((rows["dataset"] - 0.5) / inputs["dataset"].max() - 0.5)
        colour, label = (drawing.BLUE, "Matters") if matters else (drawing.GREY, "Does not")
        ax.vlines(place, rows["lower"], rows["upper"], colour, linewidth=0.6)
        ax.scatter(place, rows["median"], 8, colour, label=label)
    ax.set(
        yscale="log", xlabel="Input", ylabel=r"Relevance $\lambda$", xticks=inputs["input"].unique()
    )
    ax.legend()
    return figure, drawing.unconverged(results.table("relevance_fits"))


def bridge(results: Results) -> Drawing:
    """One pair of surfaces, recovered from noisy values and from labels."""
    cells, figure = results.table("bridge"), drawing.new_figure(4.6)
    limit = cells["truth"].abs().max()
    titles = {"truth": "Truth", "gaussian": "From noisy values", "softmax": "From labels"}
    for row, (outcome, own) in zip(figure.subplots(2, 3), cells.groupby("outcome"), strict=True):
        for ax, (column, title) in zip(row, titles.items(), strict=True):
            image = drawing.tile(ax, own, column, title, cmap="RdBu_r", vmin=-limit, vmax=limit)
        row[0].set_ylabel(f"Outcome, or logit, {outcome}")
    figure.colorbar(image, ax=figure.axes, shrink=0.6)
    return figure, drawing.unconverged(results.table("bridge_fits"))
