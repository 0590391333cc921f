"""A front as the figures, the explorer and the exports see it, whether just solved or stored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.units import unit_in
from motsp.pareto.front import compromise, extremes
from motsp.results.spelling import telling_decimals
from motsp.routes.route import Route
from motsp.routes.schedule import Itinerary, itineraries
from motsp.routes.trip import Trip, city_labels

if TYPE_CHECKING:
    from motsp.solving import SolvedFront

Values = NDArray[np.float64]

_MOST_LISTED = 20


class Objective(NamedTuple):
    name: str
    unit: str = ""
    decimals: int = 0
    maximized: bool = False
    bottleneck: bool = False

    @property
    def sign(self) -> int:
        """Times this, less of the objective is better."""
        return -1 if self.maximized else 1

    @property
    def noun(self) -> str:
        """The name without its unit."""
        bare = self.name.removesuffix(f"({self.unit})").removesuffix(f"[{self.unit}]")
        return bare.strip() or self.name

    @property
    def title(self) -> str:
        """
        >>> Objective("time", "h").title, Objective("Time [h]", "h").title, Objective("km").title
        ('time (h)', 'Time (h)', 'km')
        """
        is_said = (stated := unit_in(self.noun)) and stated.symbol == self.unit
        return f"{self.noun} ({self.unit})" if self.unit and not is_said else self.name


@dataclass(frozen=True)
class Routes:
    """Some routes of a front, and as much as is known of their places and legs."""

    routes: list[Route]
    labels: Sequence[str]  # Of the places.
    named: bool  # Otherwise the labels are the cities' numbers.
    instance: Instance | None = None
    costed: bool = False  # Whether the instance has the legs' costs.
    lack: str = ""  # Why there is no instance.

    @cached_property
    def itineraries(self) -> list[Itinerary] | None:
        """One for each route, with its times and costs. None if the legs' costs are not known."""
        if not self.costed or not all(route.problem for route in self.routes):
            return None
        problem = self.routes[0].problem
        if all(route.problem is problem and route.solution is not None for route in self.routes):
            assert problem
            return itineraries(problem, np.array([route.solution for route in self.routes]))
        return [route.itinerary for route in self.routes]

    @property
    def streets(self) -> Any:
        """The shapes of the legs, if they come from a street map."""
        return self.instance.streets if self.instance and self.costed else None

    @classmethod
    def of(cls, instance: Instance, routes: list[Route], costed: bool = True) -> "Routes":
        return cls(routes, city_labels(instance), bool(instance.city_names), instance, costed)

    @property
    def coordinates(self) -> Values | None:
        return self.instance.coordinates if self.instance else None

    @property
    def geographic(self) -> bool:
        return bool(self.instance and self.instance.geographic)

    def position(self, place: int) -> list[float]:
        """Its coordinates. GPX and GeoJSON allow no longitude beyond 180."""
        assert self.coordinates is not None
        x, y = self.coordinates[place].tolist()
        return [(x + 180) % 360 - 180 if self.geographic and abs(x) > 180 else x, y]


class Mark(NamedTuple):
    """A route of the user's own, to be shown beside a front."""

    label: str
    point: Sequence[float]  # In the order of the front's objectives.
    routes: Routes  # Of that one route.


@dataclass(frozen=True)
class ShownFront:
    label: str
    objectives: Sequence[Objective]
    points: Values  # In the user's units and sign.
    routes: Callable[[Sequence[int]], Routes] | None = None  # Of some rows, in rising order.
    trip: Trip | None = None  # If it is known.
    complete: bool = False
    epsilon: float | None = None
    note: str = ""  # What a reader should know besides.
    columns: Sequence[int] | None = None  # The objectives' order, if it is not the instance's.
    shortlisted: NDArray[np.integer] | None = None  # The numbers, unless they count the rows.
    marks: Sequence[Mark] = ()
    is_huge: bool = False  # Whether a single route takes megabytes.

    @classmethod
    def of(cls, result: "SolvedFront", label: str = "") -> "ShownFront":
        instance, trip = result.instance, result.trip
        return cls(
            label,
            objectives_of(result.objective_names, result.units, result.decimals, trip),
            result.points.astype(float),
            lambda rows: Routes.of(instance, list(result.routes(rows))),
            trip,
            result.complete,
            result.epsilon,
            " ".join(result.remarks),
            shortlisted=result.shortlisted,
            is_huge=instance.is_computed,
        )

    @property
    def numbers(self) -> NDArray[np.integer]:
        """By row, the number from 1 that the solution has in the whole front."""
        return np.arange(1, len(self.points) + 1) if self.shortlisted is None else self.shortlisted

    def row_of(self, number: int) -> int:
        """The row of the solution with this number."""
        numbers = self.numbers.tolist()
        if number in numbers:
            return numbers.index(number)
        known = f"the last is {len(numbers)}"
        if self.shortlisted is not None:
            more = ", ..." if len(numbers) > _MOST_LISTED else ""
            known = f"it has {', '.join(map(str, numbers[:_MOST_LISTED]))}{more}"
        raise InputError(f"{self.label or 'the front'}: no solution {number}; {known}")

    def rounded(self, row: int) -> list[str]:
        """A solution's values, with the digits that mean something on this front."""
        values = zip(self.points[row].tolist(), self._telling_decimals, strict=True)
        return [f"{value:.{decimals}f}" for value, decimals in values]

    @cached_property
    def _telling_decimals(self) -> list[int]:
        spans = zip(self.points.min(axis=0), self.points.max(axis=0), strict=True)
        return list(map(telling_decimals, spans, (each.decimals for each in self.objectives)))

    @property
    def costs(self) -> Values:
        """The points, with the sign at which less is better."""
        return self.points * [objective.sign for objective in self.objectives]

    def sample(self, most: int) -> NDArray[np.intp]:
        """Evenly spaced rows, each objective's best and worst, and the compromise."""
        if len(self.points) <= most:
            return np.arange(len(self.points))
        spaced = np.linspace(0, len(self.points) - 1, most).astype(np.intp)
        costs = self.costs
        return np.union1d(spaced, [*extremes(costs), *extremes(-costs), compromise(costs)])


def objectives_of(
    names: Sequence[str], units: Sequence[str], decimals: Sequence[int], trip: Trip
) -> list[Objective]:
    return [
        Objective(name, unit, places, name in trip.maximize, name in trip.bottleneck)
        for name, unit, places in zip(names, units, decimals, strict=True)
    ]


def overlaid(fronts: Sequence[ShownFront]) -> list[ShownFront]:
    """The fronts over the first one's objectives.

    The same objectives may come in another order. Other names go by position.
    """
    names, matched = [objective.name for objective in fronts[0].objectives], []
    for front in fronts:
        own = [objective.name for objective in front.objectives]
        if len(own) != len(names):
            raise InputError(
                f"{front.label}: the front has {len(own)} objectives, "
                f"but {fronts[0].label} has {len(names)}"
            )
        same = sorted(set(own)) == sorted(names)
        matched.append([own.index(name) for name in names] if same else list(range(len(own))))
    alike = [[f.objectives[k] for k in ks] for f, ks in zip(fronts, matched, strict=True)]
    shared = [_merged(objectives) for objectives in zip(*alike, strict=True)]
    return [
        replace(
            front,
            objectives=shared,
            points=front.points[:, columns],
            columns=columns,
            note=f"{front.note} {_renaming(front, names)}".strip(),
        )
        for front, columns in zip(fronts, matched, strict=True)
    ]


def _renaming(front: ShownFront, names: list[str]) -> str:
    own = [objective.name for objective in front.objectives]
    if set(own) == set(names):
        return ""
    return f"Its {', '.join(own)} are taken as {', '.join(names)}."


def _merged(objectives: Sequence[Objective]) -> Objective:
    """A front without a record has no unit or sense of its own, and takes those of the others."""
    names, *facts = zip(*objectives, strict=True)
    return Objective(names[0], *map(max, facts))
