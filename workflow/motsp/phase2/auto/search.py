"""The loop of the default search."""

from contextlib import closing

import numpy as np

from motsp.instances.problem import Problem
from motsp.pareto.archive import Archive
from motsp.pareto.front import Front
from motsp.phase2.auto import tasks
from motsp.phase2.auto.planning import Planner
from motsp.phase2.auto.pool import WorkerPool, has_routes
from motsp.phase2.auto.stopping import Stagnation
from motsp.phase2.auto.weighted_sums import WeightedSumPlanner
from motsp.phase2.task import NoSettings, SearchResult, Task

_SECONDS_WITHOUT_A_LIMIT = 60
_SECONDS_TO_MERGE = 0.1  # After the time is up.

Settings = NoSettings


def run(task: Task, settings: Settings) -> SearchResult:
    """Improve a front until the budget is spent or, if it has no limit, until progress dies out.

    The threads change the speed, and nothing else. The front may reach beyond the limits.
    """
    archive, budget, stagnation = Archive.of(task.start, task.max_points), task.budget, None
    problem, rng, cities = task.problem, task.new_rng(), task.instance.n_cities
    if task.stops_early or not budget.limited:
        stagnation = Stagnation(cities)
    if not budget.limited:
        budget.max_seconds = _SECONDS_WITHOUT_A_LIMIT

    def is_late() -> bool:
        return budget.seconds > budget.max_seconds + _SECONDS_TO_MERGE or budget.interrupt.is_set()

    planner = Planner(archive, rng, cities, problem.limits)
    sums = WeightedSumPlanner(archive, rng, cities, problem.limits)

    # A round is a function, so that its candidates are freed before the next one begins.
    def solve_sums(pool: WorkerPool) -> None:
        outcomes = [outcome for _, outcome in pool.run(sums.next_round(), archive.store)]
        sums.learn(outcomes)
        planner.count_as_perturbing(sum(outcome.evaluations for outcome in outcomes))
        for outcome in outcomes:
            archive.mark(outcome.starts)
        archive.merge_supported(_worth_room(outcomes, archive, problem))

    def search_locally(pool: WorkerPool) -> None:
        done = list(pool.run(planner.next_round(), archive.store))
        planner.learn(done)
        outcomes = [outcome for _, outcome in done]
        sums.pay(outcomes)
        found = _worth_room(outcomes, archive, problem)
        archive.merge(found.points, found.solutions, stop=is_late)

    with closing(WorkerPool(problem, budget, task.threads)) as pool:
        # The archive changes only between rounds, once every thread is done with it.
        while not budget.exhausted:
            if sums.is_due and not has_routes(problem):
                solve_sums(pool)
            else:
                search_locally(pool)
            if not budget.exhausted:
                archive.make_room()
            task.watch(archive)
            if stagnation and stagnation.reached(archive, budget.evaluations):
                break
    return SearchResult.of(archive)


def _worth_room(outcomes: list[tasks.Outcome], archive: Archive, problem: Problem) -> Front:
    """The candidates. Those beyond the limits guide the search, but must not crowd out others."""
    store, fronts = archive.store, [outcome.candidates for outcome in outcomes]
    found = Front(
        np.concatenate([store.points[:0], *(front.points for front in fronts)]),
        np.concatenate([store.solutions[:0], *(front.solutions for front in fronts)]),
    )
    if not problem.limits or not archive.max_points or 2 * len(archive) < archive.max_points:
        return found
    if not problem.within_limits(store.points[archive.slots()]).any():
        return found
    return found.take(problem.within_limits(found.points))
