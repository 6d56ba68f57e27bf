"""The default fit to all the south-eastern plots."""

job(
    "south_east_data",
    "data.retrieve",
    output={
        "plots": f"{OUT}/south_east/plots.csv",
        "source": f"{OUT}/tables/south_east_source.json",
    },
    local=True,
    gb=3,
    cost=10,
)

job(
    "south_east_fit",
    "compute.fit_and_map",
    input=rules.south_east_data.output.plots,
    output={
        "cells": f"{OUT}/south_east/cells.csv",
        "fit": table("south_east_fit"),
        "watched": table("south_east_watched"),
    },
    params={**SEED, **SETTINGS["south_east"]},
    threads=4,
    gb=5,
    minutes=90,
    cost=60,
)

job(
    "figure_south_east",
    "compute.copy_cells",
    input={**rules.south_east_fit.output, "source": rules.south_east_data.output.source},
    output=figure("south_east"),
)

target(rules.figure_south_east.output, table("south_east_fit"), table("south_east_watched"))
