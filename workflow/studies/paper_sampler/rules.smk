"""The paper's own sampler, at the paper's length, against converged fits of simulated data."""

GIBBS = SETTINGS["paper_sampler"]
COMPARISON = {**SEED, **pick(GIBBS, "sites", "kept", "converged")}

job(
    "paper_sampler_simulated",
    "compute.on_simulated",
    output=OUT + "/paper_sampler/simulated_{first}_rank{rank}.json",
    params={**COMPARISON, "design": DESIGN, "sampling": GIBBS["simulated"]},
    gb=3,
    minutes=45,
)

job(
    "figure_paper_sampler",
    "tables.gather",
    input={
        "parts": [
            rules.paper_sampler_simulated.output[0].format(first=index, rank=rank)
            for index in range(1, GIBBS["datasets"] + 1)
            for rank in sorted({DESIGN["rank"], *SIMULATION["ranks"]})
        ]
    },
    output={**figure("paper_sampler"), "fits": table("paper_sampler_fits")},
)

target(rules.figure_paper_sampler.output)
