"""Public data files: found locally or downloaded, and always checked against a pinned checksum."""

from __future__ import annotations

import csv
import hashlib
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError

TIMEOUT_SECONDS = 10


class Unavailable(InputError):
    """There is no copy of a file, and none could be downloaded."""


class WrongChecksum(InputError):
    """A file is not the one that was pinned. This is never a reason to use something else."""


@dataclass(frozen=True)
class PublicFile:
    file: str
    sha256: str
    licence: str
    url: str


def catalogue() -> dict[str, PublicFile]:
    with Path(__file__).with_name("public_files.csv").open(encoding="utf-8") as stream:
        return {row["file"]: PublicFile(**row) for row in csv.DictReader(stream)}


def fetch(wanted: str | PublicFile) -> Path:
    """Look in RRSM_DATA_DIR, then in the cache, then download unless RRSM_OFFLINE is set."""
    import pooch
    import requests

    entry = catalogue()[wanted] if isinstance(wanted, str) else wanted
    cache = Path(os.environ.get("RRSM_CACHE_DIR") or pooch.os_cache("rrsm"))
    given = os.environ.get("RRSM_DATA_DIR")
    if given and not Path(given).is_dir():
        raise InputError(
            f"RRSM_DATA_DIR is {given}, which is not a folder; correct it or unset it."
        )
    for folder in [Path(given), cache] if given else [cache]:
        if (path := folder / entry.file).is_file():
            if (found := sha256(path)) != entry.sha256:
                raise WrongChecksum(
                    f"{path} has the wrong checksum: SHA-256 {found}, not {entry.sha256}. "
                    f"Delete it, or replace it with {entry.url}."
                )
            return path
    if os.environ.get("RRSM_OFFLINE", "0") not in ("", "0"):
        raise Unavailable(f"There is no copy of {entry.file}, and RRSM_OFFLINE forbids downloads.")
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
    try:
        return Path(pooch.retrieve(entry.url, entry.sha256, entry.file, cache, None, downloader))
    except requests.RequestException as error:
        raise Unavailable(
            f"{entry.file} could not be downloaded ({type(error).__name__}). Put a copy of "
            f"{entry.url} in a folder, and name that in RRSM_DATA_DIR."
        ) from error
    except ValueError as error:
        raise WrongChecksum(f"The download of {entry.url} has the wrong checksum.") from error


def sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def read_r_data(name: str) -> dict[str, Any]:
    """The objects in one of the public R data files."""
    import rdata

    path = fetch(name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it has no converters for sf's classes, and needs none
        return dict(rdata.read_rda(path))
