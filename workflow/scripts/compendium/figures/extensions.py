"""The figures of the extensions."""

from __future__ import annotations

from typing import Any

import shapely

from rrsm import plots

from .. import drawing
from ..forest_covariates import GRID_KM, SHOWN
from ..results import Results
from . import Drawing

PANELS = {
    "counts": ("(a) Counts", "Count at a site"),
    "residual": ("(b) Predictive process", "Knots"),
    "bases": ("(c) Sparse bases", "Basis functions, about"),
}
MEASURES = {"rmse": "Error of the logits (RMS)", "coverage": "Coverage of 90% intervals"}
PROPOSALS = {
    "laplace-mh": ("Gaussian (the paper's)", drawing.BLUE, "o"),
    "skew-mh": ("Skew-normal", drawing.ORANGE, "s"),
}


def recovery(results: Results) -> Drawing:
    """How well each extension recovers the true logits at new sites."""
    table = results.table("recovery")
    figure = drawing.new_figure(4.6)
    axes = figure.subplots(2, 3, sharex="col", sharey="row")
    for column, (study, (title, along)) in zip(axes.T, PANELS.items(), strict=True):
        curves = table[table["study"] == study].groupby("curve", sort=False)
        for (name, curve), colour, marker in zip(
            curves, (drawing.BLUE, drawing.ORANGE), "os", strict=True
        ):
            style = {"color": colour, "marker": marker, "markersize": 4, "label": name}
            for ax, measure in zip(column, MEASURES, strict=True):
                ax.errorbar(curve["size"], curve[measure], curve[f"{measure}_se"], **style)
        column[0].set(title=title)
        column[0].legend()
        column[1].axhline(0.9, color="k", linewidth=0.6, linestyle=":")
        column[1].set(xscale="log", xlabel=along)
        column[1].set_xticks(curve["size"], [f"{size:,}" for size in curve["size"]])
        column[1].minorticks_off()
    for ax, label in zip(axes[:, 0], MEASURES.values(), strict=True):
        ax.set_ylabel(label)
    return figure, drawing.unconverged(results.table("recovery_fits"))


def skew_acceptance(results: Results) -> Drawing:
    """Acceptance of Gaussian and of skew-normal proposals for w."""
    fits = results.table("skew_acceptance")
    figure = drawing.new_figure(3.0, 4.8)
    ax = figure.subplots()
    for sampler, (name, colour, marker) in PROPOSALS.items():
        line = fits[fits["sampler"] == sampler]
        style: Any = {"color": colour, "marker": marker, "markersize": 4, "label": name}
        ax.errorbar(line["omega"], line["accept_w"], 2 * line["accept_w_se"], **style)
    ax.set(xscale="log", xlabel=r"True precision $\omega$", ylim=(0, 1))
    ax.set_ylabel("Acceptance of w (2 Monte Carlo errors)")
    ax.set_xticks(line["omega"], [f"{omega:g}" for omega in line["omega"]])
    ax.minorticks_off()
    ax.legend(loc="lower right")
    return figure, drawing.unconverged(fits)


def auto_rank(results: Results) -> Drawing:
    """One fit with rank="auto", beside the choices of Figure 1 and the search of Figure 4."""
    table, fits = results.table("auto_rank").set_index("method"), results.table("auto_rank_fits")
    figure = drawing.new_figure(3.1)
    left, right = figure.subplots(1, 2, width_ratios=(1.2, 1))
    for position, (name, row) in enumerate(table.iterrows()):
        colour = drawing.PINK if name == "Auto" else drawing.GREY
        left.errorbar(position, row["mean_loss"], row["se"], fmt="o", capsize=3, color=colour)
    left.axhline(0, color="k", linewidth=0.6, linestyle=":")
    left.set_xticks(range(len(table)), table.index)
    left.set(title="(a) Simulation: mean and standard error", xlabel="Rank given by")
    left.set_ylabel("Test lpd less that of the best rank (nats)")

    search = results.table("fig4_ternary_search").sort_values("rank")
    style = {"color": drawing.GREY, "marker": "o", "markersize": 4, "label": "Ternary search"}
    right.errorbar(search["rank"], search["deviance"], 2 * search["mcse"], **style)
    deviance, error = fits.iloc[-1][["deviance", "mcse"]]
    right.axhspan(
        deviance - 2 * error, deviance + 2 * error, color=drawing.PINK, label="Auto", alpha=0.5
    )
    right.set(
        title="(b) Forest: 2 Monte Carlo errors", xlabel="Rank", ylabel="WAIC (lower is better)"
    )
    right.locator_params(axis="x", integer=True)
    right.legend()
    return figure, drawing.unconverged(fits)


def covariates(results: Results) -> Drawing:
    """North Carolina's part, without covariates and with the form that scored best."""
    table, grid = results.table("covariates"), results.table("covariates_map")
    region, figure = results.record("region"), drawing.new_figure(4.6)
    shapes = shapely.from_wkt([region["outline"], region["states"]["North Carolina"]])
    region["outline"] = shapely.intersection(*shapes).wkt
    best = table["form"][table["loo_less_best"][1:].idxmax()]
    axes = figure.subplots(2, 2, sharex=True, sharey=True)
    for row, name in zip(axes, SHOWN, strict=True):
        means = grid[[f"{name}, none", f"{name}, {best}"]].to_numpy().T
        for ax, mean, title in zip(row, means, ("no covariates", f"{best} effects"), strict=True):
            values, heading = drawing.as_grid(grid, mean, GRID_KM), f"{name.capitalize()}, {title}"
            plots.surface(values, heading, "Probability", ax=ax, vmax=means.max())
            drawing.dress_map(ax, region)
            ax.label_outer()
    return figure, drawing.unconverged(table)
