"""What git knows of the code: whether it is committed, and what an earlier commit held."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Mapping
from functools import cache

from rrsm import InputError

from . import ROOT, fingerprints

CODE = ("rrsm", "workflow", "benchmarks", "Snakefile")
"""All that can alter a result."""


def git(*arguments: str, **environment: str) -> bytes:
    command = ["git", "--no-optional-locks", *arguments]
    return subprocess.check_output(
        command, cwd=ROOT, env={**os.environ, **environment}, stderr=subprocess.DEVNULL
    )


def answer(*arguments: str) -> str | None:
    """What git prints, or None if it fails."""
    try:
        return git(*arguments).decode().strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def head() -> str | None:
    """None, unless the project is a git checkout."""
    return answer("rev-parse", "HEAD") if (ROOT / ".git").exists() else None


def is_whole() -> bool:
    """Whether the earlier commits are here. An archive and a shallow clone lack them."""
    return bool(head()) and answer("rev-parse", "--is-shallow-repository") != "true"


def uncommitted() -> list[str]:
    lines = answer("status", "--porcelain", "--untracked-files=all", "--", *CODE) or ""
    return [line.split(maxsplit=1)[1] for line in lines.splitlines()]


def committed_head() -> str | None:
    """The commit from which to publish. An installed package has none, and its version serves."""
    if ROOT.name == "_compendium":
        return None
    if not (commit := head()):
        raise InputError(
            "Nothing is published, because this is not a git checkout, so no reader could find "
            "the code behind the results. Work in a clone of the project."
        )
    if files := uncommitted():
        others = f" and {len(files) - 1} more" * (len(files) > 1)
        raise InputError(
            f"Nothing is published from uncommitted code. Commit {files[0]}{others}, and run the "
            "same command again."
        )
    return commit


@cache
def contains(commit: str | None) -> bool:
    """Whether every clone of this branch has the commit."""
    return bool(commit) and answer("merge-base", "--is-ancestor", str(commit), "HEAD") is not None


def differing(commit: str, modules: Mapping[str, str]) -> list[str]:
    """Those of a fingerprint's modules that the commit lacks, or has in another form."""
    held = _modules_at(commit)
    return [
        name
        for name, digest in modules.items()
        if name not in held or _digest(held[name]) != digest
    ]


def newest_holding(modules: Mapping[str, str]) -> str | None:
    commits = (answer("rev-list", "--first-parent", "HEAD") or "").split()
    return next((commit for commit in commits if not differing(commit, modules)), None)


def source(commit: str, module: str) -> bytes | None:
    blob = _modules_at(commit).get(module)
    return _content(blob) if blob else None


@cache
def _modules_at(commit: str) -> dict[str, str]:
    """Git's name for the content of each module, and of each study's rules."""
    found = {}
    for line in (answer("ls-tree", "-r", commit, "--", *CODE) or "").splitlines():
        about, _, path = line.partition("\t")
        stem, _, suffix = path.removeprefix("workflow/").rpartition(".")
        if path in fingerprints.SHARED_RULES:
            found[path] = about.split()[2]
        elif suffix == "py" or path.endswith("/rules.smk"):
            found[stem.removesuffix("/__init__").replace("/", ".")] = about.split()[2]
    return found


def _content(blob: str) -> bytes:
    return git("cat-file", "blob", blob)


@cache
def _digest(blob: str) -> str:
    return fingerprints.digest_of_source(_content(blob))
