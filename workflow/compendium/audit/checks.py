"""The checks that fit nothing: checksums, pictures and verdicts."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from rrsm.io import public

from .. import summary
from ..catalogue import FIGURES, STUDIES
from ..refits import AGREES, MISMATCH, UNCHECKED, Finding
from ..rendering import render
from ..results import Results
from .published import Published

# Two processors may round an edge differently. One moved point or one new digit changes more.
SHADES, STRAY_PIXELS = 32, 10


def checksums(published: Published) -> Iterator[Finding]:
    present = {f: p for f, p in published.results.paths.items() if p.parent != published.scratch}
    recorded = {f: s for record in published.records.values() for f, s in record["files"].items()}
    expected = {f"{name}.{kind}" for name in FIGURES for kind in ("png", "pdf", "csv")}
    for file in sorted(recorded.keys() | present.keys() | expected):
        subject = published.subject(file)
        if file not in present:
            yield Finding(MISMATCH, subject, "is missing")
        elif file not in recorded:
            yield Finding(MISMATCH, subject, "has no record")
        elif public.sha256(present[file]) != recorded[file]:
            yield Finding(MISMATCH, subject, "differs from its recorded checksum")
        else:
            yield Finding(AGREES, subject, "has its recorded checksum")
    pinned = public.catalogue()
    for rule, record in published.records.items():
        for file, checksum in record.get("data_checksums", {}).items():
            if file in pinned and pinned[file].sha256 != checksum:
                yield Finding(MISMATCH, rule, f"was made from another {file} than the pinned one")
    yield Finding(UNCHECKED, "PDFs and the tutorial's pictures", "were checked by checksum alone")


def picture(published: Published, name: str) -> Finding:
    results = published.results
    with tempfile.TemporaryDirectory() as scratch:
        try:
            render(name, results, Path(scratch))
            told = Results([Path(scratch, f"{name}.png")]).caveat(name) == results.caveat(name)
            changed = changed_pixels(results.paths[f"{name}.png"], Path(scratch, f"{name}.png"))
        except Exception as error:
            if published.lacks_data(error):
                return Finding(UNCHECKED, name, "cannot be drawn without the public data")
            return Finding(MISMATCH, name, f"cannot be drawn from its table: {error!r}")
    if not told:
        return Finding(MISMATCH, name, "has another caveat than its table gives")
    if changed <= STRAY_PIXELS:
        return Finding(AGREES, name, "is what its table draws")
    with Image.open(results.paths[f"{name}.png"]) as image:
        software = str(image.info.get("Software", ""))
    if "Matplotlib" in software and f"version{metadata.version('matplotlib')}," not in software:
        return Finding(UNCHECKED, name, "was drawn by another Matplotlib; install requirements.txt")
    return Finding(MISMATCH, name, f"is not what its table draws: {changed:,} pixels differ")


def changed_pixels(first: Path, second: Path) -> int:
    with Image.open(first) as one, Image.open(second) as other:
        if one.size != other.size:
            return one.width * one.height
        gaps = np.asarray(one.convert("RGB"), int) - np.asarray(other.convert("RGB"), int)
    return int((np.abs(gaps).max(axis=2) > SHADES).sum())


def verdicts(published: Published) -> Iterator[Finding]:
    results = published.results
    try:
        found = summary.summarise(results)
        del found["convergence"]  # it holds no verdict
        for study in STUDIES.values():
            found |= summary.verdict_tables(study, results)
        for name in found:
            yield from _same_rows(name, found[name], results.table(name))
    except Exception as error:
        yield Finding(MISMATCH, "the verdicts", f"cannot be computed from the tables: {error!r}")


def _same_rows(name: str, found: pd.DataFrame, stated: pd.DataFrame) -> Iterator[Finding]:
    if found.shape != stated.shape:
        yield Finding(MISMATCH, f"{name}.csv", "does not list the claims that the rules judge")
        return
    for ours, theirs in zip(
        *(t.fillna("").to_dict("records") for t in (found, stated)), strict=True
    ):
        subject = f"{name}.csv, {ours['id']}"
        if changed := [column for column in ours if ours[column] != theirs.get(column)]:
            detail = f"its {changed[0]} should be {ours[changed[0]]!r}. {ours.get('evidence', '')}"
            yield Finding(MISMATCH, subject, detail)
        else:
            yield Finding(AGREES, subject, "follows from its tables")
