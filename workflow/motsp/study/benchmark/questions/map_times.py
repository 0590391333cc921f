"""How long the legs along a map's streets take, and how much memory."""

import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import click
import numpy as np

from motsp.errors import InputWarning
from motsp.instances.instance import Instance
from motsp.maps.means import MEANS
from motsp.maps.network import Trait
from motsp.maps.polylines import UNITS_PER_DEGREE
from motsp.maps.preparation import prepared_map
from motsp.maps.router import process_count
from motsp.maps.street_instance import along_streets
from motsp.study.benchmark.question import Row, in_new_process, question


@question
@click.argument("street_map", type=Path, metavar="MAP")
@click.option("--stops", default=[30, 200], multiple=True, type=click.IntRange(2))
@click.option("--travel", default=[*MEANS, ",".join(MEANS)], multiple=True)
def maps(street_map: Path, stops: Sequence[int], travel: Sequence[str]) -> Iterator[Row]:
    """How long do the legs on a prepared map take?

    The stops are random points of the minor roads in the middle of the map. The memory is an upper
    bound: the peak of the main process, and that of the largest worker for every worker.
    """
    network = prepared_map(street_map).network
    points = network.lines.take(np.flatnonzero(network.traits & Trait.MINOR.value)).points
    low, high = np.quantile(points, [0.05, 0.95], axis=0)
    points = points[((low <= points) & (points <= high)).all(axis=1)] / UNITS_PER_DEGREE
    for count in stops:
        positions = np.random.default_rng(0).choice(points, count)
        for means in travel:
            timed = partial(_timed_legs, street_map, positions, means)
            (legs, seconds, workers), own = in_new_process(timed)
            yield {
                "Travel": means,
                "Stops": count,
                "Legs": legs,
                "Seconds": round(seconds, 1),
                "MB": own + workers,
            }


def _timed_legs(street_map: Path, positions: np.ndarray, travel: str) -> tuple[int, float, int]:
    import resource

    warnings.simplefilter("ignore", InputWarning)
    before, count = time.perf_counter(), len(positions)
    places = Instance(np.ones((1, count, count)), coordinates=positions, geographic=True)
    places.straight_lines = True
    legs = len(along_streets(places, street_map, travel).legs.costs)
    seconds = time.perf_counter() - before
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return legs, seconds, round(megabytes * process_count())
