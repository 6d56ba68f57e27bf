"""Copies of the code as it is and as it was, each run in processes of its own."""

from __future__ import annotations

import hashlib
import io
import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
import threading
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path

from .. import ROOT, history, records
from ..workers import ONE_THREAD

KEPT = ROOT / "results" / "recertify"
STOPPED = threading.Event()
"""Set on Ctrl-C, so that the threads start nothing more."""
NOT_INHERITED = ("probes.log", "long_runs_*.json", "*.pyc")
# No record vouches for a picture, since the audit draws each one afresh.
NO_DRAWING = """\
def render(name, results, folder, *warnings):
    for kind in ("png", "pdf"):
        (folder / f"{name}.{kind}").touch()
"""


@dataclass(frozen=True)
class Tree:
    """It is kept with its probes, so a run that was stopped goes on."""

    folder: Path

    @classmethod
    def at(cls, revision: str) -> Tree:
        """It starts as a copy of the newest, so only what the edits reach is compiled and run."""
        listing, machine = history.git("ls-tree", revision, "--", *history.CODE), _machine()
        tree = cls(KEPT / f"{machine}-{hashlib.sha256(listing).hexdigest()[:8]}")
        if not tree.folder.exists():
            scratch = KEPT / "unpacking"
            shutil.rmtree(scratch, ignore_errors=True)
            if probed := list(KEPT.glob(f"{machine}-*/probes.log")):
                newest = max(probed, key=lambda log: log.stat().st_mtime).parent
                shutil.copytree(newest, scratch, ignore=shutil.ignore_patterns(*NOT_INHERITED))
            _bring_up_to(revision, scratch / "code")
            scratch.rename(tree.folder)
        return tree

    @classmethod
    def today(cls) -> Tree:
        """With any edits that are not committed. Git's own index is left alone."""
        with tempfile.TemporaryDirectory() as scratch:
            index = {"GIT_INDEX_FILE": str(Path(scratch, "index"))}
            history.git("read-tree", "HEAD", **index)
            history.git("add", "--all", "--", *history.CODE, **index)
            return cls.at(history.git("write-tree", **index).decode().strip())

    @property
    def code(self) -> Path:
        return self.folder / "code"

    @property
    def log(self) -> Path:
        return self.folder / "probes.log"

    def python(self, *arguments: object) -> bool:
        """Whether it succeeded. What it prints goes to the log."""
        if STOPPED.is_set():
            return False
        paths = os.pathsep.join(map(str, [self.code, self.code / "workflow"]))
        environment = {**os.environ, **ONE_THREAD, "PYTHONPATH": paths}
        for name in ("RRSM_DATA_DIR", "RRSM_CACHE_DIR"):
            if environment.get(name):
                environment[name] = str(Path(environment[name]).resolve())
        # With -P, a script of today's cannot import the modules that stand beside it.
        command = [sys.executable, "-P", *map(str, arguments)]
        with self.log.open("a") as log:
            done = subprocess.run(command, cwd=self.folder, env=environment, stdout=log, stderr=log)
        return not done.returncode


def remove_all_but(kept: set[Tree]) -> None:
    for folder in KEPT.iterdir():
        if folder.is_dir() and Tree(folder) not in kept:
            shutil.rmtree(folder)


def _bring_up_to(revision: str, code: Path) -> None:
    """A file that is the same keeps its date, by which Numba knows that its cache still holds."""
    packed = history.git("archive", revision, "--", *history.CODE, "figures", "profiles")
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        files = {
            code / m.name: f.read() for m in archive if (f := m.isfile() and archive.extractfile(m))
        }
    files[code / "workflow" / "compendium" / "rendering.py"] = NO_DRAWING.encode()
    for path in sorted(code.rglob("*")):
        if path.is_file() and path not in files and path.parent.name != "__pycache__":
            path.unlink()
    for path, content in files.items():
        if not path.exists() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


@cache
def _machine() -> str:
    """A kept probe compares only with one from the same processor and libraries."""
    packages = sorted(f"{each.name} {each.version}" for each in metadata.distributions())
    others = [package for package in packages if not package.startswith("rrsm ")]
    described = repr([platform.node(), records.processor(), sys.version, others])
    return hashlib.sha256(described.encode()).hexdigest()[:6]
