"""Drawing each figure from its tables alone, so that the audit can draw it again."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from rrsm import plots
from rrsm.storage.atomic import replacing

from .catalogue import FIGURES
from .drawing import new_figure
from .results import Results

DPI, DRAFT_DPI = 220, 150


def render(name: str, results: Results, folder: Path, *warnings: str) -> None:
    """Write NAME.png and NAME.pdf in `folder`.

    `warnings` say that the picture is not the real study's, so they are printed on it. The figure's
    own caveats belong in its caption, and are kept in the PNG's comment.
    """
    if results.table(name).empty:
        figure, caveats = new_figure(0.5), []
        warnings += ("Skipped: its data could not be had",)
    else:
        figure, *caveats = getattr(FIGURES[name].module("figures"), name)(results)
    if text := ". ".join(filter(None, warnings)):
        figure.suptitle(plots.plain(text), color="#A50F15", fontsize=8, wrap=True)
    comment = " ".join(f"{caveat}." for caveat in caveats if caveat)
    metadata: Any
    for kind, metadata in (
        ("png", {"Description": text, "Comment": comment}),
        ("pdf", {"CreationDate": None}),
    ):
        with replacing(folder / f"{name}.{kind}") as scratch:
            figure.savefig(scratch, format=kind, dpi=DRAFT_DPI if text else DPI, metadata=metadata)
        if text:  # laying out is much of the work, and a draft's PDF can do with the PNG's layout
            figure.set_layout_engine("none")
