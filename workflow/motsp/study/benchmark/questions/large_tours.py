"""How a solve fares, from its files to its outputs, at the largest sizes."""

import math
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from time import perf_counter

import click
import numpy as np

import motsp
from motsp.instances.limits import MAX_COMPUTED_CITIES
from motsp.results.folder import FRONT
from motsp.results.front_file import read_front
from motsp.study.benchmark.question import Row, in_new_process, question

_SIDE = 10**6
_TOUR_CONSTANT = 0.7124  # The shortest tour of n uniform cities in area A nears this * sqrt(nA).


@question
@click.option("--cities", default=MAX_COMPUTED_CITIES, type=click.IntRange(3, MAX_COMPUTED_CITIES))
@click.option("--time", default=120.0, type=click.FloatRange(0, min_open=True), help="In seconds.")
@click.option("--threads", default=2, type=click.IntRange(1))
def size(cities: int, time: float, threads: int) -> Iterator[Row]:
    """How does a solve fare on very many cities?

    They are uniform over a square, on a map for each of two objectives. The seconds include
    starting Python, reading the two TSPLIB files and writing every output.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = [_uniform_file(folder / f"{letter}.tsp", cities, ord(letter)) for letter in "AB"]
        before = perf_counter()
        _, memory = in_new_process(partial(_solve_into, folder / "out", files, time, threads))
        seconds, points = perf_counter() - before, read_front(folder / "out" / FRONT).points
        written = sum(file.stat().st_size for file in (folder / "out").iterdir())
    gaps = np.abs(np.diff(points, axis=0)) / np.maximum(np.ptp(points, axis=0), 1)
    excess = points.min(axis=0).max() / (_TOUR_CONSTANT * _SIDE * math.sqrt(cities)) - 1
    yield {
        "Cities": cities,
        "Points": len(points),
        "Widest gap (%)": round(100 * float(gaps.max(initial=0)), 1),
        "Worse end, excess (%)": round(100 * float(excess), 2),
        "Seconds": round(seconds, 1),
        "MB of memory": memory,
        "MB written": round(written / 1e6),
    }


def _uniform_file(path: Path, cities: int, seed: int) -> Path:
    points = np.random.default_rng(seed).integers(0, _SIDE, (cities, 2))
    header = f"TYPE: TSP\nDIMENSION: {cities}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION"
    np.savetxt(path, np.c_[1 : cities + 1, points], "%d", header=header, comments="")
    return path


def _solve_into(folder: Path, files: list[Path], time: float, threads: int) -> None:
    motsp.solve(motsp.read(*files), time=time, threads=threads).save(folder)
