"""The figures of held-out prediction."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import drawing
from ..results import Results
from . import Drawing

RIVALS = {
    "Kernel smoother": (drawing.BLUE, "o"),
    "Random forest": (drawing.GREEN, "^"),
    "Paper's model": (drawing.ORANGE, "s"),
}


def _caveats(table: pd.DataFrame) -> tuple[str, str]:
    skipped = "Jura" not in set(table["map"])
    return "The real maps could not be had" * skipped, "Each sampler ran one short chain a fold"


def held_out(results: Results) -> Drawing:
    """Each rival's paired difference from our defaults."""
    table = results.table("held_out")
    figure = drawing.new_figure(3.9)
    axes = figure.subplots(1, 2, sharey=True)
    titles = "(a) Random folds; for Jura, its own split", "(b) Spatially blocked folds"
    for ax, blocked, title in zip(axes, (False, True), titles, strict=True):
        part = table[(table["split"] == "blocked") == blocked]
        for shift, (method, (colour, marker)) in enumerate(RIVALS.items(), start=-1):
            line = part[part["method"] == method]
            style = {"fmt": marker, "color": colour, "markersize": 4, "label": method}
            height = np.arange(len(line)) + 0.22 * shift
            ax.errorbar(line["log_score_gap"], height, xerr=2 * line["log_score_gap_se"], **style)
        ax.axvline(0, color="k", linewidth=0.6)
        ax.set(
            title=title, xlabel="Log score less that of our defaults\n(2 paired standard errors)"
        )
    axes[0].set_yticks(range(len(line)), line["map"])
    axes[0].invert_yaxis()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure, *_caveats(table)


def head_to_head(results: Results) -> Drawing:
    """Every method's loss against the best on each map, and its time."""
    table, figure = results.table("head_to_head"), drawing.new_figure(6.4)
    methods, maps = table["method"].unique(), table["map"].unique()
    axes = figure.subplots(3, 1, sharex=True, height_ratios=(len(methods),) * 3)
    blocked = table["split"] == "blocked"
    panels = (
        ("(a) Log score below the best, with single sites held out", ~blocked, "behind"),
        ("(b) The same, with blocks held out", blocked, "behind"),
        ("(c) Seconds for one fit, with its tuning and prediction", ~blocked, "seconds"),
    )
    for ax, (title, rows, column) in zip(axes, panels, strict=True):
        grid = table[rows].pivot(index="method", columns="map", values=column).loc[methods, maps]
        shade = grid / 0.2 if column == "behind" else np.log10(grid + 1) / 2
        ax.imshow(shade.clip(0, 1), cmap="Oranges", vmin=0, vmax=1.8, aspect="auto")
        for (row, position), value in np.ndenumerate(grid.to_numpy()):
            text = f"{value:.1f}" if column == "seconds" else f"{value:.3f}" if value else "best"
            if not np.isnan(value):
                weight = "bold" if text == "best" else "normal"
                ax.text(position, row, text, ha="center", va="center", size=7, weight=weight)
        ax.set_yticks(range(len(methods)), methods, fontsize=7.5)
        ax.set_title(title)
        ax.tick_params(length=0)
        ax.spines[:].set_visible(False)
    ax.set_xticks(range(len(maps)), [name.replace(", ", ",\n") for name in maps], fontsize=6.5)
    return figure, *_caveats(table)
