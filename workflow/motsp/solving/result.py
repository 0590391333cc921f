"""What `motsp.solve` returns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from motsp.instances.instance import Instance
from motsp.instances.scaling import unscaled
from motsp.pareto.front import Front, Points, Solutions
from motsp.routes.lookup import city_labels
from motsp.routes.route import ARROW, Route
from motsp.routes.trip import Trip
from motsp.trips.reduction import Reduction

if TYPE_CHECKING:
    from pandas import DataFrame

_ROUND_TRIP: Any = None  # For a result that is built from its tours alone.


@dataclass(frozen=True, eq=False)
class Result:
    """The non-dominated routes, sorted by the first objective."""

    instance: Instance
    exact_points: Points  # Integers: each objective's costs times 10**decimals[k].
    tours: NDArray[Any]  # The stops of each, as cities from 0, from the route's start.
    evaluations: int  # Of phase 2.
    seconds: dict[str, float]  # Of "phase1", "phase2" and "proof", without compilation.
    settings: dict[str, Any]
    thinned: bool  # Whether the front outgrew `max_points`.
    interrupted: bool
    complete: bool = False  # Whether this is proved to be the whole Pareto front.
    epsilon: float | None = None  # A proved factor within which every route is matched.
    remarks: tuple[str, ...] = ()  # What the user should know about how it was found.
    _reduction: Reduction = field(kw_only=True, default=_ROUND_TRIP)
    _solutions: Solutions = field(kw_only=True, default=_ROUND_TRIP)

    def __post_init__(self) -> None:
        if self._reduction is _ROUND_TRIP:
            object.__setattr__(self, "_reduction", Reduction(self.instance, Trip()))
            object.__setattr__(self, "_solutions", self.tours)

    @classmethod
    def of(cls, reduction: Reduction, front: Front, **facts: Any) -> "Result":
        """From allowed solutions of the reduction's problem, which are turned in place."""
        if reduction.trip.maximize:
            front = front.take(np.lexsort(reduction.exact_points(front.points).T[::-1]))
        reduction.ends.orient(front.solutions)
        points, tours = reduction.exact_points(front.points), reduction.tours(front.solutions)
        facts |= {"_reduction": reduction, "_solutions": front.solutions}
        return cls(reduction.instance, points, tours, **facts)

    @property
    def trip(self) -> Trip:
        """What was asked, in the instance's own spelling."""
        return self._reduction.trip

    @property
    def decimals(self) -> tuple[int, ...]:
        return self._reduction.decimals

    @property
    def points(self) -> NDArray[np.int64] | NDArray[np.float64]:
        """A row of costs for each route, in the input's units and sign."""
        return unscaled(self.exact_points, self.decimals)

    def routes(self, rows: Sequence[int] | None = None) -> Iterator[Route]:
        """Of these rows, or all. Each with its modes, and the places that it passes through."""
        return self._reduction.routes(self._solutions[slice(None) if rows is None else list(rows)])

    def route(self, row: int) -> Route:
        return next(self.routes([row]))

    def texts(self) -> dict[str, Iterator[str]]:
        """The columns of front.csv that follow the costs."""
        labels = np.array(city_labels(self.instance), object)
        columns = {"tour": (" ".join(map(str, (tour + 1).tolist())) for tour in self.tours)}
        if self.instance.city_names or self.trip.revisit:
            columns["route"] = (ARROW.join(labels[r.places].tolist()) for r in self.routes())
        if self._reduction.mode_names:
            columns["modes"] = (ARROW.join(route.modes or ()) for route in self.routes())
        return dict(columns)

    def to_frame(self) -> "DataFrame":
        """The rows of front.csv, for pandas."""
        from pandas import DataFrame

        costs = DataFrame(self.points, columns=list(self.instance.objective_names))
        return costs.assign(**{name: list(texts) for name, texts in self.texts().items()})

    def _repr_html_(self) -> str:
        from motsp.explorer.notebook import framed_page

        return framed_page(self)

    def __repr__(self) -> str:
        return f"<Result: {len(self.tours)} tours of {self.instance!r}>"
