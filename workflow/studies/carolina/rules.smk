"""The two claims that use the plots, on those in the state where the paper's plots lie."""

job(
    "carolina_cases",
    "compute.run_share",
    input={"plots": PLOTS, "region": REGION, "source": SOURCE},
    output=OUT + "/carolina/{part}_of_{parts}.json",
    params={
        **SEED,
        **pick(SETTINGS, "carolina"),
        "agreement": pick(AGREEMENT, "knots", "rank"),
        "forest": pick(FOREST, "priors", "lowest_rank", "highest_rank"),
    },
    minutes=30,
    cost=20,
)

job(
    "figure_carolina",
    "compendium.cases.gather",
    input={"parts": shares(rules.carolina_cases.output), "source": SOURCE},
    output={**figure("carolina"), **tables("carolina_acceptance")},
)

target(rules.figure_carolina.output)
