"""The step that runs one phase 2 experiment, once for each seed."""

from typing import Any

import numpy as np

from motsp.budget import Budget
from motsp.clock import cpu_clock
from motsp.pareto.front import Front
from motsp.phase2.algorithms import ALGORITHMS
from motsp.phase2.task import Task
from motsp.study.plan.experiments import OWN_START
from motsp.study.problems import arrays_of, as_costs, front_of, load_problem, objective_labels
from motsp.study.runs import Run, Runs, save_runs
from motsp.tours.closing import Searched


def run_phase2(
    instance_path: str,
    start_path: str | None,
    output: str,
    label: dict[str, Any],
    search: str,
    settings: dict[str, Any],
    budget: dict[str, Any],
    seeds: list[int],
    max_points: int,
    trip: dict[str, Any] | None = None,
) -> None:
    """Every run starts from the first run of `start_path`, if there is one."""
    problem = load_problem(instance_path, trip)
    algorithm = ALGORITHMS[search]
    solutions, solver = np.empty((0, problem.width), np.int16), ""
    if start_path:
        phase1 = Runs(start_path)
        solutions, solver = phase1[0].solutions, phase1.label["solver"]
    shared = front_of(problem, solutions)
    algorithm.settings(**settings)  # Imports it, before any run is timed.

    def run(seed: int) -> Run:
        start, spent, seconds = shared, 0.0, budget.get("seconds")
        if label["start"] == OWN_START:
            start, spent = _own_start(problem, search, seed, seconds)
        limit = Budget(budget.get("evaluations"), seconds and seconds - spent, cpu_clock)
        outcome = algorithm.run(Task(problem, start, limit, seed, max_points), **settings)
        facts = {"seed": seed, "seconds": spent + limit.seconds, "evaluations": limit.evaluations}
        front = outcome.front
        front = front.take(problem.allowed(front.solutions) & problem.within_limits(front.points))
        arrays = arrays_of(problem, front) | outcome.arrays
        if "populations" in arrays:  # They come in the units of the trip's problem.
            scaled = np.rint(arrays["populations"] * 10.0 ** np.array(problem.instance.decimals))
            arrays["populations"] = as_costs(problem, scaled.astype(np.int64))
        return Run(facts | {"thinned": outcome.thinned} | outcome.facts, arrays)

    label = {"phase": 2, **label, "solver": solver, "start_size": len(shared)}
    label |= {"budget": budget, "settings": settings, "objectives": objective_labels(problem)}
    save_runs(output, label, map(run, seeds))


def _own_start(
    problem: Searched, search: str, seed: int, seconds: float | None
) -> tuple[Front, float]:
    """As `motsp solve` makes it, and the CPU seconds that it took."""
    from motsp.solving.start import PHASE1_SHARE, first_front  # Slow to import, and seldom used.

    limit = Budget(seconds=seconds and seconds * PHASE1_SHARE, clock=cpu_clock)
    return first_front(problem, search, "native", seed, limit), limit.seconds
