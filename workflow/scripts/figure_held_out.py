"""Each contender's held-out scores, and its paired difference from our defaults."""

import numpy as np
import pandas as pd
from compendium import drawing
from compendium.class_maps import TITLES
from compendium.jobs import Job, read_json, read_table, run

SCORES = ["log_score", "brier", "accuracy"]
OURS = "Our defaults"
RIVALS = {
    "Kernel smoother": (drawing.BLUE, "o"),
    "Random forest": (drawing.GREEN, "^"),
    "Paper's model": (drawing.ORANGE, "s"),
}


def summarise(sites: pd.DataFrame, ours: pd.DataFrame) -> dict[str, float]:
    """The standard errors treat what was held out together, a site or a block, as one unit."""
    row = {"sites": len(sites), **sites[[*SCORES, "seconds"]].mean()}
    gaps = sites[SCORES] - ours[SCORES]
    sums = (gaps - gaps.mean()).groupby(sites["unit"]).sum()
    errors = np.sqrt(len(sums) * sums.var()) / len(sites)
    for score in SCORES:
        row |= {f"{score}_gap": gaps[score].mean(), f"{score}_gap_se": errors[score]}
    overconfidence = (sites["confidence"] - sites["accuracy"]).groupby(sites["confidence"] // 0.1)
    return {**row, "calibration_error": overconfidence.sum().abs().sum() / len(sites)}


def main(job: Job) -> None:
    rows = []
    for (which, split), case in read_table(*job.input.sites).groupby(["map", "split"], sort=False):
        methods = dict(iter(case.set_index("site").groupby("method", sort=False)))
        for method, sites in methods.items():
            place = {"map": TITLES[which], "split": split, "method": method}
            rows.append({**place, **summarise(sites, methods[OURS])})
    table = pd.DataFrame(rows)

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
    skipped = read_json(job.input.source)["kind"] == "skipped"
    caveats = "The real maps could not be had" * skipped, "Our models ran one short chain a fold"
    drawing.save(job, figure, table, *caveats)


run(main, globals())
