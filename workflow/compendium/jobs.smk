"""What every rules.smk is written with: `job` declares a rule, and `target` a study's results."""

import re
from types import SimpleNamespace

from compendium import fingerprints, records, running, sources, workers
from compendium.jobs import Job
from compendium.progress import Progress

TASKS, COSTS, RESULTS, PROGRESS = {}, {}, {}, Progress()
CHATTER = ("Select jobs to execute", "Execute ", "DAG of jobs will be", "Updating checkpoint")
logger.addFilter(lambda record: not str(record.msg).startswith(CHATTER))
if not SETTINGS["label"]:  # at full size, the published jobs tell what each rule costs
    COSTS = records.job_seconds(records.stored(catalogue.published_folders(ROOT / "figures")))


wildcard_constraints:
    first=r"\d+",
    last=r"\d+",
    rank=r"\d+",
    knots=r"\d+",
    part=r"\d+",
    parts=r"\d+",
    omega=r"[\d.e+-]+",


def job(
    name, function, *, input=(), output=(), params=None, uses=(), threads=1, gb=2, minutes=10,
    literal=None, cost=1, local=False, is_checkpoint=False,
):
    """Declare the rule `name`. Its jobs call `function` with a `Job`, and then draw any figures.

    function: Such as "compute.fit_batch", in this study's folder; or a full name.
    input, output: A file, a list of files, or a dictionary of either.
    params: The settings that the function reads, or a function of the wildcards that gives them.
        A change to these reruns the job, and so does a change to the modules that it imports.
    uses: Any modules that it runs without importing them.
    threads, gb, minutes: What a job needs, with room to spare. A retry gets that much again.
    literal: The minutes under that profile, where they differ.
    cost: About how many seconds a job takes under `quick`, for the estimate of the time left.
    local: Run it on a cluster's login node, as a job that downloads must be.
    is_checkpoint: Let the rest of the DAG depend on what it writes.
    """
    function = f"studies.{STUDY.name}.{function}" if function.count(".") == 1 else function
    home = function.rpartition(".")[0]
    require(fingerprints.fingerprint(home), f"The rule {name} needs the module {home}.")
    (inputs, named_inputs), (outputs, named_outputs) = _by_name(input), _by_name(output)
    files = [*outputs, *named_outputs.values()]
    figures = [Path(file).stem for file in files if file.endswith(".pdf")]
    values = params or {}
    if figures:
        uses = [*uses, "compendium.rendering", f"studies.{STUDY.name}.figures"]
        values = values if callable(values) else {"label": SETTINGS["label"], **values}
    without = STUDY.never_runs if STUDY else ()
    TASKS[name] = running.Task(name, function, fingerprints.describe(home, without), figures)
    COSTS.setdefault(name, cost)
    minutes = literal if literal and PROFILE == "literal" else minutes
    stem = "/".join([name, *re.findall("{.*}", "".join(files[:1]))])  # with the wildcards
    if "source" in named_outputs and workflow.is_main_process:
        sources.retire_substitute(Path(named_outputs["source"]))

    rule:
        name:
            name
        input:
            *inputs,
            **named_inputs,
        output:
            *outputs,
            **named_outputs,
        params:
            given=values,
            code=[function, fingerprints.fingerprint(home, *uses, without=without)],
        threads: threads
        resources:
            mem_mb=lambda _, attempt: attempt * gb * 1000,
            runtime=lambda _, attempt: attempt * minutes,
        localrule: local
        priority: round(COSTS[name])  # the longest first, so that no core idles at the end
        log:
            f"{OUT}/records/{stem}.json",
            f"{OUT}/usage/{stem}.tsv",
        run:
            _run(rule, Job(SimpleNamespace(**params.given), input, output, wildcards, threads), log)

    if is_checkpoint:  # Snakemake's keyword for it cannot be made to depend on an argument
        workflow.get_rule(name).is_checkpoint = True
        checkpoints.register(workflow.get_rule(name))


def _by_name(files):
    if isinstance(files, dict):
        return [], files
    return [files] if isinstance(files, str) else list(files), {}


def _run(rule, job, log):
    def title(rule, wildcards):
        return " ".join([rule, *wildcards])

    PROGRESS.start(title(rule, job.wildcards))
    if failure := workers.call(running.run, TASKS[rule], job, *log):
        raise WorkflowError(failure)
    if workflow.is_main_process:
        planned = [each for each in list(workflow.dag.needrun_jobs(False)) if each.name in TASKS]
        costs = [(title(each.name, each.wildcards), COSTS[each.name]) for each in planned]
        PROGRESS.end(title(rule, job.wildcards), COSTS[rule], costs, workflow.cores)


def target(*files):
    """Name this study's results: what its target makes, the book reads and `publish` copies."""
    RESULTS[STUDY.name] = flatten(files)
    alias(STUDY.name, RESULTS[STUDY.name])


def alias(name, files):
    rule:
        name:
            name
        input:
            files,


def figure(name, prefix=""):
    """The outputs `png`, `pdf` and `csv`. The study's figures.py draws the first two."""
    files = {kind: f"{OUT}/figures/{name}.{kind}" for kind in ("png", "pdf", "csv")}
    require(name in STUDY.figures, f"{STUDY.name}/figures.py needs a function {name}.")
    caption = Path(".snakemake", "captions", f"{name}.rst").resolve()  # a report needs it as a file
    if workflow.is_main_process:
        caption.parent.mkdir(parents=True, exist_ok=True)
        caption.write_text(STUDY.figures[name], encoding="utf-8")
    files["png"] = report(files["png"], str(caption), STUDY.name, labels={"figure": name})
    return {prefix + kind: file for kind, file in files.items()}


def figures(*names):
    """The outputs of several, such as `NAME_csv`."""
    return {key: file for name in names for key, file in figure(name, f"{name}_").items()}


def table(name):
    return f"{OUT}/tables/{name}.csv"


def tables(*names):
    return {name: table(name) for name in names}


def pick(section, *keys):
    """Only what a job needs goes into its params, so that only that can rerun it."""
    return {key: section[key] for key in keys}


def batches(section):
    """Names such as "1-4" for the data sets of each job."""
    count, size = SETTINGS[section]["datasets"], SETTINGS[section]["batch"]
    return [f"{first}-{min(first + size - 1, count)}" for first in range(1, count + 1, size)]


def shares(pattern):
    """The outputs of all the jobs that share this study's cases."""
    parts = SETTINGS[STUDY.name]["jobs"]
    return expand(pattern, part=range(1, parts + 1), parts=parts)


def require(condition, message):
    if not condition:
        raise WorkflowError(message)
