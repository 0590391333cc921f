"""The steps that prove the front of an instance in parts, each of which is a job of its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from motsp.budget import Budget
from motsp.clock import cpu_clock
from motsp.errors import InputError, SolverError
from motsp.exact.corners import part_limits
from motsp.exact.staircase import prove_gaps
from motsp.files import atomic_path
from motsp.pareto.front import Front
from motsp.results.front_file import write_front
from motsp.solving import SolvedFront, solve
from motsp.study.problems import StudyProblem
from motsp.study.runs import Run, Runs, save_runs
from motsp.tours.closing import ClosedTour
from motsp.tours.tour_problem import Problem


def find_start(instance_path: str, output: str) -> None:
    """The front whose gaps the parts share out. Any would do, but a good one saves most work."""
    instance, started = _round_trip(instance_path).instance, cpu_clock()
    _save(output, solve(instance, threads=1).tours, started)


def prove_part(instance_path: str, start_path: str, output: str, part: int, parts: int) -> None:
    """Save all the efficient tours in one part, counted from 1."""
    problem, started = _round_trip(instance_path), cpu_clock()
    known = _front(problem, [Runs(start_path)[0]])
    tours = known.solutions[:0]
    for limits in part_limits(known.points, parts)[part - 1 : part]:
        proof = prove_gaps(replace(problem, limits=limits), known, Budget())
        if not proof.complete:
            raise SolverError(proof.remark or "the proof ended early")
        tours = proof.front.solutions
    _save(output, tours, started)


def join_parts(instance_path: str, start_path: str, part_paths: Sequence[str], output: str) -> None:
    problem = _round_trip(instance_path)
    runs = [Runs(path)[0] for path in (start_path, *part_paths)]
    front = _front(problem, runs)
    search, *parts = (run.facts["seconds"] for run in runs)
    seconds = {"phase1": 0.0, "phase2": search, "proof": sum(parts)}
    facts = {"evaluations": 0, "settings": {}, "thinned": False, "interrupted": False}
    with atomic_path(output) as scratch:
        write_front(
            scratch,
            SolvedFront.of(problem.routing, problem.as_routes(front), seconds=seconds, **facts),
        )
    print(
        f"{len(front)} points, proved complete. CPU seconds: {search:.0f} for the search, "
        f"{sum(parts):.0f} for the proof, {max(parts):.0f} for its longest part."
    )


def _round_trip(instance_path: str) -> ClosedTour:
    problem = StudyProblem(instance_path).problem
    if not isinstance(problem, ClosedTour) or problem.n_objectives != 2 or problem.features:
        raise InputError(
            "a proof in parts needs two objectives and one way to travel each leg; "
            "try motsp solve --algorithm exact"
        )
    return problem


def _front(problem: Problem, runs: Sequence[Run]) -> Front:
    tours = np.vstack([run.arrays["tours"] for run in runs]).astype(np.int16)
    return Front(problem.evaluate(tours), tours).nondominated()


def _save(output: str, tours: np.ndarray, started: float) -> None:
    save_runs(output, {}, [Run({"seconds": cpu_clock() - started}, {"tours": tours})])
