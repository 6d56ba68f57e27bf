"""rrsm fit, select, extend and summary."""

from __future__ import annotations

import glob
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import rrsm

from ..errors import InputError, notify
from ..io.atomic import replacing
from ..io.checkpoint import UnusableCheckpoint
from ..io.points import read_columns
from .shared import check_outputs, dialect_of, report

Result = TypeVar("Result")


def fit(arguments: Namespace) -> None:
    check_outputs([arguments.out], [arguments.points])
    options = _options(arguments)
    result = _resuming(
        arguments.out,
        arguments.resume,
        lambda checkpoint: rrsm.fit(rank=arguments.rank, checkpoint=checkpoint, **options),
    )
    _finish(result, arguments.out)


def select(arguments: Namespace) -> None:
    from matplotlib.figure import Figure

    from .. import plots

    picture = arguments.plot or arguments.out.with_suffix(".png")
    check_outputs([arguments.out, picture], [arguments.points])
    options = _options(arguments) | _given(arguments, "low", "high", "criterion")
    selection = _resuming(
        arguments.out,
        arguments.resume,
        lambda checkpoint: rrsm.select_rank(checkpoint=checkpoint, **options),
    )
    figure = Figure((6.4, 4.2), layout="constrained")
    plots.search(selection.table, ax=figure.subplots(), criterion=selection.criterion.upper())
    print(selection.table.round(3).to_string(index=False))
    print(f"Rank {selection.rank} has the lowest {selection.criterion.upper()}.")
    _finish(selection.fit, arguments.out)
    with replacing(picture) as scratch:
        figure.savefig(scratch, format="pdf" if picture.suffix == ".pdf" else "png", dpi=200)
    report(picture)


def extend(arguments: Namespace) -> None:
    out = arguments.out or arguments.fit
    shorter = rrsm.load(arguments.fit)
    check_outputs([out], [])
    longer = _resuming(
        out,
        False,
        lambda checkpoint: shorter.extend(
            arguments.draws, cores=arguments.cores, checkpoint=checkpoint
        ),
    )
    _finish(longer, out)


def summary(arguments: Namespace) -> None:
    result = rrsm.load(arguments.fit)
    diagnostics = result.summary()
    against = "" if result.poisson else " against the control"
    has_covariates = result.model.covariates is not None
    sections = {
        f"Classes, with posterior means{against}": result.class_table(),
        "Principal factors' shares of the spatial variance": result.factor_shares().to_frame().T,
        **({f"Effects of one unit{against}": result.coefficients()} if has_covariates else {}),
        "Slowest quantities": diagnostics.sort_values("ess_bulk").head(5),
        "Sampler": result.blocks(),
    }
    print(result, *result.convergence.problems(), sep="\n")
    unit = result.frame.unit or "coordinate units"
    lower, median, upper = result.posterior.phi.quantile([0.05, 0.5, 0.95]).values
    print(f"\nRange: {median:.4g} {unit} (90% interval {lower:.4g} to {upper:.4g})")
    print(result.waic(), result.loo(), sep="\n")
    for title, table in sections.items():
        text = table.to_string(na_rep="", float_format=_number, index_names=False)
        print(f"\n{title}\n{text}")


def _number(value: float) -> str:
    """An effect for one metre may be tiny, and must not read as zero."""
    return f"{value:.3f}" if value == 0 or abs(value) >= 0.001 else f"{value:.1e}"


def _given(arguments: Namespace, *names: str) -> dict[str, Any]:
    """The library holds the defaults, so only what the user typed is passed on."""
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _options(arguments: Namespace) -> dict[str, Any]:
    priors = rrsm.Priors(**_given(arguments, "mu_sd", "gamma_sd", "omega", "phi", "beta_sd"))
    classes = arguments.classes
    if classes and len(classes) == 1:
        classes = [name.strip() for name in classes[0].split(",")]
    counts, covariates = arguments.counts or [], arguments.covariates + arguments.categorical
    if arguments.likelihood == "poisson" and not counts:
        raise InputError("--likelihood poisson needs --counts, the columns that hold the counts.")
    place, offset = [arguments.x, arguments.y], [*filter(None, [arguments.offset])]
    table = read_columns(
        arguments.points,
        place + counts + offset,
        None if counts else arguments.label,
        arguments.categorical,
        [name for name in arguments.covariates if name not in arguments.categorical],
        classes=classes,
        missing=arguments.missing,
        keep_spellings=arguments.keep_spellings,
        dialect=dialect_of(arguments),
    )
    if len(counts) == 1 and arguments.likelihood != "poisson":
        raise InputError("--counts needs a column for each class, so at least two.")
    data = {
        "coords": table[place],
        "labels": table[counts or arguments.label],
        "covariates": table[list(dict.fromkeys(covariates))] if covariates else None,
        "offset": table[offset[0]] if offset else None,
    }
    model = "knots", "knot_layout", "residual", "basis", "covariate_form", "covariate_rank"
    run = "likelihood", "sampler", "draws", "warmup", "chains", "cores", "seed", "crs"
    return data | {"classes": classes, "priors": priors} | _given(arguments, *model, *run)


def _checkpoints(out: Path) -> list[Path]:
    """That of a fit, or those of a search's ranks."""
    name = f"{glob.escape(out.name)}.checkpoint"
    ranks = [path for path in out.parent.glob(f"{name}.rank*") if path.suffix != ".old"]
    return [*out.parent.glob(name), *ranks]


def _resuming(out: Path, strict: bool, work: Callable[[Path], Result]) -> Result:
    """Resume from a checkpoint that matches. Set aside one that does not, or if `strict` refuse."""
    checkpoint = out.with_name(f"{out.name}.checkpoint")
    if strict and not _checkpoints(out):
        if out.exists():
            raise InputError(
                f"There is nothing to resume: {out} is finished. Add draws with `rrsm extend`, "
                "or leave out --resume to replace it."
            )
        notify("There is no checkpoint to resume from, so the run starts afresh.")
    try:
        return work(checkpoint)
    except UnusableCheckpoint:
        if strict:
            raise
    for stale in _checkpoints(out):
        kept = stale.replace(stale.with_name(f"{stale.name}.old"))
        notify(f"{stale} is not of this run, so it is set aside as {kept}.")
    return work(checkpoint)


def _finish(result: rrsm.Fit, out: Path) -> None:
    result.save(out)
    for checkpoint in _checkpoints(out):
        checkpoint.unlink()
    print(result)
    report(out)
