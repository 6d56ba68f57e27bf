"""Acceptance of the Laplace proposals for w, by precision and by number of knots."""

from itertools import cycle

from compendium import drawing
from compendium.jobs import Job, read_table, run


def main(job: Job) -> None:
    fits = read_table(*job.input).query("sampler == 'laplace-mh'").sort_values(["knots", "omega"])
    figure = drawing.new_figure(3.0)
    axes = figure.subplots(1, 2, sharey=True)
    names = {"omega": r"True precision $\omega$", "knots": "Knots"}
    for ax, along, between in zip(axes, names, reversed(names), strict=True):
        colours = drawing.BLUE, drawing.ORANGE, drawing.GREEN, drawing.PINK
        styles = cycle(zip(colours, "os^D", strict=True))
        for (value, line), (colour, marker) in zip(fits.groupby(between), styles, strict=False):
            style = {"color": colour, "marker": marker, "markersize": 4, "label": f"{value:g}"}
            ax.errorbar(line[along], line["accept_w"], 2 * line["accept_w_se"], **style)
        ticks = sorted(set(fits[along]))
        ax.set(xscale="log", xlabel=names[along], ylim=(0, 1))
        ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        ax.minorticks_off()
        ax.legend(
            title=names[between], ncols=4, loc="lower left", bbox_to_anchor=(0, 1), columnspacing=1
        )
    axes[0].set_ylabel("Acceptance of w (2 Monte Carlo errors)")
    drawing.save(job, figure, fits.drop(columns="role"), drawing.unconverged(fits))


run(main, globals())
