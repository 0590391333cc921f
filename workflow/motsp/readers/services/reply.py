"""The checks that the matrices of all services go through."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from motsp.errors import InputError
from motsp.instances.distances import Floats
from motsp.instances.limits import check_cities
from motsp.instances.names import distinct_city_names
from motsp.readers.cells.amounts import no_leg_number
from motsp.readers.objective import Cities, City, Objective, Table, warn_of_zeros


@dataclass
class Reply:
    """Gathers a document's matrices. In them, null means that there is no leg in that direction."""

    source: str
    no_leg: str | None
    fields: dict[str, tuple[Any, str]] = field(default_factory=dict)  # The rows, and their unit.
    spare: dict[str, str] = field(default_factory=dict)
    names: list[Any] | None = None
    positions: list[Any] | None = None  # Longitude and latitude.
    _columns: list[int] | None = None

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}: {cause}")

    def match(self, origins: list[Any], destinations: list[Any]) -> None:
        """A square matrix may yet lead from some places to others, or to the same in any order."""
        if origins == destinations or not origins or not destinations:
            return
        starts, ends = list(map(repr, origins)), list(map(repr, destinations))
        if sorted(starts) != sorted(ends):
            raise self.error(
                "the origins are not the destinations. Ask the service for all pairs of one list"
            )
        columns = {place: at for at, place in enumerate(ends)}
        self._columns = [columns[place] for place in starts]

    def table(self, kind: str, left_out: Iterable[str] = ()) -> Table:
        if not self.fields:
            raise self.error("there is no matrix of costs")
        keys = list(self.fields)
        cities = self._cities(len(self.fields[keys[0]][0]))

        def read(picked: list[int]) -> list[Objective]:
            found = [(keys[at], *self.fields[keys[at]]) for at in picked]
            matrices = [self._matrix(key, rows, cities.count) for key, rows, _ in found]
            zeros = np.count_nonzero(np.logical_and.reduce([each == 0 for each in matrices]))
            warn_of_zeros(self.source, int(zeros) - cities.count, cities.count * (cities.count - 1))
            pairs = zip(found, matrices, strict=True)
            return [Objective(key, cities, matrix, unit) for (key, _, unit), matrix in pairs]

        spare = {keys.index(key): why for key, why in self.spare.items()}
        return Table(
            self.source,
            kind,
            keys,
            read,
            spare,
            list(left_out),
            unit=lambda at: self.fields[keys[at]][1],
        )

    def _cities(self, count: int) -> Cities:
        check_cities(count, self.source)
        cities = Cities(self.source, count, are_loosely_named=True)
        if self.names and len(self.names) == count and any(self.names):
            names = distinct_city_names(str(name or "") for name in self.names)
            cities = replace(cities, named=[City(name, 1) for name in names])
        if self.positions and None not in self.positions:
            points = np.array(self.positions, dtype=float)
            if points.shape == (count, 2) and (np.abs(points) <= (360, 90)).all():
                cities = replace(cities, coordinates=points, geographic=True)
        return cities

    def _matrix(self, key: str, rows: Any, count: int) -> Floats:
        if len(rows) != count or any(type(row) is not list or len(row) != count for row in rows):
            raise self.error(
                f"{key} is not a square matrix of {count} cities. "
                "Ask the service for all pairs of one list"
            )
        if self.no_leg and np.isnan(no_leg_number(self.no_leg)):
            rows = [[None if value == self.no_leg else value for value in row] for row in rows]
        try:
            matrix = np.array(rows, dtype=float).reshape(count, count)
        except (TypeError, ValueError, OverflowError):
            raise self.error(f"{key} holds something that is not a number") from None
        matrix = matrix if self._columns is None else matrix[:, self._columns]
        matrix[np.isnan(matrix) | (matrix == no_leg_number(self.no_leg))] = np.inf
        np.fill_diagonal(matrix, 0)
        for row, column in np.argwhere(matrix < 0)[:1]:
            value = matrix[row, column]
            raise self.error(
                f"{key}, row {row + 1}: the cost {value:g} is negative. "
                f"If it stands for no leg, give --no-leg={value:g}"
            )
        return matrix
