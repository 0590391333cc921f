"""`motsp compile`, with which `make install` and the image fill the cache of kernels."""

import logging
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, NamedTuple

import click

from motsp.cli.messages import tell
from motsp.parallel import allowed_cores
from motsp.phase2.algorithms import ALGORITHMS

_MOST_PROCESSES = 4  # More would only wait for the few large kernels.


class Sample(NamedTuple):
    """A small solve. A kernel has one signature, so it then serves every instance."""

    cities: int
    objectives: int
    options: dict[str, Any]
    trip: dict[str, Any] | None = None
    evaluations: int = 200_000


# The first ones begin with different kernels, so that no process waits for another's.
SAMPLES = (
    Sample(100, 2, {}, evaluations=10_000_000),  # Enough to reach local search and restarts.
    Sample(30, 2, {"algorithm": "exact"}),
    Sample(8, 3, {}, {"stops": [1, 2, 3, 4], "revisit": True}),
    *(
        Sample(30, 2, {"algorithm": n})
        for n, row in ALGORITHMS.items()
        if row.start == "none" and not row.needs
    ),
    Sample(6, 2, {}, {"origin": 1, "routes": 2}),  # The labelling proves it.
    Sample(30, 3, {}, {"bottleneck": ["cost1"]}),
    Sample(12, 2, {"algorithm": "none", "phase1": "highs"}),
    Sample(500, 2, {}),  # Too large for a matrix of weighted costs.
    Sample(10_001, 1, {}),  # Its costs are computed.
    *(Sample(30, 2, {"algorithm": n}) for n, row in ALGORITHMS.items() if row.start == "supported"),
)


@click.command()
def command() -> None:
    """Compile the kernels that the cache lacks, so that no solve has to."""
    tell("Filling the cache of kernels. The first time, this takes a minute or two.")
    with ProcessPoolExecutor(min(allowed_cores(), _MOST_PROCESSES), get_context("spawn")) as pool:
        list(pool.map(solve_sample, SAMPLES))


def solve_sample(sample: Sample) -> None:
    from motsp.instances.generators import uniform
    from motsp.instances.instance import Instance
    from motsp.routes.checking import check
    from motsp.routes.trip import Trip
    from motsp.solving import solve

    logging.getLogger("motsp.compiled").disabled = True  # The command has announced it.
    instance, trip = uniform(sample.cities, sample.objectives, seed=0), Trip(**sample.trip or {})
    solve(instance, trip=trip, evaluations=sample.evaluations, threads=1, **sample.options)
    # A route with a choice of legs needs the kernels of itineraries and of open choices.
    check(Instance.from_legs(2, [0, 0, 1], [1, 1, 0], [[1], [2], [1]]), [1, 2])
