"""The loop of the search on routes: in each round every run works a slice, and the finds merge."""

import numpy as np

from motsp.parallel import Threads
from motsp.pareto.archive import Archive
from motsp.pareto.front import Front
from motsp.phase2.routing.aims import Aiming
from motsp.phase2.routing.runs import Cooling, E, EndOfFront, InsideFront, Repair, Run, Visiting
from motsp.phase2.stagnation import Stagnation
from motsp.phase2.task import SearchResult, Task
from motsp.routes.problem import RoutingProblem
from motsp.tours.closing import ClosedTour

_FIRST_ROUND, _LARGEST_ROUND = 50_000, 4_000_000  # In evaluations.
_ROUND_SHARE = 0.1  # Of the work so far, so that early finds are soon passed on.
_INSIDE_RUNS = 3
_MOST_REPAIRS = 64
_LEAST_WORK_A_STOP, _LEAST_WORK_A_PAIR = 10**6, 3 * 10**4  # Before progress may have died out.
# The shares of the work: at the ends of the front, inside it, on neighbours and on priced tours.
_SHARES = {
    "ends": E("ENDS", 0.5),
    "inside": 1 - E("ENDS", 0.5),
    "visiting": E("VIS", 0.25),
    "priced": 0.0,
}
_SHARES_OF_A_TOUR = {"ends": 0.02, "inside": 0.04, "visiting": E("TVIS", 0.5), "priced": 0.5}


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
    runs = _runs(problem, tour, task.new_rng(), start[~is_allowed])
    stops = len(problem.stops.sets) + 1
    stagnation = Stagnation(task, stops * max(_LEAST_WORK_A_STOP, _LEAST_WORK_A_PAIR * stops))
    with Threads(task.threads) as threads:
        is_first = not len(archive)  # However small the budget is, one solution is built.
        while is_first or not (budget.exhausted or stagnation.reached(archive)):
            _play_round(runs, archive, task, threads)
            task.watch(archive)
            is_first = False
    front = archive.front() if len(archive) else _nearest(problem, runs)
    return SearchResult(tour.as_tours(front) if tour else front, archive.thinned)


def _start(task: Task, tour: ClosedTour | None) -> np.ndarray:
    if tour is None:
        return task.start.solutions
    return tour.as_routes(task.start.take(tour.allowed(task.start.solutions))).solutions


def _runs(
    problem: RoutingProblem, tour: ClosedTour | None, rng: np.random.Generator, broken: np.ndarray
) -> list[Run]:
    aiming, objectives = Aiming(problem), problem.n_objectives
    shares = _SHARES_OF_A_TOUR if tour else _SHARES
    runs: list[Run] = [
        *(
            EndOfFront(aiming, own, shares["ends"] / objectives, k)
            for k, own in enumerate(rng.spawn(objectives))
        ),
        *(
            InsideFront(aiming, own, shares["inside"] / _INSIDE_RUNS)
            for own in rng.spawn(_INSIDE_RUNS)
        ),
        Visiting(aiming, *rng.spawn(1), shares["visiting"]),
    ]
    if len(broken):
        runs.append(Repair(aiming, *rng.spawn(1), 1.0, broken[:: 1 + len(broken) // _MOST_REPAIRS]))
    if tour and tour.instance.n_cities > 3:
        from motsp.phase2.routing.priced_tours import PricedTours

        runs.append(PricedTours(aiming, *rng.spawn(1), shares["priced"], tour))
    return runs


def _play_round(runs: list[Run], archive: Archive, task: Task, threads: Threads) -> None:
    """The slices are fixed beforehand and merged in order, so the threads change only the speed."""
    budget = task.budget
    size = min(max(_ROUND_SHARE * budget.evaluations, _FIRST_ROUND), _LARGEST_ROUND)
    shares = np.array([run.prepare(archive, budget) for run in runs])
    limits = np.ceil(shares / shares.sum() * max(min(size, budget.evaluations_left), 1))
    slices = [(run, int(limit)) for run, limit in zip(runs, limits, strict=True) if limit]
    done = list(threads.map(lambda each: each[0].work(archive.store, each[1]), slices))
    budget.spend(min(sum(evaluations for _, evaluations in done), budget.evaluations_left))
    archive.merge(
        np.vstack([front.points for front, _ in done]),
        np.vstack([front.solutions for front, _ in done]),
    )
    archive.make_room()


def _nearest(problem: RoutingProblem, runs: list[Run]) -> Front:
    """Of the solutions at which the runs stand, the one that breaks the fewest rules."""
    rows = np.array([run.current for run in runs if isinstance(run, Cooling) and run.spent])
    values, broken = problem.replay(rows)
    order = np.lexsort([(values - problem.ceilings).clip(0).sum(axis=1), broken])
    return Front(values[order[:1], : problem.n_objectives], rows[order[:1]])
