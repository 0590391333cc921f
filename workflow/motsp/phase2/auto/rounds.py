"""The loop of the default search: rounds of tasks, whose finds are merged in a fixed order."""

import threading
from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from motsp.budget import Budget
from motsp.parallel import Threads
from motsp.pareto.archive import Archive
from motsp.pareto.front import Front
from motsp.pareto.store import Store
from motsp.phase2.auto.planning import AutoSettings, VisitPlanner, WeightedSumPlanner
from motsp.phase2.auto.worker import Harvest, TourWorker, Visits, WeightedSums
from motsp.phase2.stagnation import Stagnation
from motsp.phase2.task import SearchResult, Task
from motsp.tours.tour_problem import Problem

_SECONDS_TO_MERGE = 0.1  # After the time is up.
_LEAST_EVALUATIONS_A_CITY = 100_000

AnyTask = TypeVar("AnyTask", Visits, WeightedSums)


def run(task: Task, settings: AutoSettings) -> SearchResult:
    """Improve a front until the budget is spent or, if it has no limit, until progress dies out.

    The threads change the speed, and nothing else. The front may reach beyond the limits.
    """
    if not set(task.problem.features) <= {"limits"}:
        from motsp.phase2.routing.team import search_routes

        return search_routes(task)
    archive, budget = Archive.of(task.start, task.max_points), task.budget
    problem, rng, cities = task.tour, task.new_rng(), task.instance.n_cities
    stagnation = Stagnation(task, _LEAST_EVALUATIONS_A_CITY * cities)

    def is_late() -> bool:
        return budget.seconds > budget.max_seconds + _SECONDS_TO_MERGE or budget.interrupt.is_set()

    planner = VisitPlanner(archive, rng, cities, problem.limits, settings)
    sums = WeightedSumPlanner(archive, rng, cities, problem.limits)

    # A round is a function, so that its candidates are freed before the next one begins.
    def solve_sums(pool: _Workers) -> None:
        outcomes = [outcome for _, outcome in pool.run(sums.next_round(), archive.store)]
        sums.learn(outcomes)
        planner.count_as_perturbing(sum(outcome.evaluations for outcome in outcomes))
        for outcome in outcomes:
            archive.mark(outcome.starts)
        archive.merge_supported(_worth_room(outcomes, archive, problem))

    def search_locally(pool: _Workers) -> None:
        done = list(pool.run(planner.next_round(), archive.store))
        planner.learn(done)
        outcomes = [outcome for _, outcome in done]
        sums.pay(outcomes)
        found = _worth_room(outcomes, archive, problem)
        archive.merge(found.points, found.solutions, stop=is_late)

    with Threads(task.threads) as threads:
        pool = _Workers(problem, budget, threads, settings)
        # The archive changes only between rounds, once every thread is done with it.
        while not budget.exhausted:
            if settings.weighted_sums and sums.is_due:
                solve_sums(pool)
            else:
                search_locally(pool)
            if not budget.exhausted:
                archive.make_room()
            task.watch(archive)
            if stagnation.reached(archive):
                break
    return SearchResult.of(archive)


def _worth_room(outcomes: list[Harvest], archive: Archive, problem: Problem) -> Front:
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


class _Workers:
    """Runs a round of tasks on several threads, with the result that one thread would give."""

    def __init__(
        self, problem: Problem, budget: Budget, threads: Threads, settings: AutoSettings
    ) -> None:
        self._settings = settings
        self._problem, self._budget, self._threads = problem, budget, threads
        self._own = threading.local()

    def run(self, tasks: list[AnyTask], store: Store) -> Iterator[tuple[AnyTask, Harvest]]:
        """The outcomes, in order and paid for, as far as the budget goes."""
        budget, limit = self._budget, self._budget.evaluations_left
        outcomes = self._threads.map(lambda task: self._do(task, store, limit), tasks)
        for task, outcome in zip(tasks, outcomes, strict=True):
            if outcome and outcome.evaluations > budget.evaluations_left:
                # Only now is it known where this task should have stopped.
                outcome = self._do(task, store, budget.evaluations_left)
            if outcome:
                budget.spend(outcome.evaluations)
                yield task, outcome

    def _do(self, task: AnyTask, store: Store, limit: int) -> Harvest | None:
        if self._budget.exhausted:
            return None
        if not hasattr(self._own, "worker"):
            self._own.worker = TourWorker(self._problem.instance, self._settings.worse_tours)
        return self._own.worker.run(task, store, limit)
