"""Switching off one part of the default search at a time."""

import statistics
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import click

from motsp.clock import cpu_time, wall_clock
from motsp.errors import InputError
from motsp.pareto.indicators import hypervolume
from motsp.phase2.auto import planning, worker
from motsp.phase2.auto.partition import FrontPartition
from motsp.phase2.auto.planning import WeightedSumPlanner
from motsp.readers.reading import read
from motsp.solving import solve
from motsp.study.benchmark.question import Row, files_argument, question


def _with_effort(**changes: Any) -> AbstractContextManager:
    levels = ("QUICK", "THOROUGH", "STUCK")
    efforts = {level: replace(getattr(planning, level), **changes) for level in levels}
    return patch.multiple(planning, **efforts)


_BASELINE = "Everything"
VARIANTS: dict[str, AbstractContextManager] = {
    _BASELINE: nullcontext(),
    "No recombination": _with_effort(partners=0),
    "No slack": _with_effort(slack=0),
    "No noise": _with_effort(noise=0),
    "No near-best local optima": _with_effort(local_optima=0),
    "No focus": _with_effort(focus=0),
    "No restarts": patch.object(planning, "_MOST_RESTARTS", 0),
    "No worse tours accepted": patch.object(worker, "_TEMPERATURE", 0),
    "No plain weighted sums": patch.object(WeightedSumPlanner, "is_due", False),
    "No gaps first": patch.object(
        FrontPartition, "most_isolated", lambda _, rows, count: rows[:count]
    ),
}


@question
@files_argument
@click.option("--time", default=3.0, help="CPU seconds for each run.")
@click.option("--seeds", default=3, type=click.IntRange(1), help="Runs of each variant.")
@click.option("--point", required=True, type=float, help="Of the hypervolume, in each objective.")
@click.option(
    "--only",
    multiple=True,
    type=click.Choice(VARIANTS, case_sensitive=False),
    help="A variant to run beside the whole search. By default, all.",
)
def ablation(
    files: tuple[Path, ...], time: float, seeds: int, point: float, only: tuple[str, ...]
) -> Iterator[Row]:
    """What is each part of the default search worth?

    Gives the median share of the best run's hypervolume that is missing without it.
    """
    instance = read(*files)
    solve(instance, evaluations=1, threads=1)  # So that no variant pays for the imports.
    volumes = {}
    for name in dict.fromkeys((_BASELINE, *(only or VARIANTS))):
        with VARIANTS[name], wall_clock.following(cpu_time):
            runs = (solve(instance, time=time, seed=seed, threads=1) for seed in range(seeds))
            volumes[name] = [hypervolume(r.points, [point] * instance.n_objectives) for r in runs]
    if not (best := max(map(max, volumes.values()))):
        raise InputError(f"no tour was found below --point {point:g} in every objective")
    for name, values in volumes.items():
        missing = 1 - statistics.median(values) / best
        yield {"Variant": name, "Missing (millionths)": round(1e6 * missing, 2)}
