"""The budgets of a solve's stages, which tell the caller how it is getting on."""

import math
import threading
from collections.abc import Callable, Iterator, Sized
from contextlib import contextmanager

from motsp.budget import Budget

Progress = Callable[[str, int, float, int], None]  # Stage, points, seconds, evaluations.
_SECONDS_BETWEEN_REPORTS = 0.1


class ReportingBudget(Budget):
    """Every search asks its budget often whether to go on, which is a good moment to report."""

    def __init__(
        self,
        stage: str,
        progress: Progress | None,
        evaluations: int | None,
        seconds: float | None,
        interrupt: threading.Event | None,
    ) -> None:
        super().__init__(evaluations, seconds, interrupt=interrupt)
        self._stage, self._progress = stage, progress
        self._points, self._due = 0, 0.0
        self._caller = threading.current_thread()

    def count(self, front: Sized) -> None:
        self._points = len(front)

    def report_proof(self, epsilon: float | None, points: int) -> None:
        """The stage's name tells the factor, rounded up."""
        if epsilon is not None:
            self._stage = f"proof, within {math.ceil(1e4 * (epsilon - 1)) / 100:.2f}%"
        self._points = points
        self._report()

    @property
    def exhausted(self) -> bool:
        self._report()
        return super().exhausted

    @property
    def what_ran_out(self) -> str | None:
        if self.interrupt.is_set():
            return "interrupted"
        if not self.evaluations_left:
            return "evaluations"
        return None if self.seconds_left else "time"

    def _report(self) -> None:
        if self._progress and self.seconds >= self._due and self._on_callers_thread():
            self._due = self.seconds + _SECONDS_BETWEEN_REPORTS
            self._progress(self._stage, self._points, self.seconds, self.evaluations)

    def _on_callers_thread(self) -> bool:
        return threading.current_thread() is self._caller


class Stages:
    """Shares the time of a solve among its stages, and adds up what each has used."""

    def __init__(
        self, time: float | None, progress: Progress | None, interrupt: threading.Event
    ) -> None:
        self.seconds = {"phase1": 0.0, "phase2": 0.0, "proof": 0.0}
        self.interrupt = interrupt
        self.stopped = "finished"  # What ended the latest stage, in the words of a result.
        self._time, self._progress = time, progress

    @contextmanager
    def stage(
        self, name: str, evaluations: int | None = None, share: float = 1.0
    ) -> Iterator[ReportingBudget]:
        """A budget with that share of the time that is left."""
        left = self._time and share * max(0, self._time - sum(self.seconds.values()))
        title = name.replace("phase", "phase ")
        budget = ReportingBudget(title, self._progress, evaluations, left, self.interrupt)
        yield budget
        self.seconds[name] += budget.seconds
        self.stopped = budget.what_ran_out or "finished"
