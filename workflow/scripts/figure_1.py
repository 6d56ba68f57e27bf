"""Figure 1: which rank each criterion chooses, and what the choice costs."""

import numpy as np
import pandas as pd
from compendium import drawing, rank_choice
from compendium.jobs import Job, read_table, run, write_table


def main(job: Job) -> None:
    fits, truth = read_table(*job.input), job.params.true_rank
    chosen, loss = rank_choice.choices(fits, truth), rank_choice.losses(fits, truth)
    ranks = np.unique(fits["rank"])
    counts = chosen.apply(lambda choice: choice.value_counts().reindex(ranks, fill_value=0))

    figure = drawing.new_figure(3.1)
    left, right = figure.subplots(1, 2)
    colours = {"WAIC": drawing.BLUE, "PSIS-LOO": drawing.ORANGE, "Test lpd": drawing.GREEN}
    for offset, (name, colour) in enumerate(colours.items(), start=-1):
        bars = left.bar(ranks + 0.27 * offset, counts[name], 0.25, color=colour, label=name)
        left.bar_label(bars, fontsize=7, padding=1)
    left.set_xticks(ranks, [f"{rank}" + " (true)" * int(rank == truth) for rank in ranks])
    left.set(
        xlabel="Rank chosen", ylabel=f"Data sets, of {len(chosen)}", title="(a) Choice of rank"
    )
    left.margins(y=0.22)
    left.locator_params(axis="y", integer=True)
    left.legend(ncols=3, loc="upper center", columnspacing=1, handlelength=1)

    for position, (name, values) in enumerate(loss.items()):
        mean, se = values.mean(), values.sem()
        colour = colours.get(str(name), drawing.GREY)
        right.errorbar(position, mean, se, fmt="o", capsize=3, color=colour)
        right.text(position + 0.1, mean, f"{mean:.1f}\n({se:.1f})", va="center", fontsize=7.5)
    right.axhline(0, color="k", linewidth=0.6, linestyle=":")
    right.set_xticks(range(loss.shape[1]), loss.columns)
    right.set(xlim=(-0.4, 3.6), title="(b) Cost of the choice: mean (standard error)")
    right.set(xlabel="Rank given by", ylabel="Test lpd less that of the best rank (nats)")

    table = counts.T.add_prefix("chose_rank_").assign(mean_loss=loss.mean(), se=loss.sem())
    table = pd.DataFrame(table).rename_axis("method").reset_index()
    drawing.save(job, figure, table, drawing.unconverged(fits))
    write_table(fits, job.output.fits)


run(main, globals())
