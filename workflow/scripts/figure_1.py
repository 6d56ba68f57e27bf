"""Figure 1: which rank each criterion chooses, and what the choice costs."""

import numpy as np
import pandas as pd
from compendium import figures, rank_choice
from compendium.jobs import Job, read_table, run, write_table


def main(job: Job) -> None:
    fits, truth = read_table(*job.input), job.params.true_rank
    chosen, loss = rank_choice.choices(fits, truth), rank_choice.losses(fits, truth)
    ranks = np.unique(fits["rank"])
    counts = chosen.apply(lambda choice: choice.value_counts().reindex(ranks, fill_value=0))
    table = counts.T.add_prefix("chose_rank_").assign(mean_loss=loss.mean(), se=loss.sem())
    table = pd.DataFrame(table).rename_axis("method").reset_index()
    write_table(table, job.output.csv)
    write_table(fits, job.output.fits)
    figures.draw(job)


run(main, globals())
