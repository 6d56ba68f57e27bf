"""Start a one-node Slurm on loopback, run `make cluster` on it, and compare the tables.

It needs Debian's slurm-wlm and munge. The daemons, their key and their state live in a temporary
folder, and stop with this script.
"""

from __future__ import annotations

import getpass
import os
import secrets
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pandas as pd

from . import ROOT
from .jobs import read_table

# The manual's command, with its capitals filled in.
COMMAND = (
    'make cluster PROFILE=test ARGS="--default-resources slurm_account=trial slurm_partition=main"'
)
CORES = 4  # that the node claims to have: as many as the profile lets a job ask for
# The plugin calls srun without SLURM_CONF, which a cluster with /etc/slurm does not need. It also
# asks the accounting database, which this node lacks, for the accounts and for the jobs' states.
STAND_INS = {
    "srun": 'SLURM_CONF="{folder}/slurm.conf" exec "{srun}" "$@"',
    "sacctmgr": "echo trial",
    "sacct": "exec squeue --states all --noheader --format '%i|%T'",
}
CONFIGURATION = """\
ClusterName=rrsm
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=86400
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs={cores} RealMemory=64000
PartitionName=main Nodes=localhost Default=YES State=UP
"""
# Tables that hold a time, or a verdict on one.
TIMED_TABLES = ("cycle_time.csv",)
TIMED_CLAIMS = ("cost-linear-in-rank", "low-rank-faster")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


@contextmanager
def slurm(folder: Path) -> Iterator[dict[str, str]]:
    """The environment in which Slurm's commands reach the new cluster."""
    for name in ("state", "spool", "bin"):
        (folder / name).mkdir()
    (folder / "munge.key").touch(0o600)
    (folder / "munge.key").write_bytes(secrets.token_bytes(128))
    values = {"folder": folder, "user": getpass.getuser(), "ports": (free_port(), free_port())}
    (folder / "slurm.conf").write_text(CONFIGURATION.format(cores=CORES, **values))
    environment = {**os.environ, "SLURM_CONF": str(folder / "slurm.conf")}
    for name, script in STAND_INS.items():
        text = script.format(folder=folder, srun=shutil.which("srun"))
        (folder / "bin" / name).touch(0o700)
        (folder / "bin" / name).write_text(f"#!/bin/sh\n{text}\n")
    environment["PATH"] = f"{folder / 'bin'}{os.pathsep}{environment['PATH']}"
    munge = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed", "log")]
    daemons = (
        ["munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *munge],
        ["slurmctld", "-D"],
        ["slurmd", "-D", "-N", "localhost"],
    )
    with ExitStack() as stack:
        log = stack.enter_context((folder / "daemons.log").open("w"))
        for command in daemons:
            daemon = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
            stack.enter_context(daemon)
            stack.callback(daemon.terminate)
            time.sleep(1)
        stack.callback(subprocess.run, ["scancel", "--me"], env=environment)
        for _ in range(20):
            state = subprocess.run(["sinfo", "-ho", "%t"], env=environment, capture_output=True)
            if state.stdout.strip() == b"idle":
                break
            time.sleep(1)
        else:
            sys.exit(f"Slurm did not start:\n{(folder / 'daemons.log').read_text()}")
        yield environment


def run_in_clone(folder: Path, environment: dict[str, str], command: str) -> Path:
    """In a folder of links to this checkout, so that its own results are left alone."""
    folder.mkdir()
    for path in ROOT.iterdir():
        if path.name not in ("results", ".snakemake"):
            (folder / path.name).symlink_to(path)
    outer = ("MAKEFLAGS", "MAKELEVEL", "PYTHONPATH")
    environment = {name: value for name, value in environment.items() if name not in outer}
    print(f"\n$ {command}", flush=True)
    if subprocess.run(shlex.split(command), cwd=folder, env=environment).returncode:
        for log in list(folder.glob(".snakemake/slurm_logs/**/*.log"))[:3]:  # soon to be deleted
            print(f"\n{log.parent.name}:\n{log.read_text()[-2000:]}", file=sys.stderr)
        sys.exit(f"The {folder.name} run failed.")
    return folder / "results" / "test"


def differing_tables(first: Path, second: Path) -> tuple[list[str], int]:
    """Their names, and how many were compared. Times are left out."""

    def untimed(path: Path) -> pd.DataFrame:
        table = read_table(path)
        table = table[~table["id"].isin(TIMED_CLAIMS)] if "id" in table else table
        return table.drop(columns=["seconds", "cycle_seconds"], errors="ignore")

    paths = [p for folder in ("", "figures", "tables") for p in (first / folder).glob("*.csv")]
    names = [path.relative_to(first) for path in paths if path.name not in TIMED_TABLES]
    unequal = [
        str(name)
        for name in names
        if not ((second / name).exists() and untimed(first / name).equals(untimed(second / name)))
    ]
    return unequal, len(names)


def main() -> None:
    os.environ["PATH"] += os.pathsep + "/usr/sbin"
    if missing := [name for name in ("munged", "slurmctld", "slurmd") if not shutil.which(name)]:
        sys.exit(f"There is no {missing[0]}; install Debian's slurm-wlm and munge.")
    if not socket.gethostbyname(socket.gethostname()).startswith("127."):
        # The daemons listen on the address of the host's name, so it gets a private one.
        rename = 'hostname localhost && exec "$0" -m compendium.one_node'
        as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
        os.execvp("unshare", ["unshare", "--uts", *as_root, "sh", "-c", rename, sys.executable])
    with tempfile.TemporaryDirectory(prefix="rrsm-slurm-") as scratch:
        folder = Path(scratch)
        with slurm(folder) as environment:
            queued = run_in_clone(folder / "queued", environment, COMMAND)
            listing = ["squeue", "--states", "all", "-ho", "%T"]
            states = subprocess.check_output(listing, env=environment, text=True).split()
        local = run_in_clone(folder / "local", dict(os.environ), "make PROFILE=test")
        unequal, count = differing_tables(local, queued)
    print(f"\nSlurm ran {len(states)} jobs, of which {states.count('COMPLETED')} completed.")
    if unequal:
        sys.exit(f"These tables are missing, or differ from a local run's: {', '.join(unequal)}")
    print(f"All {count} tables equal a local run's, apart from their times.")


if __name__ == "__main__":
    main()
