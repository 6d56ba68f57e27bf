"""The figure of held-out prediction."""

from __future__ import annotations

import numpy as np

from compendium import drawing
from compendium.drawing import Drawing
from compendium.results import Results

RIVALS = {
    "Kernel smoother": (drawing.BLUE, "o"),
    "Random forest": (drawing.GREEN, "^"),
    "Kernel logistic": (drawing.PINK, "D"),
    "Paper's model": (drawing.ORANGE, "s"),
}
TITLES = {"Our defaults": "Default"}


def _caveats(results: Results, study: str) -> tuple[str, str]:
    skipped = "Jura" not in set(results.table(study)["map"])
    unconverged = drawing.unconverged(results.table(f"{study}_fits"))
    return "The real maps could not be had" * skipped, unconverged


def held_out(results: Results) -> Drawing:
    """Held-out log scores of the default fit and four rivals."""
    table = results.table("held_out")
    figure = drawing.new_figure(3.9)
    axes = figure.subplots(1, 2, sharey=True)
    titles = "(a) Random folds; for Jura, its own split", "(b) Spatially blocked folds"
    for ax, blocked, title in zip(axes, (False, True), titles, strict=True):
        part = table[(table["split"] == "blocked") == blocked]
        for shift, (method, (colour, marker)) in enumerate(RIVALS.items()):
            line = part[part["method"] == method]
            style = {"fmt": marker, "color": colour, "markersize": 4, "label": method}
            height = np.arange(len(line)) + 0.19 * (shift - 1.5)
            ax.errorbar(line["log_score_gap"], height, xerr=2 * line["log_score_gap_se"], **style)
        ax.axvline(0, color="k", linewidth=0.6)
        ax.set(
            title=title,
            xlabel="Log score less that of the default fit\n(2 paired standard errors)",
        )
    axes[0].set_yticks(range(len(line)), line["map"])
    axes[0].invert_yaxis()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure, *_caveats(results, "held_out")
