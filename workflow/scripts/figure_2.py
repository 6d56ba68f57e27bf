"""Figure 2: posterior mean logits at unobserved sites, nested Laplace against exact."""

import math

import numpy as np
import pandas as pd
from compendium import drawing
from compendium.jobs import Job, read_table, run, write_table

from rrsm.basis import Array


def regress(exact: Array, nested: Array) -> dict[str, float]:
    """Both have axes (site, segment, class). Leaving out each segment in turn gives the error."""

    def flat(means: Array, left_out: int | list[int]) -> Array:
        return np.delete(means, left_out, axis=1).mean(axis=1).ravel()

    x, y, segments = flat(exact, []), flat(nested, []), exact.shape[1]
    slopes = [np.polyfit(flat(exact, s), flat(nested, s), 1)[0] for s in range(segments)]
    slope, intercept = np.polyfit(x, y, 1)
    error = math.sqrt(segments - 1) * float(np.std(slopes))
    return {"slope": slope, "se": error, "intercept": intercept, "r2": np.corrcoef(x, y)[0, 1] ** 2}


def main(job: Job) -> None:
    fits = read_table(*job.input.fits)
    exact_fits = fits[fits["role"] == "exact"]
    rows = math.ceil(len(exact_fits) / 2)
    figure, slopes, points = drawing.new_figure(2.9 * rows + 0.3, 6.2), [], []
    for index, (path, fit) in enumerate(
        zip(job.input.logits, exact_fits.itertuples(), strict=True)
    ):
        means = dict(np.load(path))
        line, check = (regress(means[role], means["nested"]) for role in ("exact", "check"))
        slopes += [
            {"omega": fit.omega, "reference": "laplace-mh", **line},
            {"omega": fit.omega, "reference": "hmc", **check},
        ]
        x, y = (means[role].mean(axis=1).ravel() for role in ("exact", "nested"))
        points.append(pd.DataFrame({"omega": fit.omega, "exact": x.round(3), "nested": y.round(3)}))

        ax = figure.add_subplot(rows, 2, index + 1)
        ends = np.array([min(x.min(), y.min()), max(x.max(), y.max())])
        ax.scatter(x, y, 2, drawing.BLUE, alpha=0.25, linewidths=0, rasterized=True)
        ax.plot(ends, ends, "k--", linewidth=0.8, label="Equality")
        fitted = line["intercept"] + line["slope"] * ends
        ax.plot(ends, fitted, color=drawing.ORANGE, linewidth=1.2, label="Least squares")
        notes = (
            f"Slope {line['slope']:.2f} (se {line['se']:.2f})\n"
            f"Against hmc {check['slope']:.2f} (se {check['se']:.2f})\n"
            f"Acceptance of w {fit.accept_w:.2f}"
        )
        ax.text(0.03, 0.97, notes, transform=ax.transAxes, va="top", fontsize=7.5)
        ax.set(aspect="equal", title=rf"({chr(97 + index)}) $\omega$ = {fit.omega:g}")
        ax.set(xlabel="Mean logit, exact (laplace-mh)", ylabel="Mean logit, nested Laplace")
        ax.legend(loc="lower right")
    drawing.save(job, figure, pd.concat(points), drawing.unconverged(fits))
    write_table(slopes, job.output.slopes)
    write_table(fits, job.output.fits)


run(main, globals())
