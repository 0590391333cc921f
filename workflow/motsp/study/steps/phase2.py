"""The step that runs one phase 2 experiment, once for each seed."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from motsp.budget import Budget
from motsp.clock import cpu_clock
from motsp.errors import InputError
from motsp.fingerprint import fingerprint
from motsp.pareto.front import Front
from motsp.phase2.algorithms import ALGORITHMS
from motsp.phase2.hyper.plugins import files_of_plugins
from motsp.phase2.task import Task
from motsp.study.plan.experiments import OWN_START
from motsp.study.problems import StudyProblem
from motsp.study.runs import Run, Runs, failed_run, save_runs

_WARM_UP_SECONDS = 0.06


def run_phase2(
    instance_path: str,
    start_path: str | None,
    output: str,
    *,
    label: dict[str, Any],
    search: str,
    settings: dict[str, Any],
    budget: dict[str, Any],
    seeds: list[int],
    max_points: int,
    trip: dict[str, Any] | None = None,
) -> None:
    """Every run starts from the first run of `start_path`, if there is one.

    If only the seeds have changed since `output` was written, its runs are kept.
    """
    posed, algorithm = StudyProblem(instance_path, trip), ALGORITHMS[search]
    solutions, solver = np.empty((0, posed.problem.width), np.int16), ""
    if start_path:
        phase1 = Runs(start_path)
        solutions, solver = phase1[0].solutions, phase1.label["solver"]
    shared = posed.front_of(solutions)
    algorithm.settings(**settings)  # Imports it, before any run is timed.

    def run(seed: int) -> Run:
        try:
            algorithm.check(posed.problem)
        except InputError as refusal:
            print(f"Seed {seed}: refused. {refusal}.")
            return failed_run({"seed": seed}, "refused", f"{refusal}.", len(posed.objectives))
        warm_up()
        return run_for(budget.get("seconds"), seed)

    @cache
    def warm_up() -> None:
        """The first calls of a process are slow, and no timed seed should pay for them."""
        if budget.get("seconds"):
            run_for(_WARM_UP_SECONDS, seeds[0])

    def run_for(seconds: float | None, seed: int) -> Run:
        start, spent = shared, 0.0
        if label["start"] == OWN_START:
            start, spent = _own_start(posed, search, seed, seconds)
        limit = Budget(budget.get("evaluations"), seconds and seconds - spent, cpu_clock)
        found = algorithm.run(Task(posed.problem, start, limit, seed, max_points), **settings)
        facts = {"seed": seed, "seconds": spent + limit.seconds, "evaluations": limit.evaluations}
        arrays = posed.arrays_of(found.front) | found.arrays
        if "populations" in arrays:
            arrays["populations"] = posed.as_costs(arrays["populations"])
        return Run(facts | {"thinned": found.thinned} | found.facts, arrays)

    label = {"phase": 2, **label, "solver": solver, "start_size": len(shared)}
    label |= {"budget": budget, "settings": settings, "objectives": posed.objectives}
    files = [instance_path, *files_of_plugins(settings.get("plugins", ()))]
    code = fingerprint(__name__, algorithm.import_name)
    label["digest"] = _digest([label, search, max_points, trip, code, solutions.tolist()], files)
    finished = _finished_runs(output, label["digest"], seeds)
    runs = (Runs(output)[finished[seed]] if seed in finished else run(seed) for seed in seeds)
    save_runs(output, label, runs)


def _own_start(
    posed: StudyProblem, search: str, seed: int, seconds: float | None
) -> tuple[Front, float]:
    """Make a start as `motsp solve` does, and give the CPU seconds that it took."""
    from motsp.solving.start import PHASE1_SHARE, first_front  # Slow to import, and seldom used.

    limit = Budget(seconds=seconds and seconds * PHASE1_SHARE, clock=cpu_clock)
    return first_front(posed.problem, ALGORITHMS[search], "native", seed, limit), limit.seconds


def _digest(values: list[Any], files: list[str]) -> str:
    digest = hashlib.sha256(json.dumps(values, sort_keys=True).encode())
    for path in files:
        with Path(path).open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def _finished_runs(output: str, digest: str, seeds: list[int]) -> dict[int, int]:
    """By seed, the places of the runs to keep. A job with the very same seeds was forced."""
    try:
        saved = Runs(output)
    except (OSError, InputError):
        return {}
    places = {facts["seed"]: place for place, facts in enumerate(saved.facts)}
    return places if saved.label.get("digest") == digest and list(places) != seeds else {}
