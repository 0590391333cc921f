"""What every algorithm of phase 2 is given, and what it returns."""

from collections.abc import Callable, Sized
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.instances.instance import Instance
from motsp.pareto.archive import Archive
from motsp.pareto.front import Front
from motsp.tours.tour_problem import Problem

if TYPE_CHECKING:
    from motsp.routes.problem import RoutingProblem


@dataclass(frozen=True)
class Task:
    problem: "Problem | RoutingProblem"  # The second only for an algorithm that handles "rules".
    start: Front
    budget: Budget
    seed: int
    max_points: int | None = None
    threads: int = 1
    watch: Callable[[Sized], None] = lambda archive: None  # Shown the archive now and then.
    stops_early: bool = False  # Once progress dies out, even with budget left: a proof follows.

    @property
    def tour(self) -> Problem:
        assert isinstance(self.problem, Problem)
        return self.problem

    @property
    def instance(self) -> Instance:
        return self.problem.instance

    def new_rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)


@dataclass(frozen=True)
class SearchResult:
    """The final front, and whatever else the study's record of the run should keep."""

    front: Front
    thinned: bool = False
    facts: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, NDArray] = field(default_factory=dict)

    @classmethod
    def of(cls, archive: Archive) -> "SearchResult":
        return cls(archive.front(), archive.thinned)


@dataclass(frozen=True)
class NoSettings:
    """For an algorithm with nothing to tune."""


def keep_start(task: Task, settings: NoSettings) -> SearchResult:
    """Run no second phase: the front is the start."""
    return SearchResult.of(Archive.of(task.start, task.max_points))
