"""Figure 3: the plots by class, and the class counts."""

from compendium import drawing
from compendium.jobs import Job, read_json, read_table, run

from rrsm import plots


def main(job: Job) -> None:
    sites = read_table(job.input.plots)
    labels = sites["label"].astype(str)
    counts = labels.value_counts()[plots.by_frequency(labels)]

    figure = drawing.new_figure(5.9)
    chart, bars = figure.subplots(1, 2, width_ratios=(3.8, 1))
    plots.points(sites[["x_km", "y_km"]], labels, ax=chart, legend=False, size=5)
    chart.set_rasterization_zorder(1.5)  # so that the PDF holds no list of the plots
    drawing.dress_map(chart, job.input.region)
    title = read_json(job.input.source)["title"]
    chart.set_title(f"(a) {plots.plain(title)}: {len(sites):,} plots")

    for position, count in enumerate(counts):
        colour, marker = plots.class_style(position)
        bars.bar_label(bars.barh(position, count, color=colour), fontsize=7, padding=2)
        edge = 0.4 * (position >= 8)
        key = -0.1 * counts.max(), position
        bars.scatter(*key, 22, colour, marker=marker, edgecolors="k", linewidths=edge)
    bars.set_yticks(range(len(counts)), [plots.plain(name) for name in counts.index], fontsize=7.5)
    bars.set(xlim=(-0.2 * counts.max(), 1.25 * counts.max()), ylim=(len(counts) - 0.4, -0.6))
    bars.set(xlabel="Plots", title="(b) Classes")
    bars.tick_params(axis="y", length=0)
    bars.spines["left"].set_visible(False)
    # The table holds the counts alone: no table of the plots may be published.
    drawing.save(job, figure, counts.rename_axis("class").reset_index(name="plots"))


run(main, globals())
