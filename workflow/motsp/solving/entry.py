"""From an instance and a trip to a problem, through the phases, and back to routes."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from motsp.errors import InputError, SolverError
from motsp.exact.ledger import Ledger
from motsp.instances.instance import Instance
from motsp.parallel import allowed_cores
from motsp.pareto.front import Front
from motsp.routes.problem import RoutingProblem
from motsp.routes.trip import Trip, warn_of_unused_visits
from motsp.solving.direction import face_one_way, keep_the_days
from motsp.solving.earlier_routes import Start, like_front, start_front
from motsp.solving.large import search_large
from motsp.solving.no_route import beyond_limits, conflicting, nearest_miss, no_allowed_tour
from motsp.solving.obstacles import obstacles
from motsp.solving.options import Options, default_max_points
from motsp.solving.phases import Found, search
from motsp.solving.progress import Progress, Stages
from motsp.solving.result import SolvedFront
from motsp.tours.closing import ClosedTour, Searched, formulate

_PATHS_SHARE = _START_SHARE = 0.5  # Of the time.
# For saying why there is no route. The steps take a second or two, and are repeatable.
_STEPS_TO_EXPLAIN, _SECONDS_TO_EXPLAIN = 100_000_000, 5.0
_THINNED_PATHS = (
    "There are too many non-dominated paths between the stops to keep them all. "
    "Only the best under a spread of weights were used."
)


def solve(
    instance: Instance,
    *,
    trip: Trip | None = None,
    objectives: Sequence[str] | None = None,
    algorithm: str = "auto",
    plugins: Sequence[str] = (),
    parameters: Mapping[str, Any] | None = None,
    time: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    phase1: str = "native",
    start: Start | None = None,
    max_points: int | None = None,
    ledger: Ledger | None = None,
    progress: Progress | None = None,
    interrupt: threading.Event | None = None,
) -> SolvedFront:
    """Find the best trade-offs among the tours of an instance, or the routes of a `trip` on it.

    `objectives` picks among all measures. By default they are those that `read` was given or
    else the instance's columns, with the measures that the trip makes matter.
    `time` limits both phases and the proof together, in seconds. `evaluations` limits phase 2,
    repeatably. With neither, `auto` stops once progress dies out, `2ppls` and `exact` run to their
    end, and the others make five million evaluations. `auto` proves a small front complete.
    `plugins` are Python files whose moves and rules `algorithm` may name, and `parameters` change
    the algorithm's settings.
    A `ledger` keeps the certificate of `exact`, or what it has proved when it is stopped.
    `start` replaces phase 1. It is an earlier result, its routes, or tours with cities from 0.
    The stops of a result or a route are matched by name, so the trip may have changed since.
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
    warn_of_unused_visits(instance, trip or Trip())
    threads = allowed_cores() if threads is None else threads
    most = 1 if max_points is None else max_points
    options = Options("auto", time, evaluations, seed, threads, phase1, most)
    options = replace(options, algorithm=algorithm, plugins=plugins, parameters=parameters or {})
    stages = Stages(options.time, progress, interrupt or threading.Event())
    with stages.stage("phase1", share=_PATHS_SHARE) as budget:
        problem = RoutingProblem(
            instance, trip or Trip(), objectives, budget=budget, threads=threads
        )
    if max_points is None:
        options = replace(options, max_points=default_max_points(problem))
    if instance.is_computed:
        found = search_large(problem, start, options, stages, ledger)
    else:
        found = _search_tables(problem, start, options, stages, ledger)
    return SolvedFront.of(
        problem,
        found.front,
        evaluations=found.evaluations,
        seconds=stages.seconds,
        settings=asdict(options),
        thinned=found.thinned,
        interrupted=stages.interrupt.is_set(),
        stopped="complete" if found.complete else stages.stopped,
        complete=found.complete,
        epsilon=found.epsilon,
        remarks=found.remarks,
    )


def _search_tables(
    problem: RoutingProblem,
    start: Start | None,
    options: Options,
    stages: Stages,
    ledger: Ledger | None,
) -> Found:
    """The allowed solutions that were found, as rows of the `problem`."""
    with stages.stage("phase1"):
        searched = formulate(problem)
        if searched is problem and (causes := obstacles(problem)):
            raise SolverError(causes)
    with stages.stage("phase1", share=_START_SHARE) as budget:
        first = None if start is None else start_front(searched, start, budget)
        like = like_front(searched)
    found = search(searched, first and first.front, options, stages, ledger, like and like.front)
    if earlier := first or like:
        found = found._replace(remarks=(*earlier.remarks, *found.remarks))

    is_wanted = searched.within_limits(found.front.points)
    if not is_wanted.any() or not searched.allowed(found.front.solutions[:1]).any():
        raise SolverError(_why_no_route(searched, found, options, stages))
    is_proof = not problem.thinned
    has_factor = is_proof and (found.complete or not searched.has_gains)
    routes = searched.as_routes(found.front if is_wanted.all() else found.front.take(is_wanted))
    face_one_way(searched, routes.solutions)
    keep_the_days(problem, routes.solutions)
    return found._replace(
        front=routes,
        complete=found.complete and is_proof,
        epsilon=found.epsilon if has_factor else None,
        remarks=(_THINNED_PATHS, *found.remarks) if problem.thinned else found.remarks,
    )


def _why_no_route(searched: Searched, found: Found, options: Options, stages: Stages) -> str:
    """A search that finds no allowed route returns the nearest. A proof returns nothing."""
    problem, least = searched.routing, found
    if not isinstance(searched, ClosedTour):
        stages = Stages(_SECONDS_TO_EXPLAIN, None, stages.interrupt)
        if problem.replay(found.front.solutions)[1].all():
            from motsp.solving.conflicts import find_conflict

            with stages.stage("proof", _STEPS_TO_EXPLAIN) as budget:
                if (conflict := find_conflict(problem, budget)) is not None:
                    return conflicting(problem, conflict)
    if not len(found.front) and any(each.limit is not None for each in problem.criteria):
        unlimited = problem.without_limits()
        searched = formulate(unlimited) if isinstance(searched, ClosedTour) else unlimited
        least = search(searched, None, replace(options, algorithm="auto", parameters={}), stages)
    # One allowed tour dominates every other kind, so the first speaks for all.
    if isinstance(searched, ClosedTour) and not searched.allowed(least.front.solutions[:1]).any():
        return no_allowed_tour(problem, least.complete)
    nearest = searched.as_routes(Front(least.front.points, least.front.solutions.copy())).solutions
    values, broken = problem.replay(nearest)
    if broken.all():
        return nearest_miss(problem, nearest, found.complete)
    return beyond_limits(problem, values[broken == 0], found.complete, least.complete)
