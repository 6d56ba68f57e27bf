"""Audit the published results. Exits with 1, naming the figure, on any mismatch."""

from __future__ import annotations

import argparse
import secrets
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np
from loky import ProcessPoolExecutor

from rrsm import InputError
from rrsm.limits import checked_cores

from ..catalogue import FIGURES
from ..jobs import ROOT
from . import checks, refits
from .published import AGREES, MISMATCH, UNCHECKED, Finding, Published


def report(title: str, findings: Iterable[Finding], *, every: bool = False) -> list[Finding]:
    print(f"\n{title}", flush=True)
    found = []
    for finding in findings:
        found.append(finding)
        if every or finding.outcome != AGREES:
            print("  {}: {}: {}".format(*finding), flush=True)
    print(f"  {sum(each.outcome == AGREES for each in found)} agree", flush=True)
    return found


def audit(published: Published, names: list[str], fits: int, seed: int) -> list[Finding]:
    found = report("Checksums", checks.checksums(published))
    found += report("Verdicts, judged again", checks.verdicts(published))
    published.rebuild_forest()
    try:
        sampled = list(refits.sample(published.results, np.random.default_rng(seed), fits))
    except (KeyError, ValueError) as error:
        sampled = [partial(Finding, MISMATCH, "the fits", f"cannot be listed: {error!r}")]
    with ProcessPoolExecutor(checked_cores(None), env={"OPENBLAS_NUM_THREADS": "1"}) as pool:
        pictures = pool.map(partial(checks.picture, published), names)
        refitted = pool.map(refits.attempt, sampled if fits else [])
        found += report("Figures, drawn again from their tables", pictures)
        skipped = refits.NEVER_REFITTED if fits else {"the fits": "none was asked for"}
        found += report(f"Fits, run again (--seed {seed} picks the same)", refitted, every=True)
    print("\nNever run again")
    for subject, reason in skipped.items():
        found.append(Finding(UNCHECKED, subject, reason))
        print(f"  {UNCHECKED}: {subject}: {reason}")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(prog="make audit", description=__doc__)
    parser.add_argument("figures", nargs="*", help="the figures to draw again (default: all)")
    parser.add_argument("--folder", type=Path, default=ROOT / "figures")
    parser.add_argument("--fits", type=int, default=2, help="of each study (default: 2)")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6), help="of the sample")
    arguments = parser.parse_args()
    if unknown := set(arguments.figures) - set(FIGURES):
        parser.error(f"there is no figure {unknown.pop()}; choose from {', '.join(FIGURES)}")
    if not (arguments.folder / "forest_source.json").exists():
        parser.error(f"{arguments.folder} lacks forest_source.json; is it the published figures?")
    with tempfile.TemporaryDirectory() as scratch:
        published, names = Published(arguments.folder, Path(scratch)), arguments.figures
        try:
            found = audit(published, names or list(FIGURES), max(arguments.fits, 0), arguments.seed)
        except InputError as error:
            parser.exit(2, f"error: {error}\n")
    counts = Counter(each.outcome for each in found)
    print(f"\n{counts[AGREES]} checks agree, and {counts[UNCHECKED]} could not be made.")
    failed = dict.fromkeys(each.subject for each in found if each.outcome == MISMATCH)
    print(f"The audit FAILS on: {'; '.join(failed)}" if failed else "The audit passes.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
