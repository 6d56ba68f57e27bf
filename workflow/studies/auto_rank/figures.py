"""The figure of rank="auto"."""

from __future__ import annotations

from compendium import drawing
from compendium.drawing import Drawing
from compendium.results import Results


def auto_rank(results: Results) -> Drawing:
    """One fit with the rank left open, beside the ways of choosing a rank."""
    table, figure = results.table("auto_rank").set_index("method"), drawing.new_figure(2.4)
    ax = figure.subplots()
    for position, (name, row) in enumerate(table.iterrows()):
        marker, colour = ("D", drawing.PINK) if name == "Auto" else ("o", drawing.GREY)
        ax.errorbar(row["mean_loss"], position, xerr=row["se"], fmt=marker, color=colour, capsize=3)
    ax.axvline(0, color="k", linewidth=0.6, linestyle=":")
    ax.set_yticks(range(len(table)), table.index)
    ax.set(xlabel="Test lpd less that of the best rank (nats), with its standard error")
    ax.set(ylabel="Rank given by", ylim=(len(table) - 0.5, -0.5))
    return figure, drawing.unconverged(results.table("auto_rank_fits"))
