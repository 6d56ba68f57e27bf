"""Run the tutorial's commands on the Jura rock types, and keep what they print."""

import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from compendium.jobs import Job, read_table, run, write_json

from rrsm.io import public

EXPORT = """\
from rrsm.io.public import read_r_data

jura = read_r_data("jura.rda")
for name, file in {"jura.pred": "jura.csv", "jura.val": "held_out.csv"}.items():
    sites = jura[name][["long", "lat"]].copy()
    sites["rock"] = jura[name]["Rock"].astype(str).replace("Portlandian", "Quaternary")
    sites.to_csv(file, index=False)
"""


def main(job: Job) -> None:
    try:
        checksums = {"jura.rda": public.sha256(public.fetch("jura.rda"))}
    except public.Unavailable as error:
        print(f"The tutorial is skipped. {error}", file=sys.stderr)
        write_json({"kind": "skipped"}, job.output.transcript)
        Path(job.output.picture).touch()
        return
    commands = {
        "fit": "rrsm fit jura.csv --x long --y lat --label rock --out jura.nc "
        + job.params.options,
        "summary": "rrsm summary jura.nc",
        "map": "rrsm map jura.nc --out jura.tif --cell 50 --show Argovian "
        "--union 'Sequanian or Kimmeridgian' Sequanian Kimmeridgian",
        "predict": "rrsm predict jura.nc held_out.csv --out predicted.csv",
    }
    with tempfile.TemporaryDirectory() as scratch:

        def python(*arguments: str) -> str:
            command = [sys.executable, "-u", *arguments]
            return subprocess.check_output(
                command, cwd=scratch, stderr=subprocess.STDOUT, text=True
            )

        python("-c", EXPORT)
        sessions = {
            name: f"$ {command.strip()}\n{python('-m', *shlex.split(command)).strip()}"
            for name, command in commands.items()
        }
        shutil.copyfile(Path(scratch, "jura.png"), job.output.picture)
        shares = read_table(Path(scratch, "jura.csv"))["rock"].value_counts(normalize=True)
        held_out = read_table(Path(scratch, "predicted.csv"))
    truth, predicted = held_out["rock"], held_out[shares.index]
    scores = {
        "sites": len(truth),
        "correct": int((predicted.idxmax(axis=1) == truth).sum()),
        "log_score": float(np.mean([np.log(predicted[c][i]) for i, c in truth.items()])),
        "correct_by_frequency": int((truth == shares.idxmax()).sum()),
        "log_score_by_frequency": float(np.log(shares[truth]).mean()),
    }
    transcript = {"export": EXPORT, **sessions, **scores}
    write_json({"kind": "public", "checksums": checksums, **transcript}, job.output.transcript)


run(main, globals())
