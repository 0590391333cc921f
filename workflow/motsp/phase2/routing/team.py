"""The loop of the search on routes: each searcher works a slice of a round, and the finds merge."""

import math

import numpy as np

from motsp.parallel import Threads
from motsp.pareto.archive import Archive
from motsp.pareto.front import Front
from motsp.phase2.routing.aims import Aiming
from motsp.phase2.routing.reordering import Reordering, is_reorderable
from motsp.phase2.routing.searchers import (
    WORK_AN_EVALUATION,
    Cooling,
    EndOfFront,
    InsideFront,
    Repair,
    Searcher,
    Visiting,
    work_done,
)
from motsp.phase2.stagnation import Stagnation
from motsp.phase2.task import SearchResult, Task
from motsp.routes.problem import RoutingProblem
from motsp.tours.closing import ClosedTour

_FIRST_ROUND, _LARGEST_ROUND = 50_000, 4_000_000  # In units of work.
_ROUND_SHARE = 0.1  # Of the work so far, so that early finds are soon passed on.
_INSIDE_SEARCHERS = 3
_SOLE_END = 8  # With one objective, the end is the whole front, and gets so many times its share.
_MOST_REPAIRS = 64
_LEAST_A_STOP, _LEAST_A_PAIR = 170_000, 5000  # Evaluations, before progress may have died out.
# The shares of the work: at the ends of the front, inside it, on neighbours and on fast paths.
_SHARES = {"ends": 0.5, "inside": 0.5, "visiting": 0.25}
_SHARES_WITH_REORDERING = _SHARES | {"visiting": 0.1, "reordering": 0.2}
_SHARES_OF_A_TOUR = {"ends": 0.02, "inside": 0.04, "visiting": 0.5, "priced": 0.5}


def search_routes(task: Task) -> SearchResult:
    """Improve a front until the budget is spent or, if it has no limit, until progress dies out.

    If no allowed solution is found, the front holds the one that came nearest.
    """
    tour = task.problem if isinstance(task.problem, ClosedTour) else None
    problem = tour.routing if tour else task.problem
    assert isinstance(problem, RoutingProblem)
    start, budget = _start(task, tour), task.budget
    archive = Archive(problem.n_objectives, problem.width, task.max_points)
    is_allowed = problem.allowed(start)
    archive.merge(problem.evaluate(start[is_allowed]), start[is_allowed])
    searchers = _searchers(problem, tour, task.new_rng(), start[~is_allowed])
    stops = len(problem.stops.sets) + 1
    stagnation = Stagnation(task, stops * max(_LEAST_A_STOP, _LEAST_A_PAIR * stops))
    with Threads(task.threads) as threads:
        is_first = not len(archive)  # However small the budget is, one solution is built.
        while is_first or not (budget.exhausted or stagnation.reached(archive)):
            _play_round(searchers, archive, task, threads)
            task.watch(archive)
            is_first = False
    front = archive.front() if len(archive) else _nearest(problem, searchers)
    return SearchResult(tour.as_tours(front) if tour else front, archive.thinned)


def _start(task: Task, tour: ClosedTour | None) -> np.ndarray:
    if tour is None:
        return task.start.solutions
    return tour.as_routes(task.start.take(tour.allowed(task.start.solutions))).solutions


def _searchers(
    problem: RoutingProblem, tour: ClosedTour | None, rng: np.random.Generator, broken: np.ndarray
) -> list[Searcher]:
    aiming, objectives = Aiming(problem), problem.n_objectives
    shares = _SHARES_WITH_REORDERING if is_reorderable(aiming) else _SHARES
    shares = _SHARES_OF_A_TOUR if tour else shares
    ends = shares["ends"] * (_SOLE_END if objectives == 1 else 1 / objectives)
    inside = shares["inside"] / _INSIDE_SEARCHERS

    def own_rng() -> np.random.Generator:
        return rng.spawn(1)[0]

    searchers: list[Searcher] = [EndOfFront(aiming, own_rng(), ends, k) for k in range(objectives)]
    searchers += [InsideFront(aiming, own_rng(), inside) for _ in range(_INSIDE_SEARCHERS)]
    searchers.append(Visiting(aiming, own_rng(), shares["visiting"]))
    if len(broken):
        searchers.append(
            Repair(aiming, own_rng(), 1.0, broken[:: 1 + len(broken) // _MOST_REPAIRS])
        )
    if tour and tour.instance.n_cities > 3:
        from motsp.phase2.routing.priced_tours import PricedTours

        searchers.append(PricedTours(aiming, own_rng(), shares["priced"], tour))
    if "reordering" in shares:
        searchers.append(Reordering(aiming, own_rng(), shares["reordering"]))
    return searchers


def _play_round(searchers: list[Searcher], archive: Archive, task: Task, threads: Threads) -> None:
    """The slices are fixed beforehand and merged in order, so the threads change only the speed."""
    budget = task.budget
    size = min(max(_ROUND_SHARE * work_done(budget), _FIRST_ROUND), _LARGEST_ROUND)
    size = max(min(size, WORK_AN_EVALUATION * budget.evaluations_left), 1)
    shares = np.array([each.prepare(archive, budget) for each in searchers])
    limits = np.ceil(shares / shares.sum() * size)
    slices = [(each, int(limit)) for each, limit in zip(searchers, limits, strict=True) if limit]
    done = list(threads.map(lambda part: part[0].work(archive.store, part[1]), slices))
    evaluations = math.ceil(sum(work for _, work in done) / WORK_AN_EVALUATION)
    budget.spend(min(evaluations, budget.evaluations_left))
    archive.merge(
        np.vstack([front.points for front, _ in done]),
        np.vstack([front.solutions for front, _ in done]),
    )
    archive.make_room()


def _nearest(problem: RoutingProblem, searchers: list[Searcher]) -> Front:
    """Of the solutions at which the searchers stand, the one that breaks the fewest rules."""
    rows = np.array(
        [each.current for each in searchers if isinstance(each, Cooling) and each.spent]
    )
    values, broken = problem.replay(rows)
    order = np.lexsort([(values - problem.ceilings).clip(0).sum(axis=1), broken])
    return Front(values[order[:1], : problem.n_objectives], rows[order[:1]])
