"""What a solve finds. `motsp.Result` adds the ways to save it, draw it and choose from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from motsp.errors import SolverError
from motsp.instances.instance import Instance
from motsp.instances.names import without_arrows
from motsp.instances.scaling import unscaled
from motsp.pareto.front import Front, Points, Solutions
from motsp.routes.problem import RoutingProblem
from motsp.routes.route import ARROW, Route, route_of, tours_of
from motsp.routes.trip import Trip, city_labels

if TYPE_CHECKING:
    from pandas import DataFrame

_ROUND_TRIP: Any = None  # For a result that is built from its tours alone.


@dataclass(frozen=True, eq=False)
class SolvedFront:
    """The non-dominated routes, sorted by the first objective."""

    instance: Instance
    exact_points: Points  # Integers: each objective's costs times 10**decimals[k].
    # The stops of each, as cities from 0, with the start before each route. -1 fills short rows.
    tours: NDArray[Any]
    evaluations: int  # Of phase 2.
    seconds: dict[str, float]  # Of "phase1", "phase2" and "proof", without compilation.
    settings: dict[str, Any]
    thinned: bool  # Whether the front outgrew `max_points`.
    interrupted: bool
    complete: bool = False  # Whether this is proved to be the whole Pareto front.
    epsilon: float | None = None  # A proved factor within which every route is matched.
    remarks: tuple[str, ...] = ()  # What the user should know about how it was found.
    # Why the search ended: "complete", "interrupted", "time", "evaluations" or "finished".
    stopped: str = field(kw_only=True, default="finished")
    problem: RoutingProblem = field(kw_only=True, default=_ROUND_TRIP)
    solutions: Solutions = field(kw_only=True, default=_ROUND_TRIP)  # As `problem` numbers them.
    # Of a shortlist: the number from 1 that each solution has in the whole front.
    shortlisted: NDArray[np.integer] | None = field(kw_only=True, default=None)

    def __post_init__(self) -> None:
        if self.problem is _ROUND_TRIP:
            problem = RoutingProblem(self.instance, Trip(), self.instance.objective_names)
            starts = np.argmax(self.tours == 0, axis=1)[:, None]
            order = (starts + np.arange(self.tours.shape[1])) % self.tours.shape[1]
            returns = np.full(len(self.tours), problem.model.members[-1])
            closed = np.column_stack([np.take_along_axis(self.tours, order, axis=1), returns])
            object.__setattr__(self, "problem", problem)
            object.__setattr__(self, "solutions", closed)

    @classmethod
    def of(cls, problem: RoutingProblem, front: Front, **facts: Any) -> Self:
        """From what a search found. Each route is replayed, so that none is wrongly reported."""
        values, broken = problem.replay(front.solutions)
        is_right = (values[:, : problem.n_objectives] == front.points).all(axis=1)
        if broken.any() or not is_right.all() or (values > problem.ceilings).any():
            raise SolverError("the search returned a route that it had costed wrongly")
        points, solutions = problem.exact_points(front.points), front.solutions
        if any(objective.sign < 0 for objective in problem.objectives):
            order = np.lexsort(points.T[::-1])
            points, solutions = points[order], solutions[order]
        facts |= {"problem": problem, "solutions": solutions}
        return cls(problem.instance, points, tours_of(problem, solutions), **facts)

    @property
    def numbers(self) -> NDArray[np.integer]:
        """Those by which the commands and the explorer name the solutions."""
        return np.arange(1, len(self.tours) + 1) if self.shortlisted is None else self.shortlisted

    @property
    def trip(self) -> Trip:
        """What was asked, in the instance's own spelling."""
        return self.problem.trip

    @property
    def objective_names(self) -> tuple[str, ...]:
        return tuple(objective.name for objective in self.problem.objectives)

    @property
    def units(self) -> tuple[str, ...]:
        return tuple(objective.unit for objective in self.problem.objectives)

    @cached_property
    def decimals(self) -> tuple[int, ...]:
        return tuple(objective.decimals for objective in self.problem.objectives)

    @property
    def points(self) -> NDArray[np.int64] | NDArray[np.float64]:
        """A row of costs for each route, in the input's units and sign."""
        return unscaled(self.exact_points, self.decimals)

    def routes(self, rows: Sequence[int] | None = None) -> Iterator[Route]:
        """Of these rows, or all. Each with its modes, and the places that it passes through."""
        solutions = self.solutions[slice(None) if rows is None else list(rows)]
        return (route_of(self.problem, solution) for solution in solutions)

    def route(self, row: int) -> Route:
        return next(self.routes([row]))

    def texts(self) -> dict[str, Iterator[str]]:
        """The columns of front.csv that follow the costs."""
        instance, stops = self.instance, self.problem.stops
        labels = np.array(city_labels(instance), object)
        columns = {"tour": (" ".join(map(str, (t[t >= 0] + 1).tolist())) for t in self.tours)}
        if instance.city_names or self.trip.revisit:
            names = np.array(list(map(without_arrows, labels)), object)
            columns["route"] = (ARROW.join(names[r.places].tolist()) for r in self.routes())
        if modes := {name: without_arrows(name) for name in instance.mode_names}:
            columns["modes"] = (ARROW.join(modes[m] for m in r.modes or ()) for r in self.routes())
        if any(visit.prize is not None or visit.group is not None for visit in self.trip.visits):
            left_out = (np.setdiff1d(stops.cities, tour) for tour in self.tours)
            columns["left_out"] = ("; ".join(labels[cities].tolist()) for cities in left_out)
        if self.shortlisted is not None:
            columns["solution"] = (str(number) for number in self.shortlisted)
        return dict(columns)

    def to_frame(self) -> "DataFrame":
        """The rows of front.csv, for pandas."""
        from pandas import DataFrame

        costs = DataFrame(self.points, columns=list(self.objective_names))
        return costs.assign(**{name: list(texts) for name, texts in self.texts().items()})

    def __repr__(self) -> str:
        return f"<Result: {len(self.tours)} tours of {self.instance!r}>"
