"""The code behind each published study and benchmark: is it today's, and can a reader get it?

Only the code that computed their tables counts, since the audit draws and judges afresh.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from rrsm.io.public import sha256

from .. import certificates, history, records
from ..catalogue import STUDIES
from ..certificates import Result
from ..refits import AGREES, MISMATCH, STALE, UNCHECKED, Finding
from .published import Published

NOTICE = "notice"
NUMERICAL = ("numpy", "scipy", "numba", "pandas", "xarray", "arviz-stats", "scikit-learn")
SHOWN = 4


def staleness(published: Published) -> Iterator[Finding]:
    results = list(certificates.published(published.folder, published.only))
    yield from map(against_today, results)
    yield from _own_settings(results)
    yield from () if published.only else _unrecorded(published.folder, results)
    yield from _histories(results, records.stored([published.folder]))
    yield from _libraries(results)


def against_today(result: Result) -> Finding:
    name = result.name
    if not result.has_fingerprints:
        return Finding(STALE, name, "came from earlier code, whose record has no fingerprints")
    if changed := result.changed_settings():
        return Finding(STALE, name, f"came from other settings of {some(changed)}")
    if changed := result.changed_code():
        return Finding(STALE, name, f"came from other code in {some(changed)}")
    if any(record.get("certified") for record in result.records):
        return Finding(AGREES, name, "is certified for today's code")
    return Finding(AGREES, name, "came from today's code")


def some(names: Sequence[str]) -> str:
    return ", ".join(names[:SHOWN]) + f" and {len(names) - SHOWN} more" * (len(names) > SHOWN)


def _own_settings(results: list[Result]) -> Iterator[Finding]:
    for result in results:
        if changes := sorted({name for each in result.records for name in each.get("changes", [])}):
            yield Finding(NOTICE, result.name, f"came from a CONFIG file's {some(changes)}")


def _unrecorded(folder: Path, results: list[Result]) -> Iterator[Finding]:
    """What lies outside the studies' own checksums: the benchmarks, and a folder with no study."""
    recorded = {
        n: c
        for each in results
        if each.is_benchmark
        for n, c in each.content.get("files", {}).items()
    }
    present = {path.name: sha256(path) for path in folder.glob("benchmarks/*.csv")}
    for name in sorted(recorded | present):
        if recorded.get(name) == present.get(name):
            yield Finding(AGREES, name, "has its recorded checksum")
        else:
            yield Finding(MISMATCH, name, "is missing, has no record, or is not as recorded")
    for path in sorted(folder.glob(f"*/{records.RECORD}")):
        if path.parent.name not in STUDIES:
            yield Finding(MISMATCH, path.parent.name, "is published, but there is no such study")


def _histories(results: list[Result], summaries: dict[str, records.Record]) -> Iterator[Finding]:
    if not history.is_whole():
        reason = "need the whole history; use `git clone`, or `git fetch --unshallow`"
        yield Finding(UNCHECKED, "the records' commits", reason)
        return
    subjects = {result.name: result.records for result in results}
    for name, own in (subjects | {name: [each] for name, each in summaries.items()}).items():
        fault = next((fault for record in own for fault in _faults(record)), None)
        outcome = MISMATCH if fault else AGREES
        yield Finding(outcome, f"the record of {name}", fault or "leads to its code")


def _faults(record: records.Record) -> Iterator[str]:
    made, entries = certificates.made(record), record.get("certified", [])
    commits = [made.commit, *(entry["commit"] for entry in entries)]
    redrawn = record.get("redrawn", {}).get("commit")
    for commit in [*commits, *filter(None, [redrawn])]:
        if not history.contains(commit):
            remedy = "after a rebase, run `make recertify` and `make redraw`"
            yield f"names the commit {commit}, which is not in this history; {remedy}"
    for place, entry in enumerate(entries):
        if entry["against"] not in commits[: place + 1]:
            yield f"was certified against {entry['against']}, which is not known to give it"
    for code in (made, certificates.certified(record)):
        if differing := history.differing(str(code.commit), code.modules):
            yield f"names the commit {code.commit}, which has other code in {some(differing)}"


def _libraries(results: list[Result]) -> Iterator[Finding]:
    """A notice alone, since the refits judge whether another version matters."""
    installed = records.versions()
    recorded: list[dict[str, str]] = []
    for record in (record for result in results for record in result.records):
        versions = record.get("versions", [])
        recorded += [versions] if isinstance(versions, dict) else versions
    for name in NUMERICAL:
        known = {versions[name] for versions in recorded if name in versions}
        if others := sorted(known - {installed.get(name)}):
            detail = f"{installed.get(name)} is installed, but results came from {some(others)}"
            yield Finding(NOTICE, name, detail)
        elif known:
            yield Finding(AGREES, name, "has the recorded version")
