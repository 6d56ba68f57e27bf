"""One fit with rank="auto", beside the choices of Figure 1 and the search of Figure 4."""

import pandas as pd
from compendium import drawing, rank_choice
from compendium.jobs import Job, read_table, run, write_table


def main(job: Job) -> None:
    fixed, auto = read_table(job.input.fixed), read_table(*job.input.auto)
    loss = rank_choice.losses(fixed, job.params.true_rank)
    loss["Auto"] = auto.set_index("dataset")["lpd"] - fixed.groupby("dataset")["lpd"].max()
    over_waic = loss.sub(loss["WAIC"], axis=0)
    columns = {"mean_loss": loss.mean(), "se": loss.sem()}
    table = pd.DataFrame({**columns, "over_waic": over_waic.mean(), "paired_se": over_waic.sem()})

    figure = drawing.new_figure(3.1)
    left, right = figure.subplots(1, 2, width_ratios=(1.2, 1))
    for position, (name, row) in enumerate(table.iterrows()):
        colour = drawing.PINK if name == "Auto" else drawing.GREY
        left.errorbar(position, row["mean_loss"], row["se"], fmt="o", capsize=3, color=colour)
    left.axhline(0, color="k", linewidth=0.6, linestyle=":")
    left.set_xticks(range(len(table)), table.index)
    left.set(title="(a) Simulation: mean and standard error", xlabel="Rank given by")
    left.set_ylabel("Test lpd less that of the best rank (nats)")

    search, forest = read_table(job.input.search).sort_values("rank"), read_table(job.input.forest)
    style = {"color": drawing.GREY, "marker": "o", "markersize": 4, "label": "Ternary search"}
    right.errorbar(search["rank"], search["deviance"], 2 * search["mcse"], **style)
    deviance, error = forest.loc[0, ["deviance", "mcse"]]
    right.axhspan(
        deviance - 2 * error, deviance + 2 * error, color=drawing.PINK, label="Auto", alpha=0.5
    )
    right.set(
        title="(b) Forest: 2 Monte Carlo errors", xlabel="Rank", ylabel="WAIC (lower is better)"
    )
    right.locator_params(axis="x", integer=True)
    right.legend()

    forest["search_deviance"] = search["deviance"].min()
    forest["search_seconds"] = search["seconds"].sum()
    fits = pd.concat([auto, forest], ignore_index=True)
    drawing.save(job, figure, table.rename_axis("method").reset_index(), drawing.unconverged(fits))
    write_table(fits, job.output.fits)


run(main, globals())
