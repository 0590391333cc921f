"""Switching off one part of the default search at a time."""

import math
import statistics
from collections.abc import Iterator
from pathlib import Path

import click

from motsp.budget import Budget
from motsp.clock import cpu_time, wall_clock
from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.pareto.front import Front
from motsp.pareto.indicators import hypervolume
from motsp.phase2.auto import rounds
from motsp.phase2.auto.planning import AutoSettings
from motsp.phase2.task import Task
from motsp.readers.reading import read
from motsp.solving import solve
from motsp.study.benchmark.question import Row, files_argument, question
from motsp.tours.tour_problem import Problem

_BASELINE = "Everything"
VARIANTS = {
    _BASELINE: AutoSettings(),
    "No recombination": AutoSettings(recombination=False),
    "No slack": AutoSettings(slack=False),
    "No noise": AutoSettings(noise=False),
    "No near-best local optima": AutoSettings(local_optima=False),
    "No focus": AutoSettings(focus=False),
    "No restarts": AutoSettings(restarts=False),
    "No worse tours accepted": AutoSettings(worse_tours=False),
    "No plain weighted sums": AutoSettings(weighted_sums=False),
    "No gaps first": AutoSettings(gaps_first=False),
}


def search(instance: Instance, settings: AutoSettings, budget: Budget, seed: int = 0) -> Front:
    """Run phase 1 and then the search with these settings, on one thread and within the budget."""
    time = budget.max_seconds if budget.max_seconds < math.inf else None
    first = solve(instance, time=time, evaluations=0, seed=seed, threads=1)
    start, most = Front(first.exact_points, first.tours), first.settings["max_points"]
    return rounds.run(Task(Problem(instance), start, budget, seed, most), settings).front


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
    volumes, reference = {}, [point] * instance.n_objectives
    for name in dict.fromkeys((_BASELINE, *(only or VARIANTS))):
        with wall_clock.following(cpu_time):
            runs = (
                search(instance, VARIANTS[name], Budget(seconds=time), seed)
                for seed in range(seeds)
            )
            volumes[name] = [
                hypervolume(instance.in_user_units(run.points), reference) for run in runs
            ]
    if not (best := max(map(max, volumes.values()))):
        raise InputError(f"no tour was found below --point {point:g} in every objective")
    for name, values in volumes.items():
        missing = 1 - statistics.median(values) / best
        yield {"Variant": name, "Missing (millionths)": round(1e6 * missing, 2)}
