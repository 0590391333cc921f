"""What every reader returns: a table's schema, and the means to read its cities and costs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.distances import Floats, Points, euclidean, great_circle
from motsp.instances.legs import Timetable
from motsp.instances.names import name_key
from motsp.readers.schema import Field, close_match, warn

Order = NDArray[np.intp]


class City(NamedTuple):
    name: str
    line: int


@dataclass(frozen=True, eq=False)
class Cities:
    """The cities of one table, in its order."""

    source: str
    count: int
    named: list[City] | None = None
    aliases: list[list[str]] = field(default_factory=list)  # Such as ids beside the names.
    # A service's names are streets or addresses, which the user's other files need not share.
    are_loosely_named: bool = False
    coordinates: Floats | None = None
    geographic: bool = False
    details: dict[str, list[str]] = field(default_factory=dict)
    is_headless: bool = False  # Then its first name may be a heading.
    snaps: Floats | None = None  # The metres by which a routing service moved each onto a road.

    @cached_property
    def names(self) -> list[str]:
        return [city.name for city in self.named or []]

    @property
    def points(self) -> Floats:
        """The coordinates of cities that are known to have them."""
        assert self.coordinates is not None
        return self.coordinates

    def on_globe(self, points: Floats) -> "Cities":
        """The cities at these longitudes and latitudes, or as they were if these are no degrees."""
        if points.shape != (self.count, 2) or not (np.abs(points) <= (360, 90)).all():
            return self
        return replace(self, coordinates=within_range(points), geographic=True)

    def straight_line(self, name: str) -> "Cost":
        """The distances between them: kilometres on the globe, or else those on their plane."""
        metric, unit = (great_circle, "km") if self.geographic else (euclidean, "")
        return Cost(name, self, Points(self.points, metric), unit)

    def shown(self, city: int | np.integer) -> str:
        return repr(self.named[city].name) if self.named else f"city {city + 1}"


@dataclass(frozen=True, eq=False)
class TableLegs:
    """The legs that a table lists. All of its costs share them."""

    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    modes: NDArray[np.int32] | None = None
    mode_names: tuple[str, ...] = ()
    timetable: Timetable | None = None

    def take(self, rows: NDArray) -> "TableLegs":
        modes = None if self.modes is None else self.modes[rows]
        timetable = self.timetable and self.timetable.take(rows)
        return TableLegs(self.tails[rows], self.heads[rows], modes, self.mode_names, timetable)


@dataclass(frozen=True)
class Cost:
    """One cost of a table, in the user's units, with inf where there is no leg."""

    name: str
    cities: Cities
    values: Floats | Points  # A matrix, what gives one, or else a value for each of `legs`.
    unit: str = ""
    legs: TableLegs | None = None
    lack: str = ""  # Why it cannot be an objective, if it is unknown for a leg that exists.

    @property
    def is_plain(self) -> bool:
        """Whether it has one value for each pair of cities, whatever the mode or the time."""
        return not (self.legs and (self.legs.mode_names or self.legs.timetable))


@dataclass(frozen=True, eq=False)
class InputTable:
    """A sheet, a TSPLIB problem or a JSON reply. Its costs are read only if they are needed."""

    source: str
    kind: str
    fields: list[Field]
    read: Callable[[list[int]], list[Cost]]  # The costs at these places in `fields`.
    places: Callable[[], Cities] | None = None  # If it names or locates cities apart from costs.
    is_list: bool = False  # Whether it is a list of places, whose only cost is the straight line.
    left_out: Sequence[str] = ()  # What was passed over besides columns.
    asked: Mapping[str, Any] = field(default_factory=dict)  # Its own trip, in the config's keys.
    request: str = ""  # That trip in a sentence.

    def schema(self) -> dict[str, Any]:
        """The form that `motsp inspect` prints and run.json keeps."""
        columns = [
            {part: getattr(each, part) for part in ("heading", "role", "unit", "reason")}
            for each in self.fields
            if each.reason
        ]
        return {"source": self.source, "kind": self.kind, "columns": columns}


def within_range(points: Floats) -> Floats:
    """The same places, with longitudes from -180 to 180. Some sources count them up to 360."""
    east = points[:, 0]
    return np.column_stack(
        [np.where(np.abs(east) > 180, east - np.copysign(360, east), east), points[:, 1]]
    )


def ready_table(kind: str, cost: Cost) -> InputTable:
    """The table of a format that has one cost, and leaves nothing to infer."""
    fields = [Field(cost.name, "cost", "by the format", cost.unit)]
    places = None if cost.cities.coordinates is None else lambda: cost.cities
    return InputTable(cost.cities.source, kind, fields, lambda _: [cost], places)


def check_known(
    cities: list[City], source: str, known: list[City], known_in: str, advice: str = ""
) -> None:
    keys = {name_key(city.name) for city in known}
    if unknown := next((city for city in cities if name_key(city.name) not in keys), None):
        close = close_match(unknown.name, (city.name for city in known), least=0.75)
        cause = f"the city {unknown.name!r} is unknown in {known_in}"
        hint = f", which has {close!r}" if close else ""
        raise InputError(f"{source}, line {unknown.line}: {cause}{hint}{advice}")


def warn_of_ways_back(cities: Cities, leg: str) -> None:
    warn(
        f"{cities.source}: costs differ by direction, but some legs, such as {leg}, are missing "
        "and take the cost of the way back. Write inf to forbid one direction"
    )


def sources_of(tables: Iterable[InputTable | Cities]) -> str:
    """The files that a message names, each of them once."""
    return " and ".join(dict.fromkeys(table.source for table in tables))
