"""Prediction at held-out sites. The study `head_to_head` shows more of the same fits."""

POINT_MAPS = ["jura", "ebergoetzen", "forest", "smooth", "sharp"]

job(
    "held_out_data",
    "class_maps.retrieve",
    output={"points": f"{OUT}/held_out/points.csv", "source": f"{OUT}/tables/held_out_source.json"},
    params={**SEED, **pick(SETTINGS["held_out"], "simulated_sites", "most_sites", "lattice_side")},
    local=True,
    gb=3,
    cost=15,
)

job(
    "held_out_fit",
    "compute.score_map",
    input={"points": rules.held_out_data.output.points},
    output={"sites": OUT + "/held_out/sites_{map}.csv", "fits": OUT + "/held_out/fits_{map}.csv"},
    params={
        **SEED,
        **pick(SETTINGS["held_out"], "folds", "blocks", "trees"),
        **pick(SETTINGS["held_out"], "default_draws", "sampling", "lattice_sampling"),
    },
    gb=3,
    minutes=60,
    cost=60,
)


def compare_held_out(maps, rivals):
    job(
        f"figure_{STUDY.name}",
        "studies.held_out.tables.compare",
        input={
            "sites": expand(rules.held_out_fit.output.sites, map=maps),
            "fits": expand(rules.held_out_fit.output.fits, map=maps),
            "source": rules.held_out_data.output.source,
        },
        output={**figure(STUDY.name), "fits": table(f"{STUDY.name}_fits")},
        params={"methods": ["Frequencies", *rivals, "Our defaults"]},
    )


compare_held_out(POINT_MAPS, ["Kernel smoother", "Random forest", "Kernel logistic", "Paper's model"])

target(rules.figure_held_out.output)
