"""Run one share of a study's cases."""

import sys

from compendium import cases
from compendium.jobs import Job, run, write_json

from rrsm.io import public


def main(job: Job) -> None:
    keys, done = cases.study(job.params.study).cases(job.params), {}
    for index in range(int(job.wildcards.part) - 1, len(keys), int(job.wildcards.parts)):
        try:
            tables = cases.run_case(job.params.study, job, keys[index])
        except public.Unavailable as error:
            print(f"The case {cases.case_name(keys[index])} is skipped. {error}", file=sys.stderr)
        else:
            done[index] = {name: table.to_dict("list") for name, table in tables.items()}
    write_json(done, job.output[0])


run(main, globals())
