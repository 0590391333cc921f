"""An instance: its cities, and one table of legs whose costs are exact integers."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from motsp.errors import InputError
from motsp.instances import validation
from motsp.instances.blocks import row_blocks
from motsp.instances.computed_legs import ComputedLegs
from motsp.instances.distances import Points, are_points
from motsp.instances.legs import Legs, ListedLegs, MatrixLegs, OtherColumn, Timetable, pair_keys
from motsp.instances.limits import MAX_CITIES, check_cities, check_leading, largest_cost
from motsp.instances.names import distinct_objective_names
from motsp.instances.scaling import Scaling, check_cost, scaled_legs, unscaled

Tour = NDArray[np.int16]
Edges = NDArray[np.int64]


class Instance:
    """A multi-objective TSP, from `costs` of shape (objectives, n, n).

    A cost is 0 or more, and inf in any objective forbids the leg. The diagonal is ignored.
    `coordinates`, of shape (n, 2), serve only to draw tours; if `geographic`, they are longitude
    and latitude. `units` only label the objectives. No argument is changed or kept.

    `edges[i, j, k]` is the cost from city i to city j in objective k, times `10**decimals[k]`.
    Its diagonal is 0. A leg in `forbidden` costs more, in every objective, than any allowed tour.
    An allowed tour costs less than 2**53, and any tour less than 2**61. `legs` is the same table
    by leg, and the only form that an instance with modes or very many junctions has.
    Above 10,000 cities, which must be given by coordinates, it computes each cost when asked.

    >>> instance = Instance([[[0, 1.5], [2.25, 0]]])
    >>> instance.decimals, instance.symmetric
    ((2,), False)
    >>> instance.in_user_units(instance.evaluate([0, 1]))
    array([3.75])
    """

    # What the input says besides the objectives. The readers fill these in.
    notes: tuple[str, ...] = ()  # A line or two on what was found in the files.
    others: tuple[OtherColumn, ...] = ()
    picked: tuple[str, ...] | None = None  # The objectives asked for, if some are no columns.
    asked: Mapping[str, Any] = {}  # The trip that the file itself describes, in the config's keys.
    details: Mapping[str, Sequence[str]] = {}  # By heading, the user's own text for each city.
    streets: Any = None  # The shapes of the legs, if they come from a street map.
    straight_lines = False  # Whether the only cost is the distance between the places.
    schema: tuple[Mapping[str, Any], ...] = ()  # For each table, what its columns were read as.

    def __init__(
        self,
        costs: ArrayLike | Sequence[ArrayLike | Points],
        *,
        objective_names: Sequence[str] | None = None,
        city_names: Sequence[str] | None = None,
        coordinates: ArrayLike | None = None,
        units: Sequence[str] | None = None,
        geographic: bool = False,
    ) -> None:
        matrices = validation.cost_matrices(costs)
        self._describe(
            len(matrices),
            len(matrices[0]),
            objective_names,
            city_names,
            coordinates,
            units,
            geographic,
        )
        self.mode_names: tuple[str, ...] = ()
        self.forbidden = validation.forbidden_legs(matrices, self.objective_names)
        self.legs: Legs
        if self.n_cities > MAX_CITIES:
            self.legs = legs = ComputedLegs(self.objective_names, cast(list[Points], matrices))
            self.decimals, self.symmetric = tuple(each.decimals for each in legs.columns), True
            return
        self.edges = np.empty((*matrices[0].shape, self.n_objectives), dtype=np.int64)
        self.decimals = tuple(map(self._store, range(self.n_objectives), matrices))
        self.symmetric = are_points(matrices) or all(
            np.array_equal(self.edges[rows], self.edges[:, rows].transpose(1, 0, 2))
            for rows in row_blocks(self.n_cities)
        )
        self.legs = MatrixLegs(self.edges, self.forbidden)

    @classmethod
    def from_legs(
        cls,
        n_cities: int,
        tails: ArrayLike,
        heads: ArrayLike,
        costs: ArrayLike,
        *,
        modes: ArrayLike | None = None,
        mode_names: Sequence[str] = (),
        timetable: Timetable | None = None,
        overwrite_costs: bool = False,
        **details: Any,
    ) -> "Instance":
        """An instance from a row for each leg. `details` are the keywords of `Instance`.

        `costs` has shape (legs, objectives), and is finite, 0 or more and in the user's units.
        A pair of cities may have any number of legs, also of one mode.
        `overwrite_costs` hands the array of costs over to the instance, which saves a copy.
        """
        instance, values = cls.__new__(cls), np.asarray(costs, np.float64)
        instance._describe(values.shape[1], n_cities, **details)
        instance.mode_names = tuple(mode_names)
        limit = largest_cost(min(n_cities, MAX_CITIES), forbidden_legs=True)
        scaled, instance.decimals = scaled_legs(
            instance.objective_names, values, limit, overwrite_costs
        )
        instance.legs = ListedLegs(
            n_cities,
            tails=np.asarray(tails, np.int32),
            heads=np.asarray(heads, np.int32),
            costs=scaled,
            modes=np.asarray(modes, np.int32) if mode_names else None,
            timetable=timetable,
        )
        return instance

    @classmethod
    def from_scaled(
        cls,
        edges: Edges,
        forbidden: NDArray[np.bool_] | None,
        decimals: Sequence[int],
        **details: Any,
    ) -> "Instance":
        """An instance that adopts integer `edges`, and writes the cost of forbidden legs there."""
        instance, cities = cls.__new__(cls), len(edges)
        instance._describe(edges.shape[2], cities, **details)
        instance.mode_names, instance.decimals = (), tuple(decimals)
        edges[np.diag_indices(cities)] = 0
        if forbidden is not None:
            np.fill_diagonal(forbidden, False)
        instance.edges = edges
        instance.forbidden = forbidden if forbidden is not None and forbidden.any() else None
        if instance.forbidden is not None:
            edges[forbidden] = 0
            edges[forbidden] = edges.max(axis=(0, 1)) * cities + 1
        instance.legs = MatrixLegs(edges, instance.forbidden)
        return instance

    @property
    def has_matrices(self) -> bool:
        """Whether each pair of cities has one cost an objective, and few enough to be held."""
        if self.legs.timetable or self.n_cities > MAX_CITIES:
            return False
        return not self.legs.has_parallel_legs

    @property
    def is_computed(self) -> bool:
        """Whether it holds coordinates in place of costs."""
        return isinstance(self.legs, ComputedLegs)

    # An instance that is made from matrices sets the next three itself.
    @cached_property
    def edges(self) -> Edges:
        return self._matrices.edges

    @cached_property
    def forbidden(self) -> NDArray[np.bool_] | None:
        return self._matrices.forbidden

    @cached_property
    def symmetric(self) -> bool:
        return np.array_equal(self.edges, self.edges.transpose(1, 0, 2))

    @cached_property
    def _matrices(self) -> "Instance":
        if self.is_computed:
            check_cities(self.n_cities, "this needs a table of all costs")
        if self.n_cities > MAX_CITIES:
            raise InputError(
                f"{self.n_cities} cities, but the limit is {MAX_CITIES}. "
                "To visit only some places of a network, give --stops and --revisit"
            )
        if not self.has_matrices:
            raise InputError("legs with several modes have no single matrix of costs")
        edges = np.zeros((self.n_cities, self.n_cities, self.n_objectives), np.int64)
        forbidden = np.ones(edges.shape[:2], bool)
        legs = cast(ListedLegs, self.legs)
        pairs = pair_keys(legs.tails, legs.heads, self.n_cities)
        forbidden.ravel()[pairs] = False
        for matrix, costs in zip(edges.reshape(-1, self.n_objectives).T, legs.costs.T, strict=True):
            matrix[pairs] = costs
        return Instance.from_scaled(edges, forbidden, self.decimals)

    def _describe(
        self,
        objectives: int,
        cities: int,
        objective_names: Sequence[str] | None = None,
        city_names: Sequence[str] | None = None,
        coordinates: ArrayLike | None = None,
        units: Sequence[str] | None = None,
        geographic: bool = False,
    ) -> None:
        self.n_objectives, self.n_cities = objectives, cities
        if objective_names is None:
            objective_names = [""] * self.n_objectives
        self.objective_names = distinct_objective_names(
            validation.checked_names(objective_names, self.n_objectives, "objective_names")
        )
        self.city_names: tuple[str, ...] | None = None
        if city_names is not None:
            self.city_names = validation.checked_city_names(city_names, self.n_cities)
        self.coordinates: NDArray[np.float64] | None = None
        if coordinates is not None:
            self.coordinates = validation.checked_coordinates(coordinates, self.n_cities)
        self.geographic = geographic and coordinates is not None
        units = [""] * objectives if units is None else units
        self.units = validation.checked_names(units, objectives, "units")

    def _store(self, objective: int, matrix: NDArray | Points) -> int:
        name, edges = self.objective_names[objective], self.edges[:, :, objective]
        limit = largest_cost(self.n_cities, self.forbidden is not None)
        if isinstance(matrix, Points) and matrix.are_whole and self.forbidden is None:
            check_cost(name, matrix.write(edges, limit), limit)
            return 0
        if isinstance(matrix, Points):
            # Until they are scaled, the floats lie where the integers will.
            matrix.write(floats := edges.view(np.float64))
            matrix = floats
        decimals = Scaling(name, matrix, limit, self.forbidden).write(edges)
        if self.forbidden is not None:
            np.copyto(edges, edges.max() * self.n_cities + 1, where=self.forbidden)
        return decimals

    def __repr__(self) -> str:
        return f"<Instance of {self.n_cities} cities: {', '.join(self.objective_names)}>"

    @property
    def costs(self) -> NDArray[np.float64]:
        """A new array of shape (objectives, n, n) in the user's units, with inf where forbidden."""
        return self._leading_costs(self.n_cities)

    def leading(self, cities: int) -> "Instance":
        """The instance on the first `cities` cities."""
        details = self._leading_details(cities)
        legs = self.legs
        if isinstance(legs, ComputedLegs):
            maps = [column.points for column in legs.columns]
            return Instance([Points(each.points[:cities], each.metric) for each in maps], **details)
        if isinstance(legs, MatrixLegs):
            return Instance(self._leading_costs(cities), **details)
        kept, timetable = legs.among(np.arange(cities)), legs.timetable
        return Instance.from_legs(
            cities,
            *legs.ends(kept),
            self.in_user_units(legs.costs[kept]),
            modes=None if legs.modes is None else legs.modes[kept],
            mode_names=self.mode_names,
            timetable=timetable and timetable.take(kept),
            **details,
        )

    def _leading_details(self, cities: int) -> dict[str, Any]:
        check_leading(cities, self.n_cities)
        return {
            "objective_names": self.objective_names,
            "city_names": self.city_names and self.city_names[:cities],
            "coordinates": None if self.coordinates is None else self.coordinates[:cities],
            "units": self.units,
            "geographic": self.geographic,
        }

    def evaluate(self, tours: ArrayLike) -> NDArray[np.int64]:
        """The integer costs of one tour, or of each row of several."""
        tours = np.asarray(tours)
        rows = tours.reshape(-1, tours.shape[-1])
        points = np.empty((len(rows), self.n_objectives), dtype=np.int64)
        for block in row_blocks(len(rows), rows.shape[1]):
            tails, heads = rows[block], np.roll(rows[block], -1, axis=1)
            if self.is_computed:
                costs = self.legs.costs[pair_keys(tails, heads, self.n_cities)]
            else:
                costs = self.edges[tails, heads]
            points[block] = costs.sum(axis=1)
        return points.reshape(*tours.shape[:-1], self.n_objectives)

    def allowed(self, tours: ArrayLike) -> NDArray[np.bool_]:
        """Whether one tour, or each row of several, avoids every forbidden leg."""
        tours = np.asarray(tours)
        if self.forbidden is None:
            return np.ones(tours.shape[:-1], dtype=bool)
        return np.asarray(~self.forbidden[tours, np.roll(tours, -1, axis=-1)].any(axis=-1))

    def in_user_units(self, points: NDArray[np.int64]) -> NDArray[np.int64] | NDArray[np.float64]:
        """Integer costs in the input's units. They stay integers if all the input was."""
        return unscaled(points, self.decimals)

    def _leading_costs(self, cities: int) -> NDArray[np.float64]:
        costs = self.in_user_units(self.edges[:cities, :cities]).transpose(2, 0, 1)
        costs = costs.astype(np.float64, order="C")
        if self.forbidden is not None:
            np.copyto(costs, np.inf, where=self.forbidden[:cities, :cities])
        return costs
