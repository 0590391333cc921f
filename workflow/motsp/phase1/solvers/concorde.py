"""The two programs of the Concorde package, which are free for academic research only."""

import os
import shutil
import tempfile
import time
from abc import abstractmethod
from pathlib import Path
from signal import SIGINT
from subprocess import DEVNULL, PIPE, STDOUT, Popen, TimeoutExpired

import numpy as np

from motsp.budget import Budget
from motsp.clock import cpu_time
from motsp.errors import SolverError
from motsp.instances.instance import Instance, Tour
from motsp.phase1.solvers.base import Matrix, tour_length
from motsp.phase1.solvers.scaled import Cities, ScaledSolver
from motsp.phase1.solvers.tsplib_text import (
    directed_tour,
    symmetric_costs,
    symmetric_tour,
    tsplib_text,
)

PROBLEM, START, ANSWER = "problem.tsp", "start.tour", "answer.tour"
# Concorde catches signals. After a fatal one it sleeps for an hour, waiting for a debugger.
CRASHED, INTERRUPTED = b"FATAL ERROR - received signal", b"EXITING - received signal SIGINT"
POLL_SECONDS = 0.05


class ConcordeProgram(ScaledSolver):
    """Runs once for each solve, in a temporary folder, because it litters its working folder."""

    fewest_cities = 10
    longest_leg = 1e8  # It adds up several legs in 32 bits.
    longest_tour = 9e8  # It hangs as a tour nears 2e9.
    timeout = 3600.0

    def __init__(self, instance: Instance, seed: int, budget: Budget) -> None:
        if not (found := shutil.which(self.name)):
            raise SolverError(
                f"{self.name} is not on the PATH: build it with `containers/build-concorde PREFIX` "
                "from motsp's sources and add PREFIX/bin to the PATH, or choose another solver"
            )
        super().__init__(instance, seed, budget)
        self._executable = Path(found).absolute()
        if not instance.symmetric:
            self.longest_tour = self.longest_leg  # The reduction has edges as long as a tour.

    @abstractmethod
    def _options(self, n_nodes: int) -> list[str]:
        """Give the options that make it start from START. The caller adds the seed and files."""

    @abstractmethod
    def _nodes(self, numbers: list[int]) -> list[int]:
        """The tour, from the numbers in its answer."""

    def _improve(self, costs: Matrix, start: Tour) -> Cities:
        if self._instance.symmetric:
            return self._solve_symmetric(costs, start)
        edges = symmetric_costs(costs, barrier=tour_length(costs, start) + 1)
        return directed_tour(self._solve_symmetric(edges, symmetric_tour(start)))

    def _solve_symmetric(self, costs: Matrix, start: Cities) -> Cities:
        with tempfile.TemporaryDirectory(prefix=f"motsp-{self.name}-") as name:
            folder = Path(name)
            (folder / PROBLEM).write_text(tsplib_text(costs, symmetric=True) + "EOF\n")
            (folder / START).write_text(f"{len(start)}\n{' '.join(map(str, start.tolist()))}\n")
            options = ["-s", str(self._next_seed()), "-o", ANSWER, *self._options(len(start))]
            if not self._run([*options, PROBLEM], folder):
                return start
            try:
                nodes = self._nodes(list(map(int, (folder / ANSWER).read_text().split())))
            except (OSError, ValueError):
                nodes = []
        if sorted(nodes) != list(range(len(start))):
            raise SolverError(f"{self.name} ended without writing a complete tour")
        return np.array(nodes)

    def _run(self, arguments: list[str], folder: Path) -> bool:
        """Returns whether it ran to its end, and was not stopped by the budget or the user."""
        try:
            process = Popen(
                [self._executable, *arguments],
                cwd=folder,
                stdin=DEVNULL,
                stdout=PIPE,
                stderr=STDOUT,
            )
        except OSError as error:
            raise SolverError(f"cannot run {self._executable}: {error.strerror}") from error
        before = _children_seconds()
        with process:
            try:
                output = self._output(process)
            finally:
                process.kill()
        cpu_time.add(_children_seconds() - before)
        if output is None or self._budget.interrupt.is_set():
            return False
        if process.returncode == -SIGINT or INTERRUPTED in output:
            raise KeyboardInterrupt
        if process.returncode:
            raise self._crash(f"exit status {process.returncode}", output)
        return True

    def _output(self, process: Popen[bytes]) -> bytes | None:
        deadline = time.monotonic() + self.timeout
        while not self._out_of_time:
            try:
                return process.communicate(timeout=POLL_SECONDS)[0]
            except TimeoutExpired as waiting:
                if CRASHED in (waiting.output or b""):
                    raise self._crash("a fatal signal", waiting.output) from None
            if time.monotonic() > deadline:
                raise SolverError(
                    f"{self.name} gave no answer in {self.timeout:g} s and was stopped"
                )
        return None

    def _crash(self, cause: str, output: bytes) -> SolverError:
        last_words = " / ".join(output.decode(errors="replace").strip().splitlines()[-3:])
        return SolverError(f"{self.name} failed with {cause}: {last_words or 'no output'}")


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


class Concorde(ConcordeProgram):
    """The exact solver of Applegate, Bixby, Chvatal and Cook."""

    name = "concorde"
    exact = True

    def _options(self, n_nodes: int) -> list[str]:
        return ["-t", START]

    def _nodes(self, numbers: list[int]) -> list[int]:
        return numbers[1:]


class Linkern(ConcordeProgram):
    """Their chained Lin-Kernighan heuristic."""

    name = "linkern"
    exact = False

    def _options(self, n_nodes: int) -> list[str]:
        return ["-Q", "-y", START]

    def _nodes(self, numbers: list[int]) -> list[int]:
        """After two counts, each edge is its two ends and its length."""
        return numbers[2::3]
