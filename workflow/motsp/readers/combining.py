"""Joining the costs of several tables into one instance."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.distances import Floats, Points, are_points, distance_matrix
from motsp.instances.instance import Instance
from motsp.instances.legs import pair_keys
from motsp.instances.limits import MAX_CITIES, check_cities, check_leading, largest_cost
from motsp.instances.scaling import check_cost
from motsp.instances.units import find_unit, likely_unit_of_name, unit_in, unit_seconds
from motsp.readers.matching import Matching
from motsp.readers.tables import Cost, InputTable, Order, TableLegs, sources_of


class Combination:
    """The instance of some costs, and any further cost brought in line with its legs."""

    def __init__(self, costs: list[Cost], matching: Matching, leading: int | None) -> None:
        self._matching, self._count = matching, matching.count if leading is None else leading
        check_leading(self._count, matching.count)
        coordinates, geographic = matching.drawing()
        described: dict[str, Any] = {
            "objective_names": [cost.name for cost in costs],
            "city_names": matching.names[: self._count] or None,
            "coordinates": None if coordinates is None else coordinates[: self._count],
            "units": [stated_unit(cost.name, cost.unit) for cost in costs],
            "geographic": geographic,
        }
        lists = [cost for cost in costs if cost.legs]
        self._lead = min(lists, key=lambda cost: cost.is_plain, default=None)
        self.instance = (
            self._from_legs(costs, described) if lists else self._from_matrices(costs, described)
        )
        self.instance.details = {
            heading: cells[: self._count] for heading, cells in matching.details().items()
        }

    def aligned(self, cost: Cost) -> Floats:
        """A cost's value for each leg id."""
        if self._lead:
            return self._of_legs(cost)
        check_cities(self._count, f"{cost.name}, which is no objective")
        if cost.legs:
            tails, heads = np.divmod(np.arange(self._count**2), self._count)
            return np.where(tails == heads, 0, self._listed(cost, TableLegs(tails, heads)))
        matrix = self._matrix(cost)
        return (
            distance_matrix(matrix.points, matrix.metric) if isinstance(matrix, Points) else matrix
        ).ravel()

    def _from_matrices(self, costs: list[Cost], described: dict[str, Any]) -> Instance:
        check_cities(self._count, costs[0].cities.source, are_points(c.values for c in costs))
        try:
            return Instance(list(map(self._matrix, costs)), **described)
        except InputError as error:
            sources = sources_of(each.cities for each in costs)
            raise InputError(f"{sources}, objective {error}") from None

    def _matrix(self, cost: Cost) -> Floats | Points:
        order = self._order(cost)
        if isinstance(cost.values, Points):
            return Points(cost.values.points[order], cost.values.metric)
        if np.array_equal(order, np.arange(self._count)):
            return cost.values[: self._count, : self._count]
        return cost.values[np.ix_(order, order)]

    def _from_legs(self, costs: list[Cost], described: dict[str, Any]) -> Instance:
        """Its legs are those of one list that no other objective forbids. No matrix is built."""
        assert self._lead and self._lead.legs
        self._legs = self._renumbered(self._lead)
        self._kept: slice | Order = np.s_[:]  # The rows of that list that are left.
        self._keep((self._legs.tails >= 0) & (self._legs.heads >= 0))
        values = np.empty((len(self._legs.tails), len(costs)))
        for at, cost in enumerate(costs):
            values[:, at] = self._of_legs(cost)
        if not (is_leg := np.logical_and.reduce([each < np.inf for each in values.T])).all():
            values = values[is_leg]
            self._keep(is_leg)
        limit = largest_cost(min(self._count, MAX_CITIES), forbidden_legs=True)
        for cost, column in zip(costs, values.T, strict=True):
            check_cost(f"{cost.cities.source}, objective {cost.name}", column.max(initial=0), limit)
        return Instance.from_legs(
            self._count, costs=values, overwrite_costs=True, **vars(self._legs), **described
        )

    def _keep(self, is_kept: NDArray[np.bool_]) -> None:
        if is_kept.all():
            return
        self._kept = (
            np.flatnonzero(is_kept) if isinstance(self._kept, slice) else self._kept[is_kept]
        )
        self._legs = self._legs.take(is_kept)

    def _of_legs(self, cost: Cost) -> Floats:
        values, legs = cost.values, self._legs
        if self._lead and cost.legs is self._lead.legs:
            return np.asarray(values)[self._kept]
        if cost.legs:
            return self._listed(cost, legs)
        tails, heads = self._order(cost)[legs.tails], self._order(cost)[legs.heads]
        if isinstance(values, Points):
            return values.metric(values.points[tails].T, values.points[heads].T)
        return values[tails, heads]

    def _listed(self, cost: Cost, legs: TableLegs) -> Floats:
        """What another list says of these legs. It may have one row for each pair and mode."""
        own = self._renumbered(cost)
        keys, wanted = (pair_keys(each.tails, each.heads, self._count) for each in (own, legs))
        keys[(own.tails < 0) | (own.heads < 0) | (np.asarray(cost.values) == np.inf)] = -1
        places = {name.casefold(): at for at, name in enumerate(own.mode_names)}
        if (
            own.modes is not None
            and legs.modes is not None
            and places.keys() == set(map(str.casefold, legs.mode_names))
        ):
            modes = np.array([places[name.casefold()] for name in legs.mode_names])[legs.modes]
            keys, wanted = keys * len(places) + own.modes, wanted * len(places) + modes
        order = np.argsort(keys)
        keys = keys[order]
        if own.timetable or not np.diff(keys[keys >= 0]).all():
            raise InputError(
                f"{cost.cities.source} and the other costs have different modes or departures. "
                "Give all the costs in one list"
            )
        found = np.searchsorted(keys, wanted)
        values = np.append(np.asarray(cost.values)[order], np.inf)
        return np.where(np.append(keys, -1)[found] == wanted, values[found], np.inf)

    def _renumbered(self, cost: Cost) -> TableLegs:
        """A list's legs between the instance's cities, with -1 for one that it does not keep."""
        assert cost.legs
        if np.array_equal(self._order(cost), np.arange(cost.cities.count)):
            return cost.legs
        places = np.full(cost.cities.count, -1, np.int32)
        places[self._order(cost)] = np.arange(self._count)
        return replace(cost.legs, tails=places[cost.legs.tails], heads=places[cost.legs.heads])

    def _order(self, cost: Cost) -> Order:
        return self._matching.order(cost.cities)[: self._count]


class LazyCost:
    """The values of an `OtherColumn`, in the unit that it announced. They are read only once."""

    def __init__(self, table: InputTable, place: int, combination: Combination) -> None:
        self._origin: tuple[InputTable, int, Combination] | None = table, place, combination
        self._values: Floats | InputError = np.zeros(0)

    def __call__(self) -> Floats:
        self._settle()
        if isinstance(self._values, InputError):
            raise self._values
        return self._values

    def __getstate__(self) -> dict[str, Any]:
        self._settle()  # A table's readers cannot be pickled.
        return vars(self)

    def _settle(self) -> None:
        if self._origin:
            table, place, combination = self._origin
            try:
                (cost,) = table.read([place])
                self._values = combination.aligned(cost)
                found, announced = find_unit(cost.unit), find_unit(table.fields[place].unit)
                if (
                    found
                    and announced
                    and found != announced
                    and found.dimension == announced.dimension
                ):
                    self._values = np.round(self._values * found.size / announced.size, 9)
            except InputError as error:
                self._values = error
            self._origin = None


def stated_unit(name: str, unit: str) -> str:
    """A unit is left out if the name says it, but for one of time, which the clock must know."""
    unit = unit or likely_unit_of_name(name)
    is_said = unit.casefold() == name.casefold() or unit_in(name) == (find_unit(unit) or unit)
    return "" if is_said and not unit_seconds("", unit) else unit
