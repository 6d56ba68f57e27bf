"""rrsm validate."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import pandas as pd

import rrsm

from ..data.origin import rows_from
from ..errors import InputError
from ..io.features import holds_features
from ..io.output import write_rows
from ..io.points import Points
from ..io.staging import staging
from ..plots import pictures
from .points import input_files, read_for_fitting
from .shared import check_outputs, given, report
from .site_tables import DECIMALS, verdict_names, verdicts, write_sites


def validate(arguments: Namespace) -> None:
    out = arguments.out
    if holds_features(out):
        raise InputError(
            f"The scores are a plain table, so end --out with .csv, .tsv or .xlsx; {out} does not. "
            "--sites-out can write each site's held-out prediction for a GIS."
        )
    sites_out = arguments.sites_out or out.with_stem(f"{out.stem}_sites")
    picture = arguments.plot or out.with_suffix(".png")
    outputs = [out, out.with_stem(f"{out.stem}_confusion"), sites_out, picture]
    holds_features(sites_out)
    pictures.check_suffix(picture)
    check_outputs(outputs, input_files(arguments))
    points, options = read_for_fitting(arguments)
    with rows_from(points.origin):
        result = rrsm.validate(**options, **given(arguments, "rank", "folds", "blocks"))

    with staging(*outputs) as scratch:
        _write_table(scratch[0], result.scores.round(6))
        _write_table(scratch[1], result.confusion.rename(index=str, columns=str))
        places = points.coords.iloc[result.probabilities.index].to_numpy()
        write_sites(scratch[2], sites_out, _by_site(result, points), places, result.crs)
        pictures.save(pictures.validation_picture(result), scratch[3])
    print(_verdict(result, arguments.blocks))
    report(*outputs)


def _write_table(file: Path, table: pd.DataFrame) -> None:
    write_rows(file, file.suffix, [table.index.name, *table.columns], table.itertuples())


def _by_site(result: rrsm.Validation, points: Points) -> pd.DataFrame:
    rows, classes = result.probabilities.index, list(result.probabilities.columns)
    names = [str(name) for name in classes]
    about = points.coords.iloc[rows].assign(fold=result.fold)
    about.insert(0, points.origin.unit, points.origin.numbers[rows])
    if (result.counts.sum(axis=1) == 1).all():
        about["observed"] = [names[index] for index in result.counts.argmax(axis=1)]
    about.columns = [f"{column} (input)" if column in names else column for column in about]
    table = pd.concat([about, result.probabilities.round(DECIMALS).set_axis(names, axis=1)], axis=1)
    found = verdicts(result.probabilities.to_numpy(), classes)
    return table.assign(**dict(zip(verdict_names(names), found, strict=True)))


def _verdict(result: rrsm.Validation, blocks: float | None) -> str:
    scores, folds = result.scores, len(result.converged)
    how = f"{folds} random folds"
    if blocks:
        how = f"{folds} folds of {len(set(result.group)):,} blocks, each {blocks:,g} on a side"
    shown = pd.DataFrame(
        {
            "Log score": [
                f"{row.log_score:.3f} ({row.log_score_se:.3f})" for row in scores.itertuples()
            ],
            "Accuracy": [
                f"{row.accuracy:.1%} ({row.accuracy_se:.1%})" for row in scores.itertuples()
            ],
        },
        scores.index.rename(None),
    )
    gain, error = scores.iloc[0][["gain", "gain_se"]]
    side = "above" if gain >= 0 else "below"
    return (
        f"{scores.sites.iloc[0]:,} sites were held out in {how}.\n"
        f"{shown.to_string(col_space=16)}\n"
        "The log score is the mean logarithm of the probability given to the observed class.\n"
        "Higher is better for both scores, and standard errors are in brackets.\n"
        f"The model's log score is {abs(gain):.3f} ({error:.3f}) {side} that of the class "
        "frequencies."
    )
