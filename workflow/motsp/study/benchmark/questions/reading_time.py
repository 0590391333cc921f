"""How fast a long list of legs is read.

This module imports no solver, since the peak memory of its processes would include it.
"""

import math
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import click
import numpy as np

from motsp.readers.reading import read
from motsp.study.benchmark.question import Row, compare, in_new_process, question, repeats_option


@question
@click.option("--cities", default=1000, type=click.IntRange(3), help="Of the shorter list.")
@click.option(
    "--factor", default=10, type=click.IntRange(1), help="The longer has these times the rows."
)
@repeats_option
def reading(cities: int, factor: int, repeats: int) -> Iterator[Row]:
    """How long does a list of all legs take to read, in CPU seconds, and in how much memory?"""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "legs.csv")
        for count in dict.fromkeys([cities, round(cities * math.sqrt(factor))]):
            in_new_process(partial(_write_legs, path, count))
            peaks: dict[str, int] = {}
            ours, peer = (
                partial(_measure_reader, name, path, peaks) for name in ("motsp", "pandas")
            )
            times = compare(repeats, ours, peer)
            memory = {f"{name}, MB": peak for name, peak in peaks.items()}
            yield {"Rows": count * (count - 1), **times, **memory}


def _write_legs(path: Path, cities: int) -> None:
    rng = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as file:
        file.write("from,to,km,minutes\n")
        for start in range(cities):
            costs = zip(
                rng.uniform(1, 900, cities).tolist(),
                rng.integers(1, 600, cities).tolist(),
                strict=True,
            )
            file.writelines(
                f"Town {start},Town {end},{km:.2f},{minutes}\n"
                for end, (km, minutes) in enumerate(costs)
                if end != start
            )


def _measure_reader(reader: str, path: Path, peaks: dict[str, int]) -> float:
    seconds, peaks[reader] = in_new_process(partial(_reading_seconds, reader, path))
    return seconds


def _reading_seconds(reader: str, path: Path) -> float:
    """Both have pandas imported already. motsp's time includes building the matrices."""
    import pandas as pd

    readers: dict[str, Callable[[], object]] = {
        "motsp": lambda: read(path).edges,
        "pandas": lambda: pd.read_csv(path),
    }
    before = time.process_time()
    readers[reader]()
    return time.process_time() - before
