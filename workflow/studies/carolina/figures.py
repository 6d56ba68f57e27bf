"""The figure of North Carolina's plots."""

from __future__ import annotations

from compendium import drawing
from compendium.drawing import Drawing
from compendium.results import Results
from studies.forest.figures import _every_rank

from .tables import searched


def carolina(results: Results) -> Drawing:
    """WAIC at every rank, on North Carolina's plots alone."""
    ranks = results.table("carolina")
    if ranks.empty:
        return drawing.new_figure(1.0), "No plot of this run lies in North Carolina"
    return _every_rank(searched(ranks))
