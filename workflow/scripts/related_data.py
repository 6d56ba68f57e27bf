"""Retrieve the files that the related papers' studies read, or say that some cases are skipped."""

import contextlib

from compendium.catalogue import RELATED_FILES
from compendium.jobs import Job, run, write_json

from rrsm.io import public


def main(job: Job) -> None:
    checksums = {}
    for name in RELATED_FILES:
        with contextlib.suppress(public.Unavailable):  # the cases that need it will say so
            checksums[name] = public.sha256(public.fetch(name))
    kind = "public" if len(checksums) == len(RELATED_FILES) else "skipped"
    write_json({"kind": kind, "checksums": checksums}, job.output[0])


run(main, globals())
