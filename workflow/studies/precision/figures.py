"""The figures of the precision study."""

from __future__ import annotations

import math
from itertools import cycle
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from compendium import drawing
from compendium.drawing import Drawing
from compendium.results import Results
from compendium.verdicts import meets_standard

from .tables import over_datasets

SPREAD = 1.35  # the factor by which a dot may stand aside, on a log scale


def fig2_nested_laplace(results: Results) -> Drawing:
    """Figure 2: the logits under nested Laplace against exact ones, and the paper's own chain."""
    points, fits = results.table("fig2_nested_laplace"), results.table("precision_fits")
    nested, paper = fits[fits["role"] == "nested"], fits[fits["role"] == "exact"]
    rows = math.ceil((len(paper) + 2) / 3)
    figure = drawing.new_figure(2.6 * rows)
    axes = (figure.add_subplot(rows, 3, index + 1) for index in range(len(paper) + 2))
    letters = iter(ascii_lowercase)
    for _, fit in nested[nested["dataset"] == 1].iterrows():
        ax = next(axes)
        _against_exact(ax, points, fit, "nested", drawing.BLUE)
        ax.set(title=rf"({next(letters)}) Nested Laplace, $\omega$ = {fit['omega']:g}")
    ax, fit = next(axes), paper.iloc[0]
    _against_exact(ax, points, fit, "paper", drawing.GREEN)
    ax.set(title=rf"({next(letters)}) Paper's chain, $\omega$ = {fit['omega']:g}")
    ax = next(axes)
    _slopes(ax, nested, paper)
    ax.set(title=f"({next(letters)}) Slopes in all data sets")
    return figure, *_caveats(fits[fits["role"] != "exact"], len(paper))


def _caveats(fits: pd.DataFrame, lone_chains: int) -> list[str]:
    """Which fits miss the standard, since the verdict on the bias uses only some of them."""
    caveats = [
        f"The {lone_chains} single chains of the paper's sampler miss our standard of convergence, "
        "and no verdict rests on them"
    ]
    missed = fits[~meets_standard(fits)]
    if len(missed):
        omegas = " and ".join(f"{omega:g}" for omega in sorted(set(missed["omega"])))
        caveats.append(
            f"Of the other {len(fits)} fits, {len(missed)} also "
            f"{'misses' if len(missed) == 1 else 'miss'} it, at ω = {omegas}. The verdict on the "
            "bias uses only the smallest and largest ω"
        )
    return caveats


def _against_exact(ax: Axes, points: pd.DataFrame, fit: pd.Series, name: str, colour: str) -> None:
    x, y = points.loc[points["omega"] == fit["omega"], ["exact", name]].to_numpy().T
    ends = np.array([min(x.min(), y.min()), max(x.max(), y.max())])
    ax.scatter(x, y, 2, colour, alpha=0.25, linewidths=0, rasterized=True)
    ax.plot(ends, ends, "k--", linewidth=0.8)
    ax.plot(ends, fit["intercept"] + fit["slope"] * ends, color=drawing.ORANGE, linewidth=1.2)
    notes = f"Slope {fit['slope']:.2f}" + f"\nR-hat {fit['r_hat']:.2f}" * (name == "paper")
    ax.text(0.04, 0.97, notes, transform=ax.transAxes, va="top")
    ax.set(aspect="equal", xlabel="Exact logit", ylabel="Estimated logit")


def _slopes(ax: Axes, nested: pd.DataFrame, paper: pd.DataFrame) -> None:
    ax.axhline(1, color="k", linestyle="--", linewidth=0.8)
    # Where the replicates are many they are spread sideways, so that none hides another.
    crowded = nested.groupby("omega")["further"].transform("any")
    left_to_right = 2 * (nested["dataset"] - 0.5) / nested["dataset"].max() - 1
    x = nested["omega"] * SPREAD ** left_to_right.where(crowded, 0)
    faces = np.where(meets_standard(nested), drawing.BLUE, "none")
    ax.scatter(x, nested["slope"], 7, faces, edgecolors=drawing.BLUE, linewidths=0.6)
    means = nested.groupby("omega")["slope"].mean()
    ax.plot(means.index, means, color=drawing.BLUE, linewidth=1, label="Nested Laplace")
    squares: Any = {"color": drawing.GREEN, "marker": "s", "label": "Paper's chain", "zorder": 0.9}
    ax.scatter(paper["omega"], paper["slope"], 22, **squares)
    ax.set(xscale="log", xlabel=r"True precision $\omega$", ylabel="Slope on the exact logits")
    ax.set_xticks(paper["omega"], [f"{omega:g}" for omega in paper["omega"]])
    ax.minorticks_off()
    ax.set_box_aspect(1)
    ax.set_ylim(bottom=ax.get_ylim()[0] - 0.3 * np.ptp(ax.get_ylim()))  # room for the legend
    ax.legend(loc="lower right")


def acceptance(results: Results) -> Drawing:
    """The share of Laplace proposals that are accepted, by precision and by number of knots."""
    fits = results.table("acceptance")
    rates = over_datasets(fits, ["accept_w"])
    figure = drawing.new_figure(3.0)
    axes = figure.subplots(1, 2, sharey=True)
    names = {"omega": r"True precision $\omega$", "knots": "Knots"}
    # No colour and no marker has two meanings, and a darker shade is a larger value.
    palettes, markers = {"knots": "Blues", "omega": "Oranges"}, {"knots": "os^D", "omega": "vPX*"}
    for ax, along, between in zip(axes, names, reversed(names), strict=True):
        lines = rates.groupby(between)
        colours = colormaps[palettes[between]](np.linspace(0.45, 1, len(lines)))
        nudges = np.linspace(0.92, 1.08, len(lines))  # so that the bars do not hide each other
        for (value, line), colour, nudge, marker in zip(
            lines, colours, nudges, cycle(markers[between])
        ):
            style = {"color": colour, "marker": marker, "markersize": 4, "label": f"{value:g}"}
            points = nudge * line[along], line["accept_w"], 2 * line["accept_w_se"]
            ax.errorbar(*points, elinewidth=0.5, **style)
        ticks = sorted(set(fits[along]))
        ax.set(xscale="log", xlabel=names[along], ylim=(0, 1))
        ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        ax.minorticks_off()
        ax.legend(
            title=names[between], ncols=4, loc="lower left", bbox_to_anchor=(0, 1), columnspacing=1
        )
    axes[0].set_ylabel("Share of proposals for\nthe weights that are accepted")
    return figure, drawing.unconverged(fits)
