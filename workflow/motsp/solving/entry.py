"""From an instance and a trip to a problem, through the phases, and back to routes."""

import threading
from dataclasses import asdict, replace

from motsp.errors import InputError, SolverError
from motsp.instances.instance import Instance
from motsp.routes.trip import Trip
from motsp.solving.no_route import beyond_limits, no_allowed_route
from motsp.solving.options import Options, allowed_cores, default_max_points
from motsp.solving.phases import search
from motsp.solving.progress import Progress, Stages
from motsp.solving.result import Result
from motsp.trips.reduction import Reduction
from motsp.trips.starts import Start, start_front

_PATHS_SHARE = 0.5  # Of the time.
_THINNED_PATHS = (
    "There are too many non-dominated paths between the stops to keep them all. "
    "Only the best under a spread of weights were used."
)


def solve(
    instance: Instance,
    *,
    trip: Trip | None = None,
    algorithm: str = "auto",
    time: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    phase1: str = "native",
    start: Start | None = None,
    max_points: int | None = None,
    progress: Progress | None = None,
    interrupt: threading.Event | None = None,
) -> Result:
    """Find the best trade-offs among the tours of an instance, or the routes of a `trip` on it.

    `time` limits both phases and the proof together, in seconds. `evaluations` limits phase 2,
    repeatably. With neither, `auto` stops once progress dies out, `2ppls` and `exact` run to their
    end, and the others make five million evaluations. `auto` proves a small front complete.
    `start` holds tours, with cities from 0, or routes, that replace phase 1.
    `progress` is called with the stage, points, seconds and evaluations. Setting `interrupt` ends
    the search, which returns what it has.

    >>> hours = [[0, 1, 4, 1], [1, 0, 1, 4], [4, 1, 0, 1], [1, 4, 1, 0]]
    >>> euros = [[0, 9, 2, 5], [9, 0, 5, 2], [2, 5, 0, 9], [5, 2, 9, 0]]
    >>> solve(Instance([hours, euros])).points.tolist()
    [[4, 28], [10, 14]]
    """
    if not isinstance(instance, Instance):
        raise InputError("solve takes an Instance: build one with motsp.read or motsp.Instance")
    if not isinstance(trip, Trip | None):
        raise InputError("trip must be a motsp.Trip")
    threads = allowed_cores() if threads is None else threads
    most = 1 if max_points is None else max_points
    options = Options(algorithm, time, evaluations, seed, threads, phase1, most)
    stages = Stages(options.time, progress, interrupt or threading.Event())
    with stages.stage("phase1", share=_PATHS_SHARE) as budget:
        reduction = Reduction(instance, trip or Trip(), budget, threads)
    if max_points is None:
        options = replace(options, max_points=default_max_points(reduction))
    problem = reduction.problem
    with stages.stage("phase1"):
        first = None if start is None else start_front(reduction, start)
    found = search(problem, first, options, stages)

    if problem.limits and not len(found.front):  # That none is within them is proved.
        unlimited = replace(options, algorithm="auto")
        least = search(replace(problem, limits=()), first, unlimited, stages)
    else:
        least = found
    # One allowed tour dominates every other kind, so the first speaks for all.
    if not problem.allowed(least.front.solutions[:1]).any():
        raise SolverError(no_allowed_route(reduction, least))
    if not (within := problem.within_limits(found.front.points)).any():
        raise SolverError(beyond_limits(reduction, found, least))
    is_proof = not reduction.thinned
    has_factor = is_proof and (found.complete or not problem.has_gains)
    return Result.of(
        reduction,
        found.front if within.all() else found.front.take(within),
        evaluations=found.evaluations,
        seconds=stages.seconds,
        settings=asdict(options),
        thinned=found.thinned,
        interrupted=stages.interrupt.is_set(),
        complete=found.complete and is_proof,
        epsilon=found.epsilon if has_factor else None,
        remarks=(_THINNED_PATHS,) * reduction.thinned + found.remarks,
    )
