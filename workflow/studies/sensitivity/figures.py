"""The figure of the sensitivity study."""

from __future__ import annotations

import pandas as pd
from matplotlib.colors import to_rgb

from compendium import drawing
from compendium.drawing import Drawing
from compendium.results import Results
from compendium.verdicts import DIFFERS, REPRODUCED

SHADES = {REPRODUCED: "#B3DDF2", DIFFERS: "#F5C96B"}


def sensitivity(results: Results) -> Drawing:
    """The verdicts, with one assumed setting changed at a time."""
    table, figure = results.table("sensitivity"), drawing.new_figure(3.0)
    grid = table.pivot(index="id", columns="variant", values="verdict")
    grid, ax = grid.loc[table["id"].unique(), table["variant"].unique()], figure.subplots()
    ax.imshow([[to_rgb(SHADES.get(v, "0.94")) for v in row] for row in grid.values], aspect="auto")
    for row, verdicts in enumerate(grid.values):
        for column, verdict in enumerate(verdicts):
            ax.text(column, row, verdict, ha="center", va="center", fontsize=7.5)
    ax.set_xticks(range(grid.shape[1]), grid.columns.str.capitalize())
    ax.set_yticks(range(len(grid)), grid.index)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
    parts = [results.table(f"sensitivity_{name}") for name in ("fits", "slopes", "runs", "forest")]
    return figure, drawing.unconverged(pd.concat(parts))
