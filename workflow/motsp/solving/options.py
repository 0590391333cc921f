"""The arguments of `motsp.solve`, checked and with their defaults filled in."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np

from motsp.budget import UNLIMITED
from motsp.errors import InputError
from motsp.phase1.solvers.registry import SOLVERS
from motsp.phase2.algorithms import ALGORITHMS, Algorithm
from motsp.phase2.checks import check_name
from motsp.routes.problem import RoutingProblem
from motsp.routes.route import ARROW
from motsp.routes.ways import ListedWays

_INDEX_BYTES = 2**27
_INDEX_BYTES_A_POINT, _INDEX_BYTES_AN_OBJECTIVE = 200, 100
_TOUR_BYTES = 2**28 + 2**26  # For two objectives. A front of more is a sample in any case.
_BYTES_A_PLACE = 16
_USED_QUANTILE = 0.1  # Good routes join stops that are near each other.
_FEWEST_POINTS = 1000
_FILE_BYTES, _MANY_STOPS = 180_000_000, 1000  # With the other outputs, under 200 MB.


@dataclass(frozen=True)
class Options:
    algorithm: str
    time: float | None
    evaluations: int | None
    seed: int
    threads: int
    phase1: str
    max_points: int
    plugins: Sequence[str] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_name("phase1", self.phase1, SOLVERS)
        if isinstance(self.plugins, str | os.PathLike) or not isinstance(self.parameters, Mapping):
            raise InputError("plugins must be a list of files, and parameters a dictionary")
        object.__setattr__(self, "plugins", tuple(map(os.fspath, self.plugins)))
        _ = self.row  # A wrong name or value is refused before any work is done.
        if self.time is not None:
            if not (isinstance(self.time, Real) and 0 < float(self.time) < math.inf):
                raise InputError(f"time must be a number of seconds above 0, not {self.time!r}")
            object.__setattr__(self, "time", float(self.time))
        for name, least in (("evaluations", 0), ("seed", 0), ("threads", 1), ("max_points", 1)):
            if (value := getattr(self, name)) is None and name == "evaluations":
                continue
            if not isinstance(value, Integral) or int(value) < least:
                raise InputError(f"{name} must be a whole number from {least}, not {value!r}")
            object.__setattr__(self, name, int(value))
        if (self.evaluations or 0) >= UNLIMITED:
            raise InputError(f"evaluations must be below {UNLIMITED}, not {self.evaluations}")

    @cached_property
    def row(self) -> Algorithm:
        """The algorithm, with its parameters."""
        if self.algorithm in ALGORITHMS and not self.plugins and not self.parameters:
            return ALGORITHMS[self.algorithm]
        from motsp.phase2.variants import find_algorithm  # A small solve ends before it would load.

        return find_algorithm(self.algorithm, self.plugins, self.parameters)


def default_max_points(problem: RoutingProblem) -> int:
    """What fits in memory or, where routes have many places, in a file of like size."""
    table, objectives = problem.table, problem.n_objectives
    most = _TOUR_BYTES // (2 * problem.width * max(objectives - 1, 1))
    bytes_a_point = _INDEX_BYTES_A_POINT + _INDEX_BYTES_AN_OBJECTIVE * objectives
    if isinstance(table, ListedWays) and len(lengths := table.connections.lengths):
        places = len(problem.stops.cities) * np.quantile(lengths, _USED_QUANTILE)
        bytes_a_point = max(bytes_a_point, int(_BYTES_A_PLACE * places))
    most = max(_FEWEST_POINTS, min(most, _INDEX_BYTES // bytes_a_point))
    if len(stops := problem.stops.each) <= _MANY_STOPS:
        return most
    line = sum(len(str(stop.city + 1)) + 1 for stop in stops)
    if problem.instance.city_names:
        line += sum(len(f"{stop.label}{ARROW}".encode()) for stop in stops)
    return min(most, max(_FILE_BYTES // line, objectives))
