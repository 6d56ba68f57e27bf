"""Helpers for the rule files."""


wildcard_constraints:
    first=r"\d+",
    last=r"\d+",
    rank=r"\d+",
    knots=r"\d+",
    part=r"\d+",
    parts=r"\d+",
    omega=r"[\d.e+-]+",


def record(name):
    """A job's log: a JSON record of its commit, settings, seeds, versions and run time."""
    return f"{OUT}/records/{name}.json"


def usage(name):
    """Snakemake's own measurements of a job, memory among them."""
    return f"{OUT}/usage/{name}.tsv"


def figure(name):
    files = {kind: f"{OUT}/figures/{name}.{kind}" for kind in ("png", "pdf", "csv")}
    caption, study = str(catalogue.CAPTIONS / f"{name}.rst"), catalogue.FIGURES[name]
    return files | {"png": report(files["png"], caption, study, labels={"figure": name})}


def table(name):
    return f"{OUT}/tables/{name}.csv"


def needs(gb=2, minutes=10, literal=None):
    """Memory and run time, with room to spare. A retried job gets that much again.

    `literal` gives the minutes under that profile, where they differ.
    """
    minutes = literal if literal and PROFILE == "literal" else minutes
    return {
        "mem_mb": lambda _, attempt: attempt * gb * 1000,
        "runtime": lambda _, attempt: attempt * minutes,
    }


def batches(study):
    """Names such as "1-4" for the data sets of each job."""
    count, size = SETTINGS[study]["datasets"], SETTINGS[study]["batch"]
    return [f"{first}-{min(first + size - 1, count)}" for first in range(1, count + 1, size)]


def pick(section, *keys):
    """Only what a job needs goes into its params, so that only that can rerun it."""
    return {key: section[key] for key in keys}
