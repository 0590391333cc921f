"""How good a front is at one budget: that of one method, and those of the paper's rivals."""

import hashlib
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click
import moocore
from numpy.typing import NDArray

from motsp.clock import cpu_time, wall_clock
from motsp.errors import InputError, SolverError
from motsp.instances.generators import uniform
from motsp.instances.instance import Instance
from motsp.pareto.indicators import hypervolume
from motsp.phase2.algorithms import ALGORITHMS
from motsp.readers.reading import read
from motsp.study import reference_fronts
from motsp.study.benchmark.question import Row, in_new_process, kro_files, question
from motsp.study.benchmark.trials import Solve, methods, note_on
from motsp.study.reference_fronts import verified_points

_WARM_UP_SECONDS = 0.5
_EXACT_VOLUME_OBJECTIVES = 4
_VOLUME_SAMPLES = 4096
_SUMMARIES: dict[str, Any] = {"Median": statistics.median, "Least": min, "Greatest": max}
_RIVALS = [
    name for name, row in ALGORITHMS.items() if row.module.startswith("rivals.") and not row.needs
]
_CITIES = 100
_REFERENCE_POINT = 180_000  # The paper's, for so many cities.


class Measurement(NamedTuple):
    figures: dict[str, float]
    digest: str


@dataclass(frozen=True)
class QualityTrial:
    files: tuple[Path, ...]
    cities: int | None
    method: str
    point: tuple[float, ...]
    front: Path | None
    weighted: Path | None
    random: tuple[int, int] | None

    def run(self, **options: Any) -> Measurement:
        measured, megabytes = in_new_process(partial(self._measure, **options))
        measured.figures["Peak memory (MB)"] = megabytes
        return measured

    def _measure(self, **options: Any) -> Measurement:
        instance = (
            uniform(*self.random, seed=0) if self.random else read(*self.files, cities=self.cities)
        )
        if len(self.point) not in (0, 1, instance.n_objectives):
            raise InputError(f"give --point once, or {instance.n_objectives} times")
        search = methods()[self.method].search(instance, **options)
        figures = dict(
            self._figures(instance, reference_fronts.verified_points(instance, search.front))
        )
        figures |= {"Evaluations": search.evaluations, "Seconds": round(search.seconds, 4)}
        return Measurement(figures, hashlib.sha256(search.front.solutions.tobytes()).hexdigest())

    def _figures(self, instance: Instance, points: NDArray) -> Iterator[tuple[str, float]]:
        objectives = instance.n_objectives
        yield "Points", len(points)
        corner = self.point if len(self.point) > 1 else self.point * objectives
        if corner and objectives <= _EXACT_VOLUME_OBJECTIVES:
            yield "Hypervolume", hypervolume(points, corner)
        elif corner:
            volume = moocore.hv_approx(points, ref=corner, nsamples=_VOLUME_SAMPLES)
            yield "Hypervolume, estimated", volume
        if self.front:
            reference = reference_fronts.read_reference(self.front, objectives)
            yield (
                "Reference points found (%)",
                _percent(reference_fronts.share_found(points, reference)),
            )
            yield (
                "Matched or beaten (%)",
                _percent(reference_fronts.share_matched(points, reference)),
            )
        if self.weighted:
            known = reference_fronts.read_reference(self.weighted, objectives + 1)
            yield "Mean excess (%)", _percent(reference_fronts.mean_excess(points, known))
        yield "Widest gap (%)", _percent(reference_fronts.widest_gap(points))
        for name, least in zip(instance.objective_names, points.min(axis=0), strict=True):
            yield f"Least {name}", least


def _percent(share: float) -> float:
    return round(100 * share, 4)


@question
@click.argument("files", nargs=-1, type=Path)
@click.option("--random", nargs=2, type=int, metavar="CITIES OBJECTIVES", help="In place of FILES.")
@click.option("--cities", type=int, help="Keep only the leading cities.")
@click.option("--method", default="auto", type=click.Choice(methods(), case_sensitive=False))
@click.option("--time", type=float, help="Seconds for each run.")
@click.option("--evaluations", type=int, help="Evaluations for each run.")
@click.option("--threads", default=[1], multiple=True, help="Repeat it to compare.")
@click.option("--seeds", default=5, type=click.IntRange(1), help="Runs, with seeds from 1.")
@click.option("--point", type=float, multiple=True, help="Of the hypervolume: once, or for each.")
@click.option("--front", type=Path, help="A reference front.")
@click.option("--weighted", type=Path, help="Lines of weights and their best known sum.")
def quality(
    time: float | None, evaluations: int | None, threads: tuple[int, ...], seeds: int, **given: Any
) -> Iterator[Row]:
    """How good is the front at one budget, and what do threads gain?

    With several --threads the fronts must be identical, so the ratio of the times is the speed-up.
    """
    if bool(given["files"]) == bool(given["random"]):
        raise click.UsageError("give either FILES or --random")
    if len(threads) > 1 and (time or not evaluations):
        raise click.UsageError("to compare threads, give --evaluations and no --time")
    experiment, limits = QualityTrial(**given), {"time": time, "evaluations": evaluations}
    if missing := methods()[experiment.method].missing:
        raise SolverError(f"{experiment.method} needs {missing}, which is not installed")
    note = note_on(experiment.method)
    method = f"{experiment.method} ({note})" if note else experiment.method

    experiment.run(seed=0, time=_WARM_UP_SECONDS, evaluations=evaluations)  # Compiles.
    by_seed = [
        _with_speed_ups([experiment.run(seed=seed, threads=count, **limits) for count in threads])
        for seed in range(1, seeds + 1)
    ]
    for count, measurements in zip(threads, zip(*by_seed, strict=True), strict=True):
        for name in measurements[0].figures:
            values = [measured.figures[name] for measured in measurements]
            summaries = {heading: pick(values) for heading, pick in _SUMMARIES.items()}
            yield {"Method": method, "Measure": name, "Threads": count, **summaries}


def _with_speed_ups(measurements: list[Measurement]) -> list[Measurement]:
    first, *others = measurements
    for other in others:
        if other.digest != first.digest:
            raise SolverError("the fronts differ between the numbers of threads")
        speed_up = first.figures["Seconds"] / other.figures["Seconds"]
        other.figures["Speed-up to the same front"] = round(speed_up, 2)
    return measurements


@question
@click.option("--pair", default=["AB", "CD", "BE"], multiple=True, help="Two letters from A to E.")
@click.option("--time", default=10.0, help="CPU seconds for each run, on one thread.")
@click.option("--seed", default=1)
def rivals(pair: tuple[str, ...], time: float, seed: int) -> Iterator[Row]:
    """What share of the default search's hypervolume does each rival reach, in percent?"""
    for letters in pair:
        instance = read(*kro_files(letters.upper(), _CITIES))
        whole = _volume(instance, "auto", time, seed)
        shares = {
            ALGORITHMS[name].label: round(100 * _volume(instance, name, time, seed) / whole, 3)
            for name in _RIVALS
        }
        yield {"Instance": f"kro{letters.upper()}{_CITIES}", **shares}


def _volume(instance: Instance, algorithm: str, time: float, seed: int) -> float:
    with wall_clock.following(cpu_time):
        search = Solve(algorithm, "native").search(instance, time=time, seed=seed, threads=1)
    points = verified_points(instance, search.front)
    return hypervolume(points, [_REFERENCE_POINT] * instance.n_objectives)
