"""Helsgaun's Lin-Kernighan heuristic, through elkai (free for non-commercial use only)."""

import math
import threading
from contextlib import suppress

import numpy as np

from motsp.errors import SolverError
from motsp.instances.instance import Tour
from motsp.parallel import WorkerLostError, WorkerProcess
from motsp.phase1.solvers.base import Matrix
from motsp.phase1.solvers.scaled import Cities, ScaledSolver
from motsp.phase1.solvers.tsplib_text import tsplib_text

# Phase 1 solves many related problems, so one short run of each beats LKH's ten long ones.
ONE_SHORT_RUN: dict[str, float | str] = {"RUNS": 1, "MAX_TRIALS": 30, "PROBLEM_FILE": ":stdin:"}
# This saves much of the time, but picks poor candidate legs when costs are asymmetric.
SHORT_ASCENT = {"INITIAL_PERIOD": 20, "ASCENT_CANDIDATES": 20}
RENEWAL_BYTES = 32_000_000  # Of problem text. elkai leaks about as much as it is given.

# A worker serves all the solvers of one thread, and Linux ends it with that thread.
_this_thread = threading.local()


class Lkh(ScaledSolver):
    name = "lkh"
    exact = False
    fewest_cities = 6
    longest_leg = 1e6  # LKH multiplies by 100 in 32 bits, and aborts the process on overflow.
    longest_tour = math.inf

    def _improve(self, costs: Matrix, start: Tour) -> Cities:
        parameters = ONE_SHORT_RUN | {"SEED": self._next_seed()}
        if self._instance.symmetric:
            parameters.update(SHORT_ASCENT)
        if self._budget.seconds_left < math.inf:
            parameters["TIME_LIMIT"] = self._budget.seconds_left
        text = "".join(f"{key} = {value}\n" for key, value in parameters.items())
        problem = tsplib_text(costs, self._instance.symmetric)
        cities = _solve(text, problem, self._budget.interrupt)
        return start if cities is None else np.array(cities) - 1


def _solve(parameters: str, problem: str, interrupt: threading.Event) -> list[int] | None:
    """The cities, from 1, or None if it was interrupted. A killed worker is replaced once."""
    try:
        with suppress(WorkerLostError):
            return _worker(len(problem)).call_unless(interrupt, parameters, problem)
        return _worker(len(problem)).call_unless(interrupt, parameters, problem)
    except WorkerLostError:
        raise
    except (TypeError, RuntimeError, SystemError) as failure:
        raise SolverError(f"lkh failed: {failure}") from failure


def _worker(bytes_to_send: int = 0) -> WorkerProcess:
    """LKH runs in a process of its own: elkai leaks memory, may abort and cannot be interrupted."""
    own = _this_thread
    if not (hasattr(own, "worker") and own.worker.alive and own.bytes_sent < RENEWAL_BYTES):
        # elkai's public interface has neither a seed nor a time limit.
        own.worker, own.bytes_sent = WorkerProcess("elkai._elkai:solve_problem", quiet=True), 0
    own.bytes_sent += bytes_to_send
    return own.worker
