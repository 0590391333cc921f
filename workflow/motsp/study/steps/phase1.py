"""The step that runs one variant of phase 1, once for each seed."""

from typing import Any

from motsp.clock import cpu_clock
from motsp.errors import SolverError
from motsp.instances.generators import clustered
from motsp.phase1.solvers.registry import make_solver
from motsp.phase1.supported import supported_front
from motsp.study.problems import StudyProblem
from motsp.study.runs import Run, save_runs
from motsp.tours.closing import ClosedTour, front_of_tours


def run_phase1(
    instance_path: str,
    output: str,
    label: dict[str, Any],
    weights: dict[str, Any],
    seeds: list[int],
    trip: dict[str, Any] | None = None,
) -> None:
    posed = StudyProblem(instance_path, trip)
    _warm_up(label["solver"], len(posed.objectives))
    runs = (_run(posed, label["solver"], weights, seed) for seed in seeds)
    save_runs(output, {"phase": 1, **label, "objectives": posed.objectives}, runs)


def _warm_up(solver_name: str, objectives: int) -> None:
    """Solve a toy, so that whatever phase 1 imports on first use is loaded before it is timed."""
    toy = clustered(cities=12, objectives=min(objectives, 3), seed=0)
    supported_front(toy, make_solver(solver_name, toy), depth=1)


def _run(posed: StudyProblem, solver_name: str, weights: dict[str, Any], seed: int) -> Run:
    """The solvers know only sums, so a trip's bottlenecks and modes are scored afterwards."""
    if not isinstance(problem := posed.problem, ClosedTour):
        raise SolverError(
            "phase 1 solves only tours through every stop, in any order. "
            "For this trip, give the table no starts"
        )
    solver = make_solver(solver_name, problem.instance, seed)
    started = cpu_clock()
    tours = supported_front(problem.instance, solver, **weights).solutions
    seconds = cpu_clock() - started
    if not problem.allowed(tours).all():
        raise SolverError(f"{solver_name} found no tour that avoids the forbidden legs")
    front = front_of_tours(problem, tours)
    return Run({"seed": seed, "seconds": seconds}, posed.start_arrays_of(front))
