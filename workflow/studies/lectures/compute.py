"""The studies of Guhaniyogi's lectures (2018), a lesson each."""

from __future__ import annotations

from typing import Any

from compendium.cases import Key, Tables, labelled, share_out
from compendium.jobs import Job
from rrsm.related.gaussian.adaptive import INTENSITIES

from .adaptive import sine, surface
from .bridge import bridge
from .nugget import nugget
from .outcomes import MODELS, OF_THE_LECTURES, outcomes
from .relevance import relevance

LESSONS: dict[str, Any] = {
    each.__name__: each for each in (nugget, sine, surface, outcomes, relevance, bridge)
}

FIT_TABLES = ("lecture_table", "adaptive_fits", "coregional_fits", "relevance_fits")


def cases(params: Any) -> list[Key]:
    settings = params.lectures
    keys: list[Key] = []
    for model in MODELS:
        datasets = settings["outcomes"]["datasets"] if model in OF_THE_LECTURES else 1
        keys += [("outcomes", "simulated", model, index + 1) for index in range(datasets)]
        keys += [("outcomes", "soil", model, 1)] * (model in OF_THE_LECTURES)
    keys += [(lesson, way) for lesson in ("sine", "surface") for way in ("fixed", *INTENSITIES)]
    for lesson in ("nugget", "relevance"):
        keys += [(lesson, index) for index in range(1, settings[lesson]["datasets"] + 1)]
    return [*keys, ("bridge",)]


def run(job: Job, lesson: str, *key: Any) -> Tables:
    return LESSONS[lesson](job, *key)


def run_share(job: Job) -> None:
    share_out(job, cases(job.params), run_case)


def run_case(job: Job, key: Key) -> Tables:
    return labelled(run(job, *key), key, *FIT_TABLES)
