"""The time of one cycle of the paper's sampler, against rank."""

import numpy as np
from compendium import drawing
from compendium.jobs import Job, read_table, run


def main(job: Job) -> None:
    cycles = read_table(job.input.timing)
    figure = drawing.new_figure(3.2, 5.0)
    ax, ranks = figure.subplots(), np.unique(cycles["rank"])
    line = np.polyfit(cycles["rank"], cycles["seconds"], 1)
    ax.plot(
        ranks, np.polyval(line, ranks), color=drawing.GREY, linewidth=0.8, label="Straight line"
    )
    ax.scatter(cycles["rank"], cycles["seconds"], 14, drawing.BLUE, label="Whole cycle")
    ax.scatter(cycles["rank"], cycles["seconds_w"], 16, drawing.ORANGE, marker="x", label="w alone")
    ax.set(xlabel="Rank", ylabel="Seconds for a cycle, on one core", xticks=ranks, ylim=(0, None))
    ax.legend()
    drawing.save(job, figure, cycles)


run(main, globals())
