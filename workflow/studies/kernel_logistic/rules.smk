"""The kernel logistic model: truncated Gaussian maps, and the Jura rock types."""

job(
    "kernel_logistic_cases",
    "compute.run_share",
    input={"source": RELATED_SOURCE},
    output=OUT + "/kernel_logistic/{part}_of_{parts}.json",
    params={**SEED, **pick(SETTINGS, "kernel_logistic")},
    minutes=60,
    cost=10,
)

job(
    "figure_kernel_logistic",
    "tables.gather",
    input={"parts": shares(rules.kernel_logistic_cases.output), "source": RELATED_SOURCE},
    output={
        **figures(*STUDY.figures),
        **tables("jura_scores", "truncated_stated"),
    },
    cost=5,
)

target(rules.figure_kernel_logistic.output)
