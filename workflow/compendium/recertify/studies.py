"""A study's probe: its own rules at the published sizes, with the short runs of its probe.yaml."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rrsm import InputError
from rrsm.io import public

from .. import ROOT, certificates, fingerprints, records, summary
from ..catalogue import STUDIES, published_folders, read_yaml
from ..certificates import Result
from ..jobs import write_json
from ..records import Record
from ..results import Results, as_tree
from ..settings import leaves
from . import tables
from .long_runs import DEFAULT_MODULE, OF_DEFAULT
from .trees import Tree

WHOLE_SECONDS = 60  # a study that is this short needs no probe.yaml


class NotCleared(Exception):
    """Why a result stays stale."""


def shortened() -> dict[str, Any]:
    """Every study's, since one may rest on the jobs of another."""
    files = [study.folder / "probe.yaml" for study in STUDIES.values()]
    return {k: v for file in files if file.exists() for k, v in leaves(read_yaml(file))}


def check_can_be_probed(result: Result) -> None:
    study = STUDIES[result.name]
    is_long = max(record["job_seconds"] for record in result.records) > WHOLE_SECONDS
    if is_long and study.settings and not (probe := study.folder / "probe.yaml").exists():
        raise NotCleared(f"it is too long to run whole, and has no {probe.relative_to(ROOT)}")
    was = certificates.certified_settings(result.records[0]) or {}
    for name in result.changed_settings():
        if name in was or name in shortened():  # the probe shows what any other new one does
            raise NotCleared(f"the setting {name} has changed, so it must be fitted again")
    if any(record.get("changes") for record in result.records):
        raise NotCleared("it was published with settings from a CONFIG file, which no probe has")
    try:
        for name in {name for record in result.records for name in record["data_checksums"]}:
            public.fetch(name)
    except public.Unavailable as error:
        raise NotCleared(f"its probe needs the public data. {error}".removesuffix(".")) from None


def run(tree: Tree, profile: str, names: Sequence[str], cores: int) -> set[str]:
    """Probe the studies `names`, and return those that failed."""
    files = tree.code.glob("workflow/studies/*/settings.yaml")
    declared = {name for file in files for name, _ in leaves(read_yaml(file))}
    changes = {name: value for name, value in shortened().items() if name in declared}
    config = tree.folder / f"{profile}.json"
    write_json({**as_tree(changes), "profile": profile}, config)

    def make(*targets: str) -> bool:
        return tree.python(
            *("-m", "snakemake", "--snakefile", tree.code / "Snakefile", "--configfile", config),
            *("--cores", cores, "--nolock", "--keep-going", "--rerun-incomplete"),
            *("--quiet", "rules", "host", "progress", "--", *targets),
        )

    return set() if make(*names) else {name for name in names if not make(name)}


def evidence(result: Result, then: Tree, now: Tree) -> list[dict[str, Any]]:
    """For each of the study's records. Raises NotCleared unless the two probes agree."""
    study, found = STUDIES[result.name], []
    # A table of verdicts follows today's rules: `make redraw` writes it, and the audit checks it.
    judged = summary.verdict_tables(study, Results.within(*published_folders(ROOT / "figures")))
    for record in result.records:
        before, after = _probed(record, then), _probed(record, now)
        ran = certificates.made(before).fingerprints
        if any(each not in ran for each in certificates.certified(record).fingerprints):
            raise NotCleared("the earlier probe did not run the code that its record names")
        rules = certificates.rules_behind(study.name, after["code"])
        files = {k: v for k, v in _files(before, then).items() if v.stem not in judged}
        found.append(
            {
                "probe": certificates.settings_behind(study, shortened()),
                **_equal_tables(record, files, _files(after, now)),
                "code": after["code"],
                "rules": {name: fingerprints.of_rules(name) for name in rules},
            }
        )
    return found


def _probed(record: Record, tree: Tree) -> Record:
    """The record that the probe's files would get, if they were published."""
    results = Path("results", record["profile"])
    paths = {Path(path).name: path for path in record["jobs"][0]["outputs"]}
    with contextlib.chdir(tree.folder):
        if lacking := [name for name in record["files"] if not Path(paths[name]).exists()]:
            raise NotCleared(f"the probe made no {lacking[0]}")
        try:
            (probed,) = records.describe(
                [paths[name] for name in record["files"]], results
            ).values()
        except (InputError, ValueError):
            raise NotCleared("other rules now make its files, so it must be run again") from None
    if probed.get("lacks_data") or probed["data_checksums"] != record["data_checksums"]:
        raise NotCleared("the probe lacks its data; connect to the internet, or set RRSM_DATA_DIR")
    return probed


def _files(probed: Record, tree: Tree) -> dict[str, Path]:
    """The outputs of every job behind it, the last job's first. Pictures are left empty."""
    paths = {name: tree.folder / name for job in probed["jobs"] for name in job["outputs"]}
    return {
        name.split("/", 2)[2]: path
        for name, path in paths.items()
        if path.suffix in tables.COMPARED and path.stat().st_size
    }


def _equal_tables(record: Record, then: dict[str, Path], now: dict[str, Path]) -> dict[str, Any]:
    digests, rounding = {}, 0.0
    for name in (name for name in then if name in now):
        before, after = tables.columns(then[name]), tables.columns(now[name])
        gaps = tables.gaps(before, after, is_published=then[name].name in record["files"])
        if differing := tables.differing(gaps):
            raise NotCleared(f"the probe's {then[name].name} differs, in {differing[0]}")
        digests[name] = tables.digest(after)
        rounding = tables.largest(rounding, *gaps.values())
    return {"tables": digests, "rounding": rounding}


def has_long_runs(result: Result) -> bool:
    """Whether its fits may go on until they converge."""
    modules = {name for record in result.records for name in certificates.made(record).modules}
    return bool(modules & {"compendium.fits", "rrsm.cli.fitting"})


def long_runs_behind(result: Result, found: tables.Columns) -> tables.Columns:
    """Those of the `long_runs` that bear on this result."""
    modules = {name for record in result.records for name in certificates.made(record).modules}
    left_out = () if DEFAULT_MODULE in modules else OF_DEFAULT
    return {name: value for name, value in found.items() if name.split("/")[0] not in left_out}


def long_runs(tree: Tree) -> tables.Columns | None:
    """The one probe that runs its chains to their end, or None if it failed."""
    script = Path(__file__).with_name("long_runs.py")
    out = tree.folder / f"long_runs_{fingerprints.digest(script.read_text())}.json"
    if not out.exists() and not tree.python(script, out):
        return None
    return tables.columns(out)
