"""rrsm reproduce: hands over to Snakemake."""

from __future__ import annotations

import importlib
import json
import os
import signal
import subprocess
import sys
from argparse import Namespace
from pathlib import Path
from typing import IO, Any

from ..data.limits import checked_cores
from ..errors import InputError


def reproduce(arguments: Namespace) -> int:
    import yaml

    importlib.import_module("snakemake")  # if it is missing, say so plainly
    package = Path(__file__).parents[1]
    root = package.parent if (package.parent / "Snakefile").exists() else package / "_compendium"
    try:
        changes = yaml.safe_load(arguments.config.read_bytes()) or {} if arguments.config else {}
    except yaml.YAMLError as error:
        raise InputError(f"{arguments.config} is not valid YAML: {error}") from None
    if not isinstance(changes, dict):
        raise InputError(f"{arguments.config} must hold settings, such as `seed: 1`.")

    # Snakemake runs in OUT, where a relative path would mean something else.
    environment = dict(os.environ)
    for name in ("RRSM_DATA_DIR", "RRSM_CACHE_DIR"):
        if environment.get(name):
            environment[name] = str(Path(environment[name]).resolve())
    _resolve_folders(changes)

    results = arguments.out.resolve() / "results" / arguments.profile
    results.mkdir(parents=True, exist_ok=True)
    with (results / ".lock").open("w") as lock:
        _hold(lock, results)
        config = results / "changes.json"
        config.write_text(json.dumps({**changes, "profile": arguments.profile}, default=str))
        command = [
            *(sys.executable, "-m", "snakemake", "--snakefile", str(root / "Snakefile")),
            *("--directory", str(arguments.out.resolve()), "--configfile", str(config)),
            *("--cores", str(checked_cores(arguments.cores)), "--nolock"),
            *(["--dry-run"] if arguments.dry_run else ["--quiet", "rules", "host", "progress"]),
        ]
        status = _wait_for([*command, "--", *arguments.targets], environment, lock)
        if arguments.report and not arguments.dry_run and not status:
            command += ["--report", str(results / "report.html"), "--", *arguments.targets]
            if not (status := _wait_for(command, environment, lock)):
                print(f"The report is at {results / 'report.html'}")
        return status


def _resolve_folders(settings: dict[Any, Any], name: str = "") -> None:
    """A study says that a setting is a folder by ending its name with `_dir`."""
    for key, value in settings.items():
        setting = name if key == "value" else str(key)  # as it is given beside a provenance
        if isinstance(value, dict):
            _resolve_folders(value, setting)
        elif setting.endswith("_dir") and value and isinstance(value, str):
            settings[key] = str(Path(value).expanduser().resolve())


def _wait_for(command: list[str], environment: dict[str, str], lock: IO[str]) -> int:
    with subprocess.Popen(command, env=environment, pass_fds=[lock.fileno()]) as snakemake:
        try:
            return 2 if snakemake.wait() else 0
        except KeyboardInterrupt:
            snakemake.send_signal(signal.SIGINT)
            snakemake.wait()
            raise


def _hold(lock: IO[str], results: Path) -> None:
    """Unlike Snakemake's own lock, this one ends with its process, so a killed run resumes."""
    import fcntl

    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"Another run is writing to {results}; wait for it or stop it.") from None
