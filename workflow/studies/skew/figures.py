"""The figure of skew-normal proposals."""

from __future__ import annotations

from typing import Any

from compendium import drawing
from compendium.drawing import Drawing
from compendium.results import Results
from studies.precision.tables import over_datasets

PROPOSALS = {
    "laplace-mh": ("Gaussian (the paper's)", drawing.BLUE, "o"),
    "skew-mh": ("Skew-normal", drawing.ORANGE, "s"),
}


def skew_acceptance(results: Results) -> Drawing:
    """The shares of normal and of skew-normal proposals that are accepted, by precision."""
    fits = results.table("skew_acceptance")
    figure = drawing.new_figure(3.0, 4.8)
    ax = figure.subplots()
    for sampler, (name, colour, marker) in PROPOSALS.items():
        line = over_datasets(fits[fits["proposal"] == sampler], ["accept_w"])
        style: Any = {"color": colour, "marker": marker, "markersize": 4, "label": name}
        ax.errorbar(line["omega"], line["accept_w"], 2 * line["accept_w_se"], **style)
    ax.set(xscale="log", xlabel=r"True precision $\omega$", ylim=(0, 1))
    ax.set_ylabel("Acceptance of w (± 2 standard errors)")
    ax.set_xticks(line["omega"], [f"{omega:g}" for omega in line["omega"]])
    ax.minorticks_off()
    ax.legend(loc="lower right")
    return figure, drawing.unconverged(fits)
