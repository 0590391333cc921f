"""How soon a front is proved complete, by branch and cut and by dynamic programming."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import click
import numpy as np

from motsp.errors import InputError, MotspError
from motsp.instances.instance import Instance
from motsp.pareto.front import Points
from motsp.readers.reading import read
from motsp.solving import solve
from motsp.study.benchmark.question import (
    Row,
    built,
    in_new_process,
    kro_files,
    output_of,
    question,
)

_FILE = click.Path(True, dir_okay=False, path_type=Path)
_HIGHEST_COST = 1000


@question
@click.argument("files", nargs=-1, type=Path)
@click.option("--cities", type=click.IntRange(1), help="Keep only the leading ones.")
@click.option("--time", type=click.FloatRange(0, min_open=True), help="For FILES, in seconds.")
@click.option("--threads", default=1, type=click.IntRange(1), help="For FILES.")
def proofs(
    files: tuple[Path, ...], cities: int | None, time: float | None, threads: int
) -> Iterator[Row]:
    """What does `--algorithm exact` prove, and how soon?

    Without FILES: kroAB100 to the end on two threads, and kroAB150 for 30 seconds on one.
    """
    usual = [(kro_files("AB", 100), None, 2), (kro_files("AB", 150), 30.0, 1)]
    for paths, seconds, cores in [(list(files), time, threads)] if files else usual:
        instance = read(*paths, cities=cities)
        result = solve(instance, algorithm="exact", time=seconds, threads=cores)
        yield {
            "Instance": ", ".join(path.stem for path in paths),
            "Cities": instance.n_cities,
            "Threads": cores,
            "Points": len(result.tours),
            "Epsilon": result.epsilon and round(result.epsilon, 6),
            "Complete": "yes" if result.complete else "no",
            "Seconds": round(sum(result.seconds.values()), 1),
            "For the proof": round(result.seconds["proof"], 1),
        }


@question
@click.argument("files", nargs=-1, type=_FILE)
@click.option("--yardstick", type=_FILE, help="A program, or its C++ source, that reads a FILE.")
@click.option("--cities", multiple=True, default=(14, 15), help="Of the random instances.")
@click.option("--instances", default=1, type=click.IntRange(1), help="Of each size.")
@click.option("--kro-cities", default=20, type=click.IntRange(1), help="Of kroABC.")
@click.option("--threads", default=1, type=click.IntRange(1), help="For kroABC and the FILES.")
def subsets(
    files: tuple[Path, ...],
    yardstick: Path | None,
    cities: tuple[int, ...],
    instances: int,
    kro_cities: int,
    threads: int,
) -> Iterator[Row]:
    """How fast is a small front proved complete?

    A FILE holds the number of objectives, the number of cities, and then the matrices. The
    yardstick reads the same on its input and prints the points. It gets the random instances only.
    """
    with tempfile.TemporaryDirectory() as folder:
        program = built(yardstick, Path(folder)) if yardstick else None
        kinds = [*product((3, 4), cities, ["symmetric"]), (6, min(10, *cities), "asymmetric")]
        for objectives, size, kind in kinds:
            costs = (_random(objectives, size, seed, kind) for seed in range(instances))
            rows = [_row(each, 1, program) for each in costs]
            medians = {key: statistics.median_high(row[key] for row in rows) for key in rows[0]}
            yield {"Instance": f"random, {size} cities, {objectives} {kind} objectives", **medians}
    kro = np.moveaxis(read(*kro_files("ABC", 100), cities=kro_cities).edges, 2, 0)
    yield {"Instance": f"kroABC{kro_cities}", **_row(kro, threads)}
    for file in files:
        yield {"Instance": file.stem, **_row(_matrices_in(file), threads)}


def _random(objectives: int, cities: int, seed: int, kind: str) -> Points:
    costs = np.random.default_rng(seed).integers(1, _HIGHEST_COST + 1, (objectives, cities, cities))
    upper = np.triu(costs, 1)
    return upper + upper.transpose(0, 2, 1) if kind == "symmetric" else costs


def _matrices_in(file: Path) -> Points:
    try:
        objectives, cities, *costs = map(int, file.read_text().split())
        return np.reshape(costs, (objectives, cities, cities))
    except ValueError:
        raise InputError(f"{file}: expected two counts, and then matrices of that size") from None


def _row(costs: Points, threads: int, yardstick: Path | None = None) -> Row:
    (points, seconds), memory = in_new_process(partial(_solved, costs, threads))
    row = {"Points": len(points), "Threads": threads, "MB": memory, "Seconds": round(seconds, 2)}
    if yardstick is None:
        return row
    numbers = " ".join(map(str, [*costs.shape[:2], *costs.ravel()]))
    before = time.perf_counter()
    lines = output_of(yardstick, stdin=numbers).splitlines()
    theirs = time.perf_counter() - before
    if sorted(list(map(int, line.split())) for line in lines) != points:
        raise MotspError("the yardstick's front differs from the proved one")
    return row | {"Peer": round(theirs, 2), "Ratio": round(seconds / theirs, 3)}


def _solved(costs: Points, threads: int) -> tuple[list[list[int]], float]:
    solve(Instance(costs[:, :3, :3]), algorithm="exact")  # Loads the kernels.
    before = time.perf_counter()
    result = solve(Instance(costs), algorithm="exact", threads=threads)
    seconds = time.perf_counter() - before
    if not result.complete:
        raise MotspError(" ".join(["the front was not proved complete.", *result.remarks]))
    return result.exact_points.tolist(), seconds
