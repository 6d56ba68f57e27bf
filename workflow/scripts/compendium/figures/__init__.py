"""Drawing each figure from its tables alone, so that the audit can draw it again.

A study's module has a function for each of its figures, of the same name. It takes the `Results`,
and returns the figure, followed by whatever a reader must be warned of.
"""

from __future__ import annotations

import importlib
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from rrsm import plots
from rrsm.io.atomic import replacing

from ..catalogue import FIGURES
from ..drawing import new_figure
from ..jobs import Job, read_json
from ..results import Results

Drawing = tuple[Figure, *tuple[str, ...]]
SHARED_MODULES = {
    "sketch": "precision",
    "head_to_head": "held_out",
    **dict.fromkeys(("recovery", "skew", "auto_rank", "covariates"), "extensions"),
}


def module_of(name: str) -> str:
    return SHARED_MODULES.get(FIGURES[name], FIGURES[name])


def render(name: str, results: Results, folder: Path, *warnings: str) -> None:
    """Write NAME.png and NAME.pdf in `folder`."""
    if results.table(name).empty:
        figure, caveats = new_figure(0.5), ["Skipped: its data could not be had"]
    else:
        module = importlib.import_module(f".{module_of(name)}", __name__)
        figure, *caveats = getattr(module, name)(results)
    if text := ". ".join(filter(None, [*warnings, *caveats])):
        figure.suptitle(plots.plain(text), color="#A50F15", fontsize=8, wrap=True)
    metadata: Any
    for kind, metadata in (("png", {"Description": text}), ("pdf", {"CreationDate": None})):
        with replacing(folder / f"{name}.{kind}") as scratch:
            figure.savefig(scratch, format=kind, dpi=220, metadata=metadata)


def draw(job: Job) -> None:
    """Every figure among the job's outputs, from the tables that it has read and written."""
    source = job.input.get("source")
    stand_in = bool(source) and read_json(source)["kind"] == "stand-in"
    warnings = "Simulated stand-in, not real plots" * stand_in, job.params.label
    for path in map(Path, job.output):
        if path.suffix == ".png":
            render(path.stem, Results([*job.input, *job.output]), path.parent, *warnings)
