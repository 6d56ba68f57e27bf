"""rrsm predict."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import rrsm

from ..errors import notify
from ..io.atomic import replacing
from ..io.output import write_rows
from ..io.points import count_of, covariates_in, name_lines
from ..io.tables import read_table
from ..prediction import STATISTICS
from ..predictive import checked_level
from .shared import check_outputs, classes_and_unions, dialect_of, report

BLOCK = 100_000  # sites predicted, then written, at a time
DECIMALS = 10


def predict(arguments: Namespace) -> None:
    check_outputs([arguments.out], [arguments.fit, arguments.sites])
    fit = rrsm.load(arguments.fit)
    groups = classes_and_unions(fit, arguments.union)
    level = None if arguments.level is None else checked_level(arguments.level)
    fitted = fit.frame.columns or ("x", "y")
    x, y = arguments.x or fitted[0], arguments.y or fitted[1]
    levels = fit.model.covariates.levels if fit.model.covariates else {}
    columns = x, y, *levels, *filter(None, [arguments.offset])
    table = read_table(arguments.sites, columns, dialect_of(arguments))
    coords = table.numbers(x, y)
    sites = fit.sites(
        pd.DataFrame(coords, columns=[x, y]) if fit.frame.projection else coords,
        covariates_in(table, levels) if levels else None,
        table.numbers(arguments.offset)[:, 0] if arguments.offset else None,
    )
    if fit.poisson and not arguments.offset:
        notify("The expected counts are for one unit of exposure; --offset names a column of logs.")
    if (unplaced := np.isnan(sites).any(axis=1)).any():
        lines = name_lines(np.array(table.lines)[unplaced])
        rows_were = count_of(int(unplaced.sum()), "row")
        lacking = "coordinates" + " or covariates" * bool(levels)
        notify(f"{rows_were} given no probabilities, for want of {lacking}: {lines}.")

    names = list(groups)
    if level is not None:
        names += [f"{name} {limit}" for limit in ("lower", "upper") for name in groups]
    kept = [f"{column} (input)" if column in names else column for column in table.header]
    predictor, matrix = fit.predictor(arguments.draws), fit.group_matrix(groups)[0]
    wanted = [STATISTICS.index(name) for name in ("mean", "lower", "upper")]
    x_column, y_column = table.index(x), table.index(y)

    def rows() -> Iterator[list[Any]]:
        for start in range(0, len(sites), BLOCK):
            block = slice(start, start + BLOCK)
            if level is None:
                values = predictor.mean(sites[block], matrix)
            else:
                values = predictor.intervals(sites[block], matrix, level)[:, wanted]
            flat = values.reshape(len(values), -1).round(DECIMALS)
            for cells, place, numbers in zip(table.rows[block], coords[block], flat, strict=True):
                row: list[Any] = [*cells, *numbers.tolist()]
                row[x_column], row[y_column] = place.tolist()
                yield row

    with replacing(arguments.out) as scratch:
        write_rows(scratch, arguments.out.suffix, kept + names, rows())
    report(arguments.out)
